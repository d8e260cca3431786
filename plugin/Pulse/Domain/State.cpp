#include "Pulse/Domain/State.h"

using namespace llvm;

namespace heapmend {

Object &State::object(TermId Root) {
  auto At = Objects.begin() +
            (lowerBound<Object>(Objects, &Object::Root, Root) - Objects.data());
  if (At == Objects.end() || At->Root != Root) {
    At = Objects.emplace(At);
    At->Root = Root;
  }
  return *At;
}

State State::withRoomFor(const State &More) const {
  State Copy;
  Copy.Cells.reserve(Cells.size() + More.Cells.size());
  Copy.Objects.reserve(Objects.size() + More.Objects.size());
  Copy.Path.reserve(Path.facts().size() + More.Path.facts().size());
  Copy = *this;
  return Copy;
}

void State::eraseCells(TermId Root) {
  ArrayRef<Cell> Own = cellsOf(Root);
  auto First = Cells.begin() + (Own.begin() - Cells.data());
  Cells.erase(First, First + static_cast<ptrdiff_t>(Own.size()));
}

void State::put(const Cell &New) {
  auto First = partition_point(Cells, [&](const Cell &C) {
    return std::make_tuple(C.Root, C.Base, C.end()) <=
           std::make_tuple(New.Root, New.Base, New.Offset);
  });
  auto Last = First;
  while (Last != Cells.end() && Last->Base == New.Base &&
         Last->Offset < New.end())
    ++Last;
  if (Last - First == 1 && First->hasSamePlace(New)) {
    *First = New;
    return;
  }

  // A range survives on both sides. So does what a scalar held, for it may be
  // a pointer, but a load of that remnant finds a size that does not match.
  SmallVector<Cell, 3> Replacement;
  if (First != Last && First->Offset < New.Offset) {
    Replacement.push_back(*First);
    Replacement.back().Bits = New.Offset - First->Offset;
  }
  Replacement.push_back(New);
  if (First != Last && std::prev(Last)->end() > New.end()) {
    Cell Rest = *std::prev(Last);
    Rest.Bits = Rest.end() - New.end();
    Rest.Offset = New.end();
    Replacement.push_back(Rest);
  }
  Cells.insert(Cells.erase(First, Last), Replacement.begin(),
               Replacement.end());
}

} // namespace heapmend

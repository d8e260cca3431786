#include "Pulse/Domain/LiveTerms.h"

using namespace llvm;

namespace heapmend {

/// A formula with more is worth clearing of what cannot matter again.
static constexpr size_t MaxFactsUnswept = 256;

void LiveTerms::add(Value Part) {
  if (Part.isConstant() || !Held.insert(Part.Base).second ||
      !Terms[Part.Base].hasOperands())
    return;
  add(Terms[Part.Base].Left);
  add(Terms[Part.Base].Right);
}

void LiveTerms::addHeap(const State &Of) {
  for (const Cell &One : Of.Cells) {
    add(Value::of(One.Base));
    add(One.Held);
  }
  for (const Object &Known : Of.Objects) {
    add(Value::of(Known.Epoch));
    add(Value::of(Known.DataEpoch));
  }
}

bool LiveTerms::canRecur(TermId Id, bool AcrossReturn) const {
  const Term &Of = Terms[Id];
  if (Id == NoTerm || Held.count(Id) || Of.Kind < TermKind::Local)
    return true;
  // A load that may meet a store names its result after the address.
  if (!Of.hasOperands())
    return !AcrossReturn && (Of.Kind == TermKind::Local ||
                             (!Of.Left.isConstant() && Of.Right.isZero() &&
                              Terms[Of.Left.Base].Kind != TermKind::Site &&
                              canRecur(Of.Left.Base, false)));
  if (AcrossReturn &&
      (Of.Kind == TermKind::Pure || Of.Kind == TermKind::Version))
    return false;
  return canRecur(Of.Left.Base, AcrossReturn) &&
         canRecur(Of.Right.Base, AcrossReturn);
}

/// Each join leaves the range of a value that the next may replace.
static void discardRanges(const TermTable &Terms, const LiveTerms &Live,
                          Formula &Path) {
  SmallVector<TermId, 16> Dead;
  Path.forEachSubject([&](const Fact &First, const IntervalSet &) {
    if (First.DecidedAt == 0 &&
        Terms[First.Subject].Kind == TermKind::Forgotten &&
        !Live.canRecur(First.Subject, false))
      Dead.push_back(First.Subject);
  });
  for (TermId Subject : Dead)
    Path.replace(Subject, {}, 0);
}

void discardUnreachable(const TermTable &Terms, const Memory &Heap,
                        State &Path) {
  // The caller can name every other object.
  auto MayGo = [&](TermId Root) {
    return (Terms[Root].Flags & (Term::Vague | Term::Shared)) != 0;
  };
  // Wherever it is, such a cell keeps an object from being lost.
  auto Keeps = [&](const Cell &One) {
    TermId Held = Terms.root(One.Held);
    return Terms[Held].Kind == TermKind::Local ||
           (One.Kind == Cell::Form::Mirror ? Heap.isTracked(Held)
                                           : Heap.holdsObject(One));
  };
  LiveTerms Live(Terms);
  for (Value Held : Path.Slots)
    Live.add(Held);
  BitVector IsCellDead(Path.Cells.size(), true);
  BitVector IsObjectDead(Path.Objects.size(), true);
  auto IsNamed = [&](TermId Root) {
    return !MayGo(Root) || Live.canRecur(Root, false);
  };
  for (bool HasGrown = true; std::exchange(HasGrown, false);) {
    for (unsigned Index : IsCellDead.set_bits())
      if (const Cell &One = Path.Cells[Index];
          IsNamed(One.Root) || Keeps(One)) {
        IsCellDead.reset(Index);
        Live.add(Value::of(One.Base));
        Live.add(One.Held);
        HasGrown = true;
      }
    // A release still tells whether paths get past its statement.
    for (unsigned Index : IsObjectDead.set_bits())
      if (const Object &Known = Path.Objects[Index];
          IsNamed(Known.Root) ||
          Known.hasAny(Object::Released | Object::MaybeReleased)) {
        IsObjectDead.reset(Index);
        Live.add(Value::of(Known.Epoch));
        Live.add(Value::of(Known.DataEpoch));
        HasGrown |= Known.Epoch != NoTerm || Known.DataEpoch != NoTerm;
      }
  }
  eraseMarked(Path.Cells, IsCellDead);
  eraseMarked(Path.Objects, IsObjectDead);
  Path.Path.unblur([&](TermId Id) { return !Live.canRecur(Id, false); });
  if (Path.Path.facts().size() > MaxFactsUnswept)
    discardRanges(Terms, Live, Path.Path);
}

} // namespace heapmend

// Reads and writes within one object.

#include "Facts/Flow/Ranges.h"
#include "Facts/Flow/State.h"
#include <optional>

using namespace llvm;

namespace heapmend::flow {

namespace {

using Form = Cell::Form;

bool overlaps(const Cell &Part, int64_t Begin, int64_t Bits) {
  return Part.Begin < Begin + Bits && Begin < Part.Begin + Part.Bits;
}

bool mayBeSameScalar(const Cell &Part, const Access &How) {
  return Part.Bits == How.Type.Bits &&
         (Part.Place == How.Place || Part.Place == AnyLocation ||
          How.Place == AnyLocation);
}

/// Where the cell with the key of \p Wanted is, or belongs.
template <class Cells> auto placeAmong(Cells &Sorted, const Cell &Wanted) {
  return partition_point(
      Sorted, [&](const Cell &Part) { return Part.key() < Wanted.key(); });
}

/// Some of the bytes of \p Whole, as a scalar.
Value pieceOf(const Value &Whole, Scalar Type) {
  if (Whole.isNull() ||
      (Whole.Traits == Value::Undefined && Whole.Targets.empty()))
    return Whole;
  Value Piece = Whole;
  Piece.Range = rangeOf(Type);
  Piece.Id = 0;
  Piece.Traits &= ~Value::CertainTraits;
  if (!Type.HoldsAddress && !Piece.Targets.empty())
    Piece.Offset = UnknownOffset;
  return Piece;
}

} // namespace

Value Object::read(int64_t Begin, const Access &How) const {
  bool IsKnown = Begin != UnknownOffset;
  int64_t Bits = How.Type.Bits;
  std::optional<Value> Found;
  bool IsCovered = false;
  auto Add = [&](const Value &One) {
    Found = joined(Found ? *Found : One, One);
  };
  for (const Cell &Part : Cells) {
    bool IsScalar = Part.Kind == Form::Scalar;
    if (IsScalar && Part.Begin == Begin && Part.Bits == Bits) {
      Value Exact = Part.Held;
      // A union may be read with the other sign.
      Exact.Range = converted(Exact.Range, How.Type);
      Exact.Id = Exact.Range == Part.Held.Range ? Exact.Id : 0;
      return Exact;
    }
    if (Part.Kind == Form::Scattered || (IsScalar && !IsKnown)) {
      if (mayBeSameScalar(Part, How))
        Add(Part.Held);
      else if (Bits == 8 && How.Place == AnyLocation)
        Add(pieceOf(Part.Held, How.Type));
    } else if (!IsKnown || overlaps(Part, Begin, Bits)) {
      Add(How.Type.HoldsAddress && !IsScalar ? Part.Held
                                             : pieceOf(Part.Held, How.Type));
      IsCovered |= IsKnown && Part.Kind != Form::WeakFill &&
                   Part.Begin <= Begin &&
                   Begin + Bits <= Part.Begin + Part.Bits;
    }
  }
  if (!IsCovered)
    Add(How.Type.HoldsAddress ? Rest : pieceOf(Rest, How.Type));
  // Two writes may each have given some of its bytes.
  Found->Range = converted(Found->Range, How.Type);
  return std::move(*Found);
}

Value Object::contents(Scalar Pointer) const {
  Value All = joined(Rest, Rest);
  for (const Cell &Part : Cells)
    if (Part.Bits >= Pointer.Bits || !Part.Held.Targets.empty())
      All = joined(All, Part.Held);
  return All;
}

void Object::addTargetsTo(Value &Into) const {
  Into.addTargets(Rest.Targets);
  for (const Cell &Part : Cells)
    Into.addTargets(Part.Held.Targets);
}

void Object::insert(Cell New) {
  auto At = placeAmong(Cells, New);
  if (At == Cells.end() || At->key() != New.key())
    Cells.insert(At, std::move(New));
  else
    At->Held = joined(At->Held, New.Held);
}

void Object::write(int64_t Begin, const Access &How, const Value &New,
                   bool IsCertain) {
  int64_t Bits = How.Type.Bits;
  if (Begin == UnknownOffset) {
    Value Unnamed = joined(New, New);
    for (Cell &Part : Cells)
      if (Part.Kind == Form::Scalar && mayBeSameScalar(Part, How))
        Part.Held = joined(Part.Held, New);
    return insert({Form::Scattered, -1, Bits, How.Place, std::move(Unnamed)});
  }
  Value Held = IsCertain ? New : joined(read(Begin, How), New);
  erase_if(Cells, [&](const Cell &Part) {
    return Part.Kind == Form::Scalar && Part.Begin == Begin &&
           Part.Bits == Bits;
  });
  for (Cell &Part : Cells)
    if (Part.Kind == Form::Scalar && overlaps(Part, Begin, Bits))
      Part.Held =
          joined(Part.Held, pieceOf(joined(New, Value::constant(1)), Scalar()));
  insert({Form::Scalar, Begin, Bits, How.Place, std::move(Held)});
}

void Object::fill(int64_t Begin, int64_t Bits, const Value &New,
                  bool IsCertain) {
  Value Unnamed = joined(New, New);
  bool IsKnown = Begin != UnknownOffset && Bits != 0;
  if (IsKnown && IsCertain)
    erase_if(Cells, [&](const Cell &Part) {
      return Part.Kind != Form::Scattered && Part.Begin >= Begin &&
             Part.Begin + Part.Bits <= Begin + Bits;
    });
  if (!IsKnown) {
    Begin = Begin == UnknownOffset ? 0 : Begin;
    Bits = INT32_MAX;
  }
  for (Cell &Part : Cells)
    if (Part.Kind == Form::Scalar && overlaps(Part, Begin, Bits))
      Part.Held = joined(Part.Held, New);
  insert({IsKnown && IsCertain ? Form::Fill : Form::WeakFill, Begin, Bits,
          AnyLocation, std::move(Unnamed)});
}

Object joined(const Object &A, const Object &B,
              function_ref<Value(const Value &, const Value &)> Join) {
  assert(A.IsVariable == B.IsVariable);
  Object Both{A.Id,
              A.IsVariable,
              static_cast<uint8_t>(A.Life | B.Life),
              A.hasEscaped() ? A.EscapedAt : B.EscapedAt,
              A.Rest,
              {}};
  // What has been released or has escaped has no contents to speak of.
  auto IsEmpty = [](const Object &One) {
    return One.hasEscaped() || (One.Life & Object::Live) == 0;
  };
  const Object &First = IsEmpty(A) ? B : A;
  const Object &Second = IsEmpty(B) ? First : B;
  Both.Rest = Join(First.Rest, Second.Rest);
  Both.Cells.reserve(First.Cells.size());
  // Mostly both have written the same places, and then nothing is searched.
  size_t Paired = 0;
  for (auto [Own, Theirs] : zip(First.Cells, Second.Cells)) {
    if (Own.key() != Theirs.key())
      break;
    Both.Cells.push_back({Own.Kind, Own.Begin, Own.Bits, Own.Place,
                          Join(Own.Held, Theirs.Held)});
    ++Paired;
  }
  auto Twin = [](const Object &In, const Cell &Part) {
    auto At = placeAmong(In.Cells, Part);
    return At != In.Cells.end() && At->key() == Part.key() ? At
                                                           : In.Cells.end();
  };
  for (const Object *Own : {&First, &Second})
    for (const Cell &Given : drop_begin(Own->Cells, Paired)) {
      const Object &Other = Own == &First ? Second : First;
      auto Same = Twin(Other, Given);
      if (Same != Other.Cells.end() && Twin(Both, Given) != Both.Cells.end())
        continue;
      Cell Part = Given;
      if (Same != Other.Cells.end()) {
        Part.Held = Join(Part.Held, Same->Held);
      } else if (Part.Kind == Form::Scalar) {
        Scalar Type{static_cast<uint8_t>(Part.Bits),
                    Part.Held.low() < 0 ? Scalar::Class::Signed
                                        : Scalar::Class::Unsigned};
        Value Theirs = Other.read(Part.Begin, {Part.Place, 0, Type});
        if (Part.Bits < 64 && !Theirs.isConstant())
          Theirs.Range = Interval();
        Part.Held =
            Own == &First ? Join(Part.Held, Theirs) : Join(Theirs, Part.Held);
      } else if (Part.Kind == Form::Fill) {
        Part.Kind = Form::WeakFill;
      }
      Both.insert(std::move(Part));
    }
  return Both;
}

} // namespace heapmend::flow

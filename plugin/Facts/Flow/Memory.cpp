// Reads and writes through pointers, which may lead to several objects and to
// the memory outside.

#include "Facts/Flow/State.h"
#include <optional>

using namespace llvm;

namespace heapmend::flow {

namespace {

/// Bits from the start of the pointer's targets.
int64_t bitsInto(const Value &Pointer, int64_t Within = 0) {
  return Pointer.Offset == UnknownOffset ? UnknownOffset
                                         : Pointer.Offset * 8 + Within;
}

/// Bits from the pointer's name.
int64_t bitsPast(const Value &Pointer, int64_t Within) {
  return (Pointer.Offset == UnknownOffset ? 0 : Pointer.Offset * 8) + Within;
}

/// Two fields are apart, unless they lie at one offset: C programs reach one
/// object through struct types that begin alike.
bool mayOverlap(const Observation &One, const Value &Pointer,
                const Access &How) {
  if (One.Base == Pointer.Id) {
    int64_t Begin = bitsPast(Pointer, How.Within);
    return One.Begin < Begin + How.Type.Bits &&
           Begin < One.Begin + One.How.Type.Bits;
  }
  if (One.How.Type.Bits != How.Type.Bits || (One.Base & Pointer.Id & FixedName))
    return false;
  return One.How.Place == How.Place || One.How.Place == AnyLocation ||
         How.Place == AnyLocation ||
         (One.How.Within == How.Within &&
          ((One.Base | Pointer.Id) & FixedName) == 0);
}

bool isAt(const Observation &One, const Value &Pointer, const Access &How) {
  return One.Base == Pointer.Id && One.Begin == bitsPast(Pointer, How.Within) &&
         One.How.Type == How.Type;
}

Value readOutside(const Value &Pointer, Scalar Type) {
  return Value::unknown(
      Type, Pointer.Targets.empty() && Pointer.has(Value::Foreign)
                ? Pointer.Traits &
                      (Value::Inherited | Value::Unvouched | Value::Entrusted)
                : Value::Inherited);
}

/// Code that takes a struct byte by byte may copy or change the pointers in it.
void exposeToBytes(State &At, const Value &Pointer, const Access &How) {
  if (How.Type.Bits != 8 || How.Place != AnyLocation || Pointer.Id == 0)
    return;
  Name Start = Pointer.Id;
  for (const Derivation &One : reverse(At.Derived))
    if (One.Code == Opcode::Offset && One.Result.Id == Start)
      Start = One.Left.Id;
  At.forget([&](const Observation &One) {
    return One.isStore() && (One.Base == Start || One.Base == Pointer.Id);
  });
}

} // namespace

void State::forget(function_ref<bool(const Observation &)> Matches) {
  for (Observation &One : Seen)
    if (One.isStore() && Matches(One))
      escape(One.Held, One.StoredAt);
  erase_if(Seen, Matches);
}

Value State::load(const Value &Pointer, const Access &How) {
  int64_t Begin = bitsInto(Pointer, How.Within);
  if (Object *Sole = soleTarget(Pointer); Sole && Begin != UnknownOffset) {
    Value Held = Sole->read(Begin, How);
    // So that the next read gives the same.
    if (Held.Id == 0 && !Held.isConstant() &&
        none_of(Sole->Cells, [&](const Cell &Part) {
          return Part.Kind == Cell::Form::Scalar &&
                 Part.Bits != How.Type.Bits &&
                 Part.Begin < Begin + How.Type.Bits &&
                 Begin < Part.Begin + Part.Bits;
        }))
      Sole->write(Begin, How, named(Held), true);
    return named(Held);
  }
  exposeToBytes(*this, Pointer, How);
  for (Observation &One : Seen)
    if (isAt(One, Pointer, How))
      return named(One.Held);

  std::optional<Value> Found;
  auto Add = [&](const Value &One) {
    Found = joined(Found ? *Found : One, One);
  };
  for (ObjectId Id : Pointer.Targets)
    if (const Object *One = find(Id); One && !One->hasEscaped())
      Add(One->read(Begin, How));
  if (mayBeOutside(Pointer)) {
    Add(readOutside(Pointer, How.Type));
    for (const Observation &One : Seen)
      if (One.isStore() && mayOverlap(One, Pointer, How))
        Add(One.Held);
  }
  named(*Found);
  if (Pointer.Id != 0)
    Seen.push_back({Pointer.Id, bitsPast(Pointer, How.Within), How, *Found,
                    NoId, Pointer.Targets.empty()});
  return std::move(*Found);
}

void State::store(const Value &Pointer, const Access &How, Value New) {
  exposeToBytes(*this, Pointer, How);
  int64_t Begin = bitsInto(Pointer, How.Within);
  Object *Sole = soleTarget(Pointer);
  bool IsOutside = mayBeOutside(Pointer);
  for (ObjectId Id : Pointer.Targets)
    if (Object *One = find(Id); One && !One->hasEscaped())
      One->write(Begin, How, New, One == Sole);

  if (How.Type.isPointer()) {
    for (const Observation &One : Seen)
      if (isAt(One, Pointer, How) && !One.Held.isSame(New) &&
          One.Held.Targets.empty())
        forEachCopy(One.Held,
                    [](Value &Copy) { Copy.Traits |= Value::Displaced; });
    New.Traits &= ~Value::Displaced;
    forEachCopy(New, [](Value &Copy) { Copy.Traits &= ~Value::Displaced; });
  }
  auto IsApart = [&](const Observation &One) {
    return !IsOutside && One.IsOutside;
  };
  // A character may be a part of any number that another pointer leads to.
  bool IsLoose = IsOutside && How.Type.Bits == 8 && How.Place == AnyLocation;
  erase_if(Seen, [&](const Observation &One) {
    return (IsLoose && One.Base != Pointer.Id && One.isNumber()) ||
           (!IsApart(One) && mayOverlap(One, Pointer, How) &&
            (!One.isStore() || isAt(One, Pointer, How)));
  });
  for (Observation &One : Seen)
    if (!IsApart(One) && mayOverlap(One, Pointer, How))
      One.Held = joined(One.Held, New);
  if (Sole && Begin != UnknownOffset)
    return;
  bool Exposes = IsOutside && (!New.Targets.empty() || New.has(Value::Barred));
  if (IsOutside && (!Exposes || Pointer.Id == 0))
    escape(New);
  if (IsOutside && New.has(Value::Foreign))
    New.Traits |= Value::Inherited;
  if (Pointer.Id != 0)
    Seen.push_back({Pointer.Id, bitsPast(Pointer, How.Within), How,
                    std::move(New), Exposes ? Now : NoId,
                    Pointer.Targets.empty()});
}

void State::fill(const Value &Pointer, int64_t Bits, const Value &New) {
  Object *Sole = soleTarget(Pointer);
  for (ObjectId Id : Pointer.Targets)
    if (Object *One = find(Id); One && !One->hasEscaped())
      One->fill(bitsInto(Pointer), Bits, New, One == Sole);
  bool IsOutside = mayBeOutside(Pointer);
  if (IsOutside)
    escape(New);
  forget([&](const Observation &One) {
    return IsOutside || (!One.isStore() && !One.IsOutside);
  });
}

Value State::contentsOf(const Value &Pointer) const {
  Value All = Value::constant(0);
  for (ObjectId Id : Pointer.Targets)
    if (const Object *One = find(Id); One && !One->hasEscaped())
      All = joined(All, One->contents(PointerType));
  if (mayBeOutside(Pointer)) {
    All = joined(All, readOutside(Pointer, Scalar::pointer()));
    for (const Observation &One : Seen)
      if (One.isStore())
        All = joined(All, One.Held);
  }
  All.Range = Interval();
  All.Traits &= ~Value::CertainTraits;
  return All;
}

void State::copy(const Value &To, const Value &From, int64_t Bits) {
  const Object *Source = soleTarget(From);
  Object *Sole = soleTarget(To);
  if (!Source || !Sole || Source == Sole || Bits == 0 ||
      From.Offset == UnknownOffset || To.Offset == UnknownOffset)
    return fill(To, Bits, contentsOf(From));
  int64_t Begin = bitsInto(From);
  Object Background = *Source;
  erase_if(Background.Cells, [&](const Cell &Part) {
    return Part.Kind != Cell::Form::Scattered &&
           (Part.Begin >= Begin + Bits || Part.Begin + Part.Bits <= Begin ||
            (Part.Kind == Cell::Form::Scalar && Part.Begin >= Begin &&
             Part.Begin + Part.Bits <= Begin + Bits));
  });
  Value Rest = Background.Rest;
  for (const Cell &Part : Background.Cells) {
    if (Part.Kind == Cell::Form::Fill && Part.Begin <= Begin &&
        Part.Begin + Part.Bits >= Begin + Bits && Background.Cells.size() == 1)
      Rest = Part.Held;
    Rest = joined(Rest, Part.Held);
  }
  fill(To, Bits, Rest);
  for (const Cell &Part : Source->Cells)
    if (Part.Kind == Cell::Form::Scalar && Part.Begin >= Begin &&
        Part.Begin + Part.Bits <= Begin + Bits)
      Sole->write(Part.Begin - Begin + bitsInto(To),
                  {Part.Place, 0, {static_cast<uint8_t>(Part.Bits)}}, Part.Held,
                  true);
}

void State::writeText(const Value &Pointer) {
  Value Anywhere = Pointer;
  Anywhere.Id = 0;
  Anywhere.Offset = UnknownOffset;
  store(Anywhere, {AnyLocation, 0, {8}}, Value::number(Interval()));
}

} // namespace heapmend::flow

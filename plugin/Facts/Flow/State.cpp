#include "Facts/Flow/State.h"
#include "Support/Hash.h"
#include "llvm/ADT/DenseSet.h"

using namespace llvm;

namespace heapmend::flow {

/// Older ones are forgotten, which only loses precision.
static constexpr size_t MaxDerivations = 24;

static auto positionOf(std::vector<Object> &Objects, ObjectId Id) {
  return partition_point(Objects,
                         [&](const Object &One) { return One.Id < Id; });
}

Object *State::find(ObjectId Id) {
  auto At = positionOf(Objects, Id);
  return At != Objects.end() && At->Id == Id ? &*At : nullptr;
}

Object &State::add(ObjectId Id) {
  assert(!find(Id) && "a site's last block must be aged first");
  Object &New = *Objects.emplace(positionOf(Objects, Id));
  New.Id = Id;
  return New;
}

Value &State::named(Value &Held) {
  if (Held.Id == 0 && !Held.isConstant())
    Held.Id = NextName++;
  return Held;
}

void State::forEachValue(function_ref<void(Value &)> Visit) {
  for_each(Slots, Visit);
  for (Object &One : Objects) {
    Visit(One.Rest);
    for (Cell &Part : One.Cells)
      Visit(Part.Held);
  }
  for (Observation &One : Seen)
    Visit(One.Held);
  for (Derivation &One : Derived)
    Visit(One.Result);
  for (Watch &One : Watched)
    Visit(One.Held);
}

void State::forEachCopy(const Value &One, function_ref<void(Value &)> Visit) {
  if (Term Wanted{One.Id, One.Offset}; Wanted.Id != 0)
    forEachValue([&](Value &Held) {
      if (Term{Held.Id, Held.Offset} == Wanted)
        Visit(Held);
    });
}

void State::invalidateOffsetsFrom(Name Start) {
  SmallVector<Name, 4> Names{Start};
  for (const Derivation &One : Derived)
    if (Start != 0 && One.Code == Opcode::Offset && One.Result.Id != 0 &&
        is_contained(Names, One.Left.Id))
      Names.push_back(One.Result.Id);
  if (Names.size() > 1)
    forEachValue([&](Value &Held) {
      Held.Traits |=
          is_contained(drop_begin(Names), Held.Id) ? Value::Invalid : 0;
    });
}

bool State::mayBeOutside(const Value &Pointer) const {
  return Pointer.has(Value::Foreign | Value::Undefined) ||
         Pointer.Targets.empty() || any_of(Pointer.Targets, [&](ObjectId Id) {
           return !find(Id) || find(Id)->hasEscaped();
         });
}

Object *State::soleTarget(const Value &Pointer) {
  return Pointer.Targets.size() == 1 && !standsForMany(Pointer.Targets[0]) &&
                 !mayBeOutside(Pointer)
             ? find(Pointer.Targets[0])
             : nullptr;
}

SmallVector<ObjectId, 4> State::reachable(const Value &From) const {
  SmallVector<ObjectId, 4> Found;
  if (From.Targets.empty() || Objects.empty())
    return Found;
  BitVector IsSeen(Objects.back().Id + 1);
  auto Follow = [&](const Value &Held) {
    for (ObjectId Id : Held.Targets) {
      if (Id >= IsSeen.size() || IsSeen[Id])
        continue;
      IsSeen.set(Id);
      if (const Object *One = find(Id); One && !One->hasEscaped())
        Found.push_back(Id);
    }
  };
  Follow(From);
  for (size_t Next = 0; Next != Found.size();) {
    const Object &One = *find(Found[Next++]);
    Follow(One.Rest);
    for (const Cell &Part : One.Cells)
      Follow(Part.Held);
  }
  return Found;
}

bool State::isExposed(ObjectId Id) const {
  return any_of(Seen, [&](const Observation &One) {
    return One.isStore() && is_contained(reachable(One.Held), Id);
  });
}

void State::escape(const Value &Held, NodeId At) {
  // The value may lie in one of the cells that go.
  auto Targets = Held.Targets;
  IsBreached |= Held.has(Value::Barred);
  if (Held.has(Value::Foreign) && !Held.has(Value::Inherited))
    forEachCopy(Held, [](Value &Copy) { Copy.Traits |= Value::Inherited; });
  for (ObjectId Id : Targets) {
    Object *One = find(Id);
    if (!One || One->hasEscaped())
      continue;
    One->EscapedAt = At == NoId ? Now : At;
    IsBreached |= (One->Life & Object::Barred) != 0;
    escape(std::exchange(One->Rest, Value()), At);
    for (const Cell &Part : std::exchange(One->Cells, {}))
      escape(Part.Held, At);
  }
}

void State::escapeExposed() {
  for (Observation &One : Seen)
    if (One.isStore())
      escape(One.Held, std::exchange(One.StoredAt, NoId));
}

void State::age(ObjectId Latest) {
  Object Aged = std::move(*find(Latest));
  Objects.erase(positionOf(Objects, Latest));
  // One that is out of the function's hands must not taint those that are not.
  if (Aged.hasEscaped() || (Aged.Life & Object::Live) == 0)
    return forEachValue([&](Value &Held) {
      if (!is_contained(Held.Targets, Latest))
        return;
      erase_if(Held.Targets, [&](ObjectId Id) { return Id == Latest; });
      Held.Traits |= Value::Foreign | Value::Inherited |
                     (Aged.Life & Object::Barred ? Value::Barred : 0);
      Held.Offset = Held.Targets.empty() && Held.Offset == UnknownOffset
                        ? 0
                        : Held.Offset;
    });
  Aged.Id = Latest | 1;
  Object *Older = find(Aged.Id);
  if (Older)
    *Older = joined(*Older, Aged, [](const Value &A, const Value &B) {
      return joined(A, B);
    });
  else
    add(Aged.Id) = Aged;
  forEachValue([&](Value &Held) {
    if (is_contained(Held.Targets, Latest)) {
      erase_if(Held.Targets, [&](ObjectId Id) { return Id == Latest; });
      Held.addTargets(Aged.Id);
    }
  });
  Older = find(Aged.Id);
  // A value that stands for many must not be taken for any one of them.
  for (Cell &Part : Older->Cells)
    Part.Held.Id = 0;
  if (NodeId At = std::exchange(Older->EscapedAt, NoId); At != NoId)
    escape(Value::address(Aged.Id, 0), At);
}

/// The names that the program can still come by.
static SmallDenseSet<Name, 128> liveNames(const State &Of) {
  SmallDenseSet<Name, 128> Names;
  Names.insert(0);
  for (const Value &Held : Of.Slots)
    Names.insert(Held.Id);
  for (const Watch &One : Of.Watched)
    Names.insert(One.Held.Id);
  for (const Object &One : Of.Objects)
    for (const Cell &Part : One.Cells)
      Names.insert(Part.Held.Id);
  auto IsLive = [&](Name Id) { return (Id & FixedName) || Names.count(Id); };
  for (size_t Before = 0;
       std::exchange(Before, Names.size()) != Names.size();) {
    for (const Observation &One : Of.Seen)
      if (IsLive(One.Base))
        for (Name Id : {One.Base, One.Held.Id})
          Names.insert(Id);
    for (const Derivation &One : Of.Derived)
      if (IsLive(One.Left.Id) && IsLive(One.Right.Id) && !isComparison(One.Op))
        for (Name Id : {One.Left.Id, One.Right.Id, One.Result.Id})
          Names.insert(Id);
  }
  return Names;
}

std::vector<Object> State::collect() {
  SmallDenseSet<Name, 128> Names = liveNames(*this);
  forget([&](const Observation &One) { return !Names.count(One.Base); });
  erase_if(Derived, [&](const Derivation &One) {
    // The outcome of a test against a constant is in the value's range.
    bool IsSpent = isComparison(One.Op) && One.Right.Id == 0 &&
                   (One.Result.Id == 0 || !Names.count(One.Result.Id));
    return IsSpent || !Names.count(One.Left.Id) || !Names.count(One.Right.Id);
  });
  if (Derived.size() > MaxDerivations)
    Derived.erase(Derived.begin(), Derived.end() - MaxDerivations);

  Value Roots;
  for (const Value &Held : Slots)
    Roots.addTargets(Held.Targets);
  for (const Watch &One : Watched)
    Roots.addTargets(One.Held.Targets);
  for (const Observation &One : Seen)
    if (One.isStore())
      Roots.addTargets(One.Held.Targets);
  for (const Object &One : Objects)
    if (One.IsVariable)
      Roots.addTargets(One.Id);
  for (ObjectId Id : reachable(Roots))
    find(Id)->addTargetsTo(Roots);

  std::vector<Object> Gone;
  auto IsGone = [&](ObjectId Id) { return !is_contained(Roots.Targets, Id); };
  copy_if(Objects, std::back_inserter(Gone),
          [&](const Object &One) { return IsGone(One.Id); });
  if (Gone.empty())
    return Gone;
  erase_if(Objects, [&](const Object &One) { return IsGone(One.Id); });
  erase_if(Seen, [&](const Observation &One) {
    return any_of(One.Held.Targets, IsGone);
  });
  erase_if(Derived, [&](const Derivation &One) {
    return any_of(One.Result.Targets, IsGone);
  });
  return Gone;
}

uint64_t State::digest() const {
  uint64_t Hash = mixed(Phase, NextName, Now, IsBreached, Slots.size(),
                        Objects.size(), Seen.size(), Derived.size());
  const_cast<State *>(this)->forEachValue([&](const Value &Held) {
    Hash = mixed(Hash, Held.Id, Held.Offset, Held.Function, Held.Traits,
                 Held.Targets.size(), Held.Range.end() - Held.Range.begin());
    for (ObjectId Id : Held.Targets)
      Hash = mixed(Hash, Id);
    for (Interval Part : Held.Range)
      Hash = mixed(Hash, Part.Low, Part.High);
  });
  for (const Object &One : Objects) {
    Hash = mixed(Hash, One.Id, One.IsVariable, One.Life, One.EscapedAt,
                 One.Cells.size());
    for (const Cell &Part : One.Cells)
      Hash = mixed(Hash, Part.Kind, Part.Begin, Part.Bits, Part.Place);
  }
  for (const Observation &One : Seen)
    Hash = mixed(Hash, One.Base, One.Begin, One.How.Place, One.How.Within,
                 One.How.Type.Bits, One.How.Type.Kind, One.StoredAt,
                 One.IsOutside);
  for (const Derivation &One : Derived)
    Hash = mixed(Hash, One.Code, One.Op, One.Type.Bits, One.Type.Kind, One.Size,
                 One.Left.Id, One.Left.Offset, One.Right.Id, One.Right.Offset);
  for (const Watch &One : Watched)
    Hash = mixed(Hash, One.Tag);
  return Hash;
}

} // namespace heapmend::flow

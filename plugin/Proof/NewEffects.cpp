// New code may release, and do nothing else that anyone can see. So its stores
// are not made: the run goes on with the original's values, marked so that a
// later use shows.

#include "Proof/EditMonitor.h"
#include "Proof/HandleFamilies.h"

using namespace llvm;

namespace heapmend {

using namespace flow;

/// Returns whether the old value is one that nobody may use any more.
bool EditMonitor::replace(State &At, Value &Old, const Value &New) {
  if ((Old.isNull() && New.isNull()) ||
      (Old.isSame(New) && !Old.has(Value::Invalid)))
    return true;
  // Beside a call, a reset is not what the edit is for.
  At.Phase |= Touched;
  HasEffect |= !In.Ghost.AddsCall;
  ReplacesWithPointer |= !New.isConstant();
  Old.Traits |= Old.has(Value::Invalid) ? Value::Replaced : Value::Barred;
  return Old.has(Value::Invalid);
}

bool EditMonitor::onAssignment(State &At, Value &Slot, const Value &New) {
  if (roleOf(At) == Role::Removed && !(Slot.isNull() && New.isNull()))
    At.Phase |= Assigned;
  // A macro may have variables of its own.
  size_t Variable = &Slot - At.Slots.data();
  if (roleOf(At) != Role::Added || Slot == Value() ||
      (Variable < In.IsDead.size() && In.IsDead[Variable]))
    return true;
  replace(At, Slot, New);
  return false;
}

void EditMonitor::occupy(State &At, ArrayRef<ObjectId> Objects) {
  for (ObjectId Id : Objects)
    if (Object *One = At.find(Id)) {
      One->Life |= Object::Busy;
      touch(At);
    }
}

/// Whether a new store to a statistic only takes back what the making of the
/// released blocks has added. An amount that the caller states may be another.
bool EditMonitor::settlesAccount(const State &At, MemoryLocation Place) const {
  const FunctionView &View = In.Whole.View;
  if (!isNewCode(At) || Destroyed.empty())
    return true;
  return View.Body[At.Now].Kind == NodeKind::Call &&
         none_of(
             View.Body.children(At.Now),
             [&](NodeId Given) { return View.typeOf(Given).isInteger(); }) &&
         all_of(Handed, [&](ObjectId Id) {
           NodeId Made = In.Machine.siteOf(Id).Node;
           return Made == NoId || View.Body[Made].Kind != NodeKind::Call ||
                  In.Facts.factsOf(View, Made).mayWrite(Place);
         });
}

bool EditMonitor::onStore(State &At, const Value &Pointer, const Access *How,
                          const Value &New, Position Where) {
  if (How && Where.Calls != 0 && In.Facts.isStatistic(How->Place) &&
      settlesAccount(At, How->Place))
    return true;
  // Mapped pages may be a file's, or another process's.
  bool IsOutside =
      At.mayBeOutside(Pointer) || any_of(Pointer.Targets, [&](ObjectId Id) {
        return At.find(Id) && !At.find(Id)->IsVariable &&
               In.Machine.siteOf(Id).Kind.Family == Mapping;
      });
  if (roleOf(At) == Role::Removed && Where.Calls == 0)
    At.Phase |= Assigned;
  // A callee's own variables do not count.
  else if (roleOf(At) == Role::Removed &&
           (IsOutside || (Pointer.Id & FixedName) == 0 ||
            is_contained(Handed, Pointer.Id & ~FixedName)))
    At.Phase |= Acted;
  if (!isNewCode(At)) {
    noteHandedOut(At, Pointer, New);
    if (How && How->Place != AnyLocation)
      refill(At, Pointer, How->Place);
    return true;
  }
  if (Where.Calls != 0 || Where.IsInModel || !How) {
    if (IsOutside) {
      if (Where.Calls == 0)
        fail(Obligation::NoNewEffect, At.Now);
      noteNewEffect(At);
    }
    occupy(At, Pointer.Targets);
    return true;
  }
  Value Old = At.load(Pointer, *How);
  if (roleOf(At) == Role::Leaving) {
    if (IsOutside && !(Old.isInvalid() && New.isConstant() &&
                       (Old.has(Value::Invalid) || Old.low() == New.low())))
      fail(Obligation::NoNewEffect, At.Now);
    return true;
  }
  if (!replace(At, Old, New) && IsOutside)
    fail(Obligation::NoNewEffect, At.Now);
  At.store(Pointer, *How, std::move(Old));
  return false;
}

/// Whether an object that the pointer leads to holds a pointer of other code's.
static bool leadsToOthers(State &At, const Value &Pointer) {
  return any_of(At.reachable(Pointer), [&](ObjectId Id) {
    return At.find(Id)->contents(At.PointerType).has(Value::Inherited);
  });
}

void EditMonitor::onOpaqueCall(State &At, const FunctionFacts &Does,
                               ArrayRef<Value> Arguments,
                               ArrayRef<heapmend::Argument> Declared,
                               Position Where) {
  bool IsUnknown = Does.Released == AllArguments;
  if ((At.Phase & Closed) && Does.has(FunctionFacts::Spawns))
    fail(Obligation::IsNotInherited, At.Now);
  for (auto [Passed, As] : zip(Arguments, Declared))
    for (const Watch &One : At.Watched)
      if (IsUnknown && As.IsPointer && !As.IsOpaque && isDebt(One) &&
          refersTo(At, One, Passed))
        At.Phase |= Excused;
  // It may be what the original does about the failure, and not return.
  if (IsUnknown && Where.Calls == 0 &&
      In.Whole.View.typeOf(At.Now).Kind == TypeKind::Void &&
      (At.Phase & Parted))
    checkDivergence(At);
  if (roleOf(At) == Role::Removed) {
    At.Phase |= Acted;
    Removed.ReleasesParts |= Does.Released != 0;
  }
  if (!isNewCode(At))
    return;
  checkLibraryState(At);
  if (!IsUnknown && checkOpaqueRelease(At, Does, Arguments, Where)) {
    for (size_t Index = 0; Index < Arguments.size(); ++Index) {
      if (!Declared[Index].IsPointer ||
          (Does.Written & (pointeeOf(Index) | contentsOf(Index))) == 0)
        continue;
      if (Arguments[Index].has(Value::Inherited) ||
          ((Does.Written & contentsOf(Index)) != 0 &&
           leadsToOthers(At, Arguments[Index])))
        noteNewEffect(At);
      occupy(At, At.reachable(Arguments[Index]));
    }
    return checkUnseenDestructor(At, Does);
  }
  bool IsInDestructor = !Destroyed.empty() && Where.Calls != 0;
  if (IsInDestructor && Does.has(FunctionFacts::Releases))
    checkUnseenDestructor(At, Does);
  bool Acts = Does.has(FunctionFacts::RunsUnknown) ||
              Does.has(FunctionFacts::Output) ||
              Does.has(FunctionFacts::WritesOutside) ||
              Does.mayWrite(AnyLocation) || !Does.Unbalanced.empty();
  if (Acts && !IsInDestructor)
    fail(Obligation::NoNewEffect, At.Now);
  else if (Acts)
    noteNewEffect(At);
  // A destructor may hand a library what that library made for the object.
  for (size_t Index = 0; Index < Arguments.size(); ++Index) {
    const Value &Passed = Arguments[Index];
    if (Passed.isConstant() ||
        Declared[Index].Access == heapmend::Argument::Use::Read ||
        !Declared[Index].IsPointer ||
        ((Does.Kept | Does.Released | Does.Written) &
         (pointeeOf(Index) | contentsOf(Index))) == 0)
      continue;
    if (Passed.has(Value::Inherited))
      fail(Obligation::IsOwn, At.Now);
    occupy(At, At.reachable(Passed));
  }
}

/// A model says so of an object whose contents go with it.
bool EditMonitor::onKeep(State &At, const Value &Given) {
  if (roleOf(At) == Role::Removed)
    return false;
  if (!isNewCode(At))
    return true;
  if (At.mayBeOutside(Given))
    fail(Obligation::IsOwn, At.Now);
  SmallVector<ObjectId, 4> Reached = At.reachable(Given);
  occupy(At, Reached);
  for (ObjectId Id : Reached)
    if (!is_contained(Given.Targets, Id))
      At.find(Id)->Life |= Object::Released;
  return false;
}

/// What a new call has released or altered, the original must not come back to.
void EditMonitor::afterCall(State &At) {
  if (!isNewCode(At) || In.Ghost.IsOwnLoop[At.Now])
    return;
  checkExtents(At);
  barReleased(At, roleOf(At) == Role::Added);
}

void EditMonitor::barReleased(State &At, bool BarsAltered) {
  for (Object &One : At.Objects)
    if (One.Life & Object::Busy) {
      One.Life &= ~Object::Busy;
      if (BarsAltered || One.mayBeReleased())
        One.Life |= Object::Barred;
    }
  At.forEachValue([](Value &Held) {
    if (Held.has(Value::GivenAway) && Held.Targets.empty())
      Held.Traits |= Value::Barred;
  });
}

} // namespace heapmend

// A read that moves above a release has to give what it would have given below:
// nothing in between writes what it reads, or releases what it gives.

#include "Proof/EditMonitor.h"

using namespace llvm;

namespace heapmend {

using namespace flow;

/// Whether the place is a pointer from a struct to another of its kind.
static bool isLinkToLike(const FunctionView &In, NodeId Place) {
  const Unit &Contents = *In.Links.Contents;
  return In.Body[Place].Kind == NodeKind::Member &&
         In.typeOf(Place).isPointer() &&
         Contents.pointee(In.Body[Place].Type).Tag ==
             In.typeOf(In.Body.child(Place, 0)).Tag;
}

static bool hasWatch(const State &At, uint32_t Tag) {
  return any_of(At.Watched, [&](const Watch &One) { return One.Tag == Tag; });
}

void EditMonitor::beforeAssignment(State &At, uint32_t Variable) {
  if (roleOf(At) != Role::Original || !hasWatch(At, ReadEarly))
    return;
  for (auto [Own, As] : zip(In.Whole.View.Body.Nodes, In.Ghost.Roles))
    if (As == Role::Added && Own.Kind == NodeKind::Variable &&
        Own.Ref == Variable)
      At.Phase |= Outdated;
}

void EditMonitor::forgetEarlyReads(State &At) {
  At.Phase &= ~Outdated;
  erase_if(At.Watched, [](const Watch &One) {
    return One.Tag == ReadEarly || One.Tag == Saved;
  });
}

void EditMonitor::noteEarlyRead(State &At, const Value &Pointer,
                                const Access &How, const Value &Held,
                                Position Where) {
  EarlyReads[How.Place] |=
      Where.Calls == 0 && isLinkToLike(In.Whole.View, At.Now);
  watchOnce(At, {Pointer, ReadEarly});
  if (How.Type.isPointer() && !Held.isConstant())
    watchOnce(At, {Held, Saved});
}

void EditMonitor::checkEarlyReads(State &At, const Value &Pointer,
                                  const Access *How, const Value &New) {
  if (How && How->Place != AnyLocation && !EarlyReads.count(AnyLocation)) {
    auto Read = EarlyReads.find(How->Place);
    if (Read == EarlyReads.end())
      return;
    // Unlinking a node hands its link to a neighbour, and may clear it.
    if (Read->second &&
        (New.isNull() || any_of(At.Watched, [&](const Watch &One) {
           return One.Tag == Saved && One.Held.isSame(New);
         })))
      return;
  }
  for (const Watch &One : At.Watched)
    if (One.Tag == ReadEarly &&
        ((At.mayBeOutside(Pointer) && At.mayBeOutside(One.Held)) ||
         any_of(Pointer.Targets, [&](ObjectId Id) {
           return is_contained(One.Held.Targets, Id);
         })))
      At.Phase |= Outdated;
}

void EditMonitor::checkEarlyReads(State &At, const FunctionFacts &Does) {
  if (hasWatch(At, ReadEarly) &&
      (Does.Written != 0 || any_of(EarlyReads, [&](const auto &Read) {
         return Does.mayWrite(Read.first);
       })))
    At.Phase |= Outdated;
}

void EditMonitor::checkSavedValue(const State &At) {
  bool Dangles = any_of(At.Watched, [](const Watch &One) {
    return One.Tag == Saved && !One.Held.isNull() &&
           One.Held.has(Value::Invalid | Value::GivenAway);
  });
  if (Dangles || (At.Phase & Outdated))
    fail(Obligation::RewriteChangesNothing, At.Now);
}

} // namespace heapmend

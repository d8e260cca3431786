// A release of a block that was there before the function ran. Its place holds
// the one reference, so the block becomes an object like the function's own.
// The original then has to fill the place, or release its struct, before
// anything can read it.

#include "Proof/EditMonitor.h"

using namespace llvm;

namespace heapmend {

using namespace flow;

static bool isUnclaimed(const Value &Held) {
  return Held.Targets.empty() && Held.Id != 0 && Held.Offset == 0 &&
         Held.has(Value::Foreign) &&
         !Held.has(Value::Invalid | Value::Undefined | Value::GivenAway);
}

void EditMonitor::onLoad(State &At, const Value &Pointer, const Access &How,
                         Value &Held, Position Where) {
  if (!isNewCode(At)) {
    for (const Watch &One : At.Watched)
      if (const OwnedPlace *Owned = vacatedBy(One);
          Owned && Owned->Place.Location == How.Place)
        fail(Obligation::IsNotUsedLater, At.Now);
    return;
  }
  for (const OwnedPlace &One : In.Owned)
    if (One.Place.Location == How.Place && roleOf(At) == Role::Added &&
        Where.Calls == 0 && Pointer.Id != 0 && Pointer.Targets.empty() &&
        isUnclaimed(Held)) {
      if (One.Place.Kind == sharing::OwningPlace::Form::Embedded)
        Held.Range = Interval{NullPageSize, MaxValue};
      In.Machine.claim(At, Held, One.Facts->Maker, One.Facts->Aim.Borrowing);
      At.Watched.push_back(
          {Pointer, Vacated - static_cast<uint32_t>(&One - In.Owned.data())});
    }
}

void EditMonitor::claimUnlinkedNodes(State &At) {
  for (const OwnedPlace &One : In.Owned) {
    if (One.Variable == NoId || In.Whole.Blocks.InMemory[One.Variable])
      continue;
    Value Node = At.Slots[One.Variable];
    if (isUnclaimed(Node) && Node.has(Value::Displaced) &&
        none_of(At.Seen, [&](const Observation &Link) {
          return Link.Held.isSame(Node);
        })) {
      // The rest of the list is not the node's.
      std::set<MemoryLocation> Borrowing = One.Facts->Aim.Borrowing;
      const Unit &Contents = *In.Whole.View.Links.Contents;
      for (const Field &Member :
           Contents.pointee(In.Whole.View.Body.Variables[One.Variable].Type)
               .Fields)
        if (Contents.string(Contents.pointee(Member.Type).Tag) ==
            One.Place.Name)
          Borrowing.insert(locationOfField(Contents.string(Member.Name)));
      In.Machine.claim(At, Node, One.Facts->Maker, Borrowing);
    }
  }
}

/// With AnyLocation, the struct itself is released.
void EditMonitor::refill(State &At, const Value &Holder, MemoryLocation Place) {
  erase_if(At.Watched, [&](const Watch &One) {
    const OwnedPlace *Owned = vacatedBy(One);
    return Owned && One.Held.isSame(Holder) &&
           (Place == AnyLocation || Place == Owned->Place.Location);
  });
}

void EditMonitor::checkVacatedUnread(const State &At, ProcedureId Callee) {
  for (const Watch &One : At.Watched)
    if (const OwnedPlace *Owned = vacatedBy(One);
        Owned && Callee < Owned->Facts->MayRead.size() &&
        // Whoever catches a jump finds the place as it is now.
        (Owned->Facts->MayRead[Callee] ||
         In.Facts.process().has(Callee, ProcessFacts::Jumps)))
      fail(Obligation::IsNotUsedLater, At.Now);
}

} // namespace heapmend

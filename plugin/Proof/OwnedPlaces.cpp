// A release of a block that was there before the function ran. Its place holds
// the one reference, so the block becomes an object like the function's own.
// The original then has to fill the place, or release its struct, before
// anything can read it.

#include "Ownership/Sole/Confinement.h"
#include "Proof/EditMonitor.h"

using namespace llvm;

namespace heapmend {

using namespace flow;

static bool isUnclaimed(const Value &Held) {
  return Held.Targets.empty() && Held.Id != 0 && Held.Offset == 0 &&
         Held.has(Value::Foreign) &&
         !Held.has(Value::Invalid | Value::Undefined | Value::GivenAway);
}

void EditMonitor::assumeSoleOwner(const OwnedPlace &Owned, ProgramPoint Doubt) {
  const FunctionView &View = In.Whole.View;
  StringRef Name = Owned.Place.Name;
  if (Owned.Variable != NoId)
    Name =
        View.Links.Contents->string(View.Body.Variables[Owned.Variable].Name);
  else if (Name.contains('.'))
    Name = Name.rsplit('.').second;
  addGuess(Guesses, {GuessRule::SoleOwner, NoId, Name.str(), {Doubt}});
}

void EditMonitor::claimOldBlock(State &At, const Value &Pointer,
                                const Access &How, Value &Held,
                                Position Where) {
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
      if (One.Facts->Doubt)
        assumeSoleOwner(One, *One.Facts->Doubt);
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
      if (One.Facts->Doubt)
        assumeSoleOwner(One, *One.Facts->Doubt);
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

/// Only a library's function that is given no callback is sure not to come to
/// the place. Whatever else runs before the refill takes a guess.
void EditMonitor::checkVacatedUnread(const State &At, ProcedureId Callee,
                                     ArrayRef<Value> Arguments,
                                     Position Where) {
  const FunctionView &View = In.Whole.View;
  for (const Watch &One : At.Watched) {
    const OwnedPlace *Owned = vacatedBy(One);
    if (!Owned)
      continue;
    bool IsOwnCall = Where.Calls == 0 && !Where.IsInModel &&
                     View.Body[At.Now].Kind == NodeKind::Call;
    SmallVector<ProcedureId, 1> MayRun{Callee};
    if (IsOwnCall)
      append_range(MayRun, In.Facts.targetsOf(View, At.Now));
    for (const Value &Passed : Arguments)
      MayRun.push_back(Passed.Function);
    if (any_of(MayRun, [&](ProcedureId Id) {
          // Whoever catches a jump finds the place as it is now.
          return Id < Owned->Facts->MayRead.size() &&
                 (Owned->Facts->MayRead[Id] ||
                  In.Facts.process().has(Id, ProcessFacts::Jumps));
        }))
      fail(Obligation::IsNotUsedLater, At.Now);
    else if (IsOwnCall &&
             (In.Facts.factsOf(View, At.Now).has(FunctionFacts::RunsUnknown) ||
              (!isNewCode(At) && !sharing::callsLibrary(View, At.Now))))
      assumeSoleOwner(*Owned, {View.Id, At.Now});
  }
}

} // namespace heapmend

#include "Ownership/Checks.h"
#include "Facts/Sharing/FunctionHeap.h"
#include "Ownership/Sole/SoleReferences.h"

using namespace llvm;

namespace heapmend {

using sharing::FunctionHeap;

static constexpr Support Declared{Standing::Declared, {}};

/// Whether each of the regions is made during the call, and has stayed private.
static bool areNew(const sharing::HeapGraph &Heap,
                   const sharing::Regions &Held) {
  bool AreNew = true;
  Held.forEach([&](sharing::Region One) {
    AreNew &= Heap[One].Kind == sharing::RegionName::Form::Fresh &&
              !Heap.Kept.has(One);
  });
  return AreNew;
}

Support OwnershipChecks::ofOwnedResult(ProcedureId Id) {
  if (Said.ReturnsOwned.count(Linked[Id].Name) != 0)
    return Declared;
  if (const ReferenceCount *Count = Known.counts().usedBy(Id);
      Count && Count->Getters.count(Id) != 0)
    return Support::unless(Count->Getters.at(Id));
  FunctionHeap Own(Summaries, FunctionView::of(Linked, Id), {});
  Summaries.settle([&] { Own.solve(); });
  for (auto [Return, Value] : Own.returns())
    if (!areNew(Own.graph(), Own.valueOf(Value).All))
      return Support::unless({Id, Return});
  return Support::unless({});
}

Support OwnershipChecks::ofDestructor(ProcedureId Id) const {
  if (Said.Trusted.Destructors.count(Linked[Id].Name) != 0)
    return Declared;
  FunctionView In = FunctionView::of(Linked, Id);
  const Function &Body = In.Body;
  ProgramPoint Spoiler;
  Body.any(Body.Body, [&](NodeId Part) {
    NodeKind Kind = Body[Part].Kind;
    bool Lasts = false;
    if (Kind == NodeKind::Call) {
      FunctionFacts Does = Facts.factsOf(In, Part);
      Lasts =
          Does.has(FunctionFacts::Output) ||
          Does.has(FunctionFacts::WritesOutside) ||
          (Facts.process().ofCall(In, Facts, Part) & ProcessFacts::Locks) != 0;
    } else if (Kind == NodeKind::Assign || Kind == NodeKind::Update) {
      NodeId Place = Body.child(Part, 0);
      Lasts = !Facts.isStatistic(In.locationOf(Place)) &&
              Body[wholeObject(Body, Place)].Kind == NodeKind::Global;
    }
    if (Lasts)
      Spoiler = {Id, Part};
    return Lasts;
  });
  if (!Spoiler && Facts[Id].has(FunctionFacts::WritesOutside))
    Spoiler = {Id, Body.Body};
  return Support::unless(Spoiler);
}

Support OwnershipChecks::ofBorrowing(ProcedureId Id, uint32_t Argument) {
  FunctionView In = FunctionView::of(Linked, Id);
  uint32_t Parameter =
      Argument - In.Links.Contents->Types[In.Body.Result].isAggregate();
  if (auto Own = Said.Trusted.Borrowers.find(Linked[Id].Name);
      Own != Said.Trusted.Borrowers.end() &&
      (Own->second >> Parameter & 1) != 0)
    return Declared;
  if (((Facts[Id].Kept | Facts[Id].Released) & pointeeOf(Argument)) != 0) {
    ValueFlow::Sinks To = ValueFlow(In, Known).sinksOfVariable(Parameter);
    return Support::unless({Id, To.empty() ? In.Body.Body : To.front().At});
  }
  if (none_of(Known[Id].Fields, [&](const FieldEffect &One) {
        return One.Argument == Argument && One.Fills;
      }))
    return Support::unless({});
  FunctionHeap Own(Summaries, In, {1U << Argument});
  Summaries.settle([&] { Own.solve(); });
  const sharing::HeapGraph &Heap = Own.graph();
  sharing::Region Holder =
      Heap.find({sharing::RegionName::Form::Argument, Argument});
  for (const sharing::HeapCell &Part : Heap.cellsOf(Holder)) {
    sharing::Regions Held = Part.Held.All;
    if (sharing::Region Old =
            Heap.find({sharing::RegionName::Form::Part, Holder, Part.Field});
        Old != NoId)
      Held.remove(Old);
    bool IsOwning =
        Part.Field == AnyLocation || Known.habitsOf(Part.Field).Filled;
    if (Part.IsPointer && IsOwning && !areNew(Heap, Held))
      return Support::unless({Id, Own.storeTo(Holder, Part.Field)});
  }
  return Support::unless({});
}

Support OwnershipChecks::ofOwningField(const FieldHabits &Habits) const {
  if (Habits.IsDeclaredOwner)
    return Declared;
  FunctionView In = FunctionView::of(Linked, Habits.Filled.In);
  NodeId Store = Habits.Filled.Node;
  std::optional<sharing::OwningPlace> Place;
  if (In.Body[Store].Kind == NodeKind::Assign)
    Place = sharing::OwningPlace::of(In, In.Body.child(Store, 0));
  return Support::unless(Place && Habits.Released
                             ? sharing::doubtAbout(Linked, Facts, *Place,
                                                   Habits.Released.In,
                                                   Habits.Filled)
                             : Habits.Filled);
}

} // namespace heapmend

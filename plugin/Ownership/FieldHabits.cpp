// The inference of owning fields and of destructors.

#include "Ownership/Ownership.h"
#include "Tree/Queries.h"
#include "llvm/ADT/MapVector.h"

using namespace llvm;

namespace heapmend {

/// In nodes: a test for null, a release, and a line of bookkeeping.
static constexpr size_t MaxPlainDestructor = 60;

const FieldHabits &Ownership::habitsOf(MemoryLocation Place) const {
  static const FieldHabits None;
  auto Found = Fields.find(Place);
  return Found == Fields.end() ? None : Found->second;
}

std::vector<const FieldHabits *> Ownership::allHabits() const {
  std::vector<const FieldHabits *> All;
  for (const auto &[Place, Habits] : Fields)
    All.push_back(&Habits);
  llvm::sort(All, [](const FieldHabits *A, const FieldHabits *B) {
    return std::tie(A->Name, A->Filled.In) < std::tie(B->Name, B->Filled.In);
  });
  return All;
}

/// Null unless the place is a field or a global.
FieldHabits *Ownership::habitsOfPlace(const ValueFlow &Flow, NodeId Place) {
  const FunctionView &In = Flow.In;
  if (Place == NoId)
    return nullptr;
  const Node &Own = In.Body[Place];
  const Unit &Contents = *In.Links.Contents;
  bool IsGlobal = Own.Kind == NodeKind::Global;
  if (!IsGlobal && (Own.Name == 0 || (Own.Kind != NodeKind::Member &&
                                      Own.Kind != NodeKind::Element)))
    return nullptr;
  StringRef Name =
      Contents.string(IsGlobal ? Contents.Globals[Own.Ref].Name : Own.Name);
  FieldHabits &Habits =
      Fields[IsGlobal ? In.locationOf(Place) : locationOfField(Name)];
  if (Habits.Name.empty())
    Habits.Name = Name.str();
  return &Habits;
}

/// The innermost loop around the node, if it runs until a pointer is null.
static NodeId loopToNull(const ValueFlow &Flow, NodeId Id) {
  const Function &Body = Flow.Body;
  while (Id != NoId && !Body[Id].isLoop())
    Id = Flow.Parents[Id];
  if (Id == NoId)
    return NoId;
  NodeId Test = Body.child(Id, Body[Id].Kind != NodeKind::While);
  return placesNullWhen(*Flow.In.Links.Contents, Body, Test, false).empty()
             ? NoId
             : Id;
}

/// What reads a field, or has its address, may move its block elsewhere.
void Ownership::noteOtherUse(const ValueFlow &Flow, NodeId Id) {
  const Function &Body = Flow.Body;
  NodeKind Kind = Body[Id].Kind;
  if (Kind == NodeKind::Element && Flow.In.typeOf(Id).isPointer())
    if (FieldHabits *Habits = habitsOfPlace(Flow, Id))
      Habits->Borrows |= Flow.sourcesOf(Body.child(Id, 0)) > ValueFlow::New;
  if (Kind != NodeKind::Load && Kind != NodeKind::AddressOf)
    return;
  NodeId Place = Body.child(Id, 0);
  const Type &Held = Flow.In.typeOf(Place);
  FieldHabits *Habits = Held.isPointer() || Held.Kind == TypeKind::Record
                            ? habitsOfPlace(Flow, Place)
                            : nullptr;
  if (!Habits)
    return;
  if (Kind == NodeKind::Load) {
    // A walk that frees each node reads its link first.
    if (uint32_t Walker = Flow.pathOfPlace(Place).Variable;
        !Habits->Walked && Walker != NoId && Held.isPointer() &&
        Body.Variables[Walker].Type == Body[Place].Type) {
      ValueFlow::Sinks To = Flow.sinksOfVariable(Walker);
      if (const auto *Freed = ValueFlow::find(To, ValueFlow::Fate::Released)) {
        if (!Habits->Released)
          Habits->Released = {Flow.In.Id, Freed->At};
        if (NodeId Loop = loopToNull(Flow, Id); Loop != NoId)
          Habits->Walked = {Flow.In.Id, Loop};
      }
    }
    Habits->IsEmptied |=
        !Held.isPointer() ||
        any_of(Flow.sinksOf(Id), [](const ValueFlow::Sink &One) {
          return One.Kind >= ValueFlow::Fate::Stored;
        });
    return;
  }
  NodeId Call = Flow.userOf(Id);
  while (Body[Call].Kind == NodeKind::Conditional)
    Call = Flow.userOf(Id = Call);
  if (Body[Call].Kind != NodeKind::Call) {
    if (Held.isPointer() || Body[Call].Kind != NodeKind::Dereference)
      Habits->Borrows = Habits->IsEmptied = true;
    return;
  }
  // Its bytes are copied.
  if (const Type &Passed = Flow.In.Links.Contents->pointee(Body[Id].Type);
      Passed.Kind == TypeKind::Void && Passed.IsConst)
    Habits->IsEmptied = true;
  const Contract &Called = Flow.contractOf(Call);
  unsigned Index = Flow.indexOf(Call, Id);
  bool IsUnderstood = any_of(Called.Fields, [&](const FieldEffect &One) {
    return One.Argument == Index;
  });
  if (!IsUnderstood &&
      (Held.isPointer() ? (Called.Written & pointeeOf(Index)) != 0
                        : Called.Released == AllArguments ||
                              (Body.directCallee(Call) == NoId &&
                               (Called.Released & contentsOf(Index)) != 0)))
    Habits->Borrows = Habits->IsEmptied = true;
}

void Ownership::noteReaders(const ValueFlow &Flow,
                            ArrayRef<FieldEvent> Events) {
  struct Reading {
    bool IsRead = false;
    NodeId Test = NoId;
  };
  const Function &Body = Flow.Body;
  SmallMapVector<FieldHabits *, Reading, 8> Seen;
  for (NodeId Id : Flow.Order) {
    if (Body[Id].Kind != NodeKind::Load || !Flow.In.typeOf(Id).isPointer())
      continue;
    if (FieldHabits *Habits = habitsOfPlace(Flow, Body.child(Id, 0))) {
      auto [IsRead, IsTested] = Flow.isReadAndTested(Id);
      Reading &Own = Seen[Habits];
      Own.IsRead |= IsRead;
      Own.Test = IsTested ? std::min(Own.Test, Id) : Own.Test;
    }
  }
  for (auto [Habits, Own] : Seen) {
    Habits->CarelessReaders += Own.IsRead && Own.Test == NoId;
    if (Own.IsRead && Own.Test != NoId && Habits->CarefulReaders++ == 0)
      Habits->Tested = {Flow.In.Id, Own.Test};
  }
  for (const FieldEvent &One : Events)
    if (FieldHabits *Habits = habitsOfPlace(Flow, One.Place);
        Habits && Contracts[Flow.In.Id].ReturnsOwned &&
        Body[One.At].Kind == NodeKind::Assign && One.Path.Variable != NoId &&
        Flow.sourcesOf(Body.child(One.At, 1)) == 0 &&
        Flow.sourcesOfVariable(One.Path.Variable) == ValueFlow::New &&
        count_if(Events, [&](const FieldEvent &Other) {
          return Other.Path == One.Path;
        }) == 1)
      Habits->LeftNull = {Flow.In.Id, One.At};
}

/// Whether the function fills the field, and releases it again only for a
/// reason of its own, such as a failure.
static bool isTakenBack(const ValueFlow &Flow, ArrayRef<FieldEvent> Events,
                        const FieldEvent &Release) {
  const Function &Body = Flow.Body;
  auto IsOtherReason = [&](NodeId Id) {
    if (Body[Id].Kind != NodeKind::Load || !Flow.In.typeOf(Id).isInteger())
      return false;
    FieldPath Read = Flow.pathOfPlace(Body.child(Id, 0));
    return Read.Variable != Release.Path.Variable ||
           std::abs(Read.BitOffset - Release.Path.BitOffset) > NearbyBits;
  };
  NodeId Branch = Release.At;
  while (Branch != Body.Body && Body[Branch].Kind != NodeKind::If)
    Branch = Flow.Parents[Branch];
  return Branch != Body.Body && Release.Path &&
         !Body[Body.child(Branch, 0)].Range.contains(Body[Release.At].Range) &&
         Body.any(Body.child(Branch, 0), IsOtherReason) &&
         std::any_of(Events.begin(), &Release, [&](const FieldEvent &Earlier) {
           return Earlier.Kind == FieldEvent::Form::Fills &&
                  Earlier.Path == Release.Path &&
                  !Body[Branch].Range.contains(Body[Earlier.At].Range);
         });
}

static bool handsOnField(const ValueFlow &Flow, const Teardown &Of) {
  const Function &Body = Flow.Body;
  return any_of(Flow.Order, [&](NodeId Id) {
    if (Body[Id].Kind != NodeKind::Load || !Flow.In.typeOf(Id).isPointer())
      return false;
    FieldPath Read = Flow.pathOfPlace(Body.child(Id, 0));
    return Read.IsIndirect && Read.Variable == Flow.canonical(Of.Variable) &&
           any_of(Flow.sinksOf(Id), [&](const ValueFlow::Sink &To) {
             return To.Kind == ValueFlow::Fate::Kept &&
                    Body[To.At].ChildCount > 2 && Flow.hasContainer(To.At);
           });
  });
}

void Ownership::noteFields(const ValueFlow &Flow, ArrayRef<FieldEvent> Events) {
  using Form = FieldEvent::Form;
  const Function &Body = Flow.Body;
  for (const FieldEvent &One : Events) {
    FieldHabits *Habits = habitsOfPlace(Flow, One.Place);
    if (!Habits)
      continue;
    Habits->Borrows |= One.MayLend;
    if (One.Kind == Form::Fills && !One.MayLend && !Habits->Filled) {
      Habits->Filled = {Flow.In.Id, One.At};
      Habits->InnerOffset = One.InnerOffset;
    }
    // A constructor may take the block as an argument.
    if (Body[One.At].Kind == NodeKind::Assign &&
        Body.child(One.At, 0) == One.Place && One.InnerOffset == 0 &&
        One.Kind != Form::Fills) {
      NodeId Value = Body.child(One.At, 1);
      bool MayTake = !Flow.In.Links.Contents->pointee(Body[Value].Type).IsConst;
      Habits->Borrows |=
          (Flow.sourcesOf(Value, One.At) &
           ~(MayTake ? ValueFlow::New | ValueFlow::Parameter : 0)) != 0;
    }
    if (One.Kind != Form::Releases)
      continue;
    bool IsReplaced =
        isTakenBack(Flow, Events, One) ||
        std::any_of(&One, Events.end(), [&](const FieldEvent &Later) {
          return Later.Kind == Form::Fills && Later.Path == One.Path;
        });
    if (!Habits->Released || (!IsReplaced && !Habits->IsEmptied))
      Habits->Released = {Flow.In.Id, One.At};
    for (NodeId Part = One.Place; Habits && !IsReplaced;
         Habits = habitsOfPlace(Flow, Part)) {
      Habits->IsEmptied = true;
      Part = Body[Part].Kind == NodeKind::Member ? Body.child(Part, 0) : NoId;
    }
  }
  for (NodeId Id : Flow.Order)
    noteOtherUse(Flow, Id);
  noteReaders(Flow, Events);
  const Unit &Contents = *Flow.In.Links.Contents;
  for (const Teardown &One : teardownsOf(Flow, Events)) {
    Destructor &Best =
        Destructors[Contents.string(Contents.Types[One.Record].Tag)];
    if (std::tuple Share(One.ReleasesStruct,
                         One.ReleasesStruct && !handsOnField(Flow, One),
                         One.Releases.size());
        Share > Best.Share)
      Best = {Flow.In.Id, Share,
              Flow.canonical(One.Variable) < Body.ParameterCount
                  ? Flow.canonical(One.Variable)
                  : 0};
  }
}

/// Whether the variable is a parameter, or a field of one.
static bool isGiven(const ValueFlow &Flow, uint32_t Index) {
  const Function &Body = Flow.Body;
  return (Flow.sourcesOfVariable(Index) & ValueFlow::Parameter) != 0 ||
         any_of(Flow.valuesOf(Index), [&](NodeId Value) {
           Value = Body.uncast(Value);
           return Body[Value].Kind == NodeKind::Load &&
                  Flow.pathOfPlace(Body.child(Value, 0)).Variable <
                      Body.ParameterCount;
         });
}

/// The call that releases the variable, or the field that it was read from.
static NodeId releaseOf(const ValueFlow &Flow, uint32_t Index) {
  const Function &Body = Flow.Body;
  ValueFlow::Sinks To = Flow.sinksOfVariable(Index);
  if (const auto *Freed = ValueFlow::find(To, ValueFlow::Fate::Released))
    return Freed->At;
  for (NodeId Id : Flow.Order)
    if (Body[Id].Kind == NodeKind::Call && Flow.contractOf(Id).destroys(0) &&
        Body[Id].ChildCount == 2 && Flow.valuesOf(Index).size() == 1 &&
        Body.shapeOf(Body.uncast(Body.child(Id, 1))) ==
            Body.shapeOf(Body.uncast(Flow.valuesOf(Index)[0])))
      return Id;
  return NoId;
}

std::vector<Teardown> teardownsOf(const ValueFlow &Flow,
                                  ArrayRef<FieldEvent> Events) {
  const Function &Body = Flow.Body;
  const Unit &Contents = *Flow.In.Links.Contents;
  std::vector<Teardown> Found;
  if (Contents.Types[Body.Result].isPointer())
    return Found;
  for (uint32_t Index = 0; Index < Body.Variables.size(); ++Index) {
    const Type &Declared = Contents.Types[Body.Variables[Index].Type];
    bool IsLocal = !Declared.isPointer();
    Teardown New{
        Index, IsLocal ? Body.Variables[Index].Type : Declared.Element, {}};
    if (Contents.Types[New.Record].Kind != TypeKind::Record)
      continue;
    bool IsBuilt = false;
    for (const FieldEvent &One : Events) {
      if (One.Path.Variable != Flow.canonical(Index) || One.Place == NoId)
        continue;
      IsBuilt |= One.Kind == FieldEvent::Form::Fills;
      if (One.Kind == FieldEvent::Form::Releases &&
          (!IsLocal || Body[One.Place].Kind == NodeKind::Member) &&
          !is_contained(New.Releases, One.At))
        New.Releases.push_back(One.At);
    }
    if (!IsLocal && (IsBuilt || !isGiven(Flow, Index)))
      continue;
    NodeId Freed = IsLocal ? NoId : releaseOf(Flow, Index);
    New.ReleasesStruct = Freed != NoId && Flow.contractOf(Freed).Fields.empty();
    // A destructor that releases no field does next to nothing else.
    bool IsPlain =
        Index < Body.ParameterCount &&
        Flow.Order.size() <= MaxPlainDestructor &&
        !Body.any(Body.Body, [&](NodeId Id) { return Body[Id].isLoop(); });
    if (New.ReleasesStruct ? New.Releases.empty() && !IsPlain
                           : Freed != NoId || New.Releases.size() < 2)
      continue;
    if (New.ReleasesStruct)
      New.Releases.push_back(Freed);
    Found.push_back(std::move(New));
  }
  return Found;
}

} // namespace heapmend

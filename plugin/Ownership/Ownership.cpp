// The inference of contracts.

#include "Ownership/Ownership.h"
#include "Support/Hash.h"
#include <deque>

using namespace llvm;

namespace heapmend {

using Fate = ValueFlow::Fate;

uint64_t Contract::digest() const {
  uint64_t Hash =
      mixed(mixed(WriteSet, Kept, Released, Written, Returned), Destroyed,
            PassedThrough, Borrowed, ReturnsOwned, MayLend, Parent, Acquires,
            IsTested, IsTrusted, MayJump, DeclaredTaken, DeclaredLending);
  Hash = mixed(Hash, GivesReference, Holds);
  for (const FieldEffect &One : Fields)
    Hash =
        mixed(Hash, One.Argument, One.BitOffset, One.Fills, One.MayRelease,
              One.Condition, One.IsCertain, One.OutlastsFailure, One.MayLend);
  return Hash;
}

static Contract contractFrom(const FunctionFacts &Known) {
  Contract Made;
  Made.Kept = Known.Kept;
  Made.Released = Known.Released;
  Made.Written = Known.Written;
  Made.Returned = Known.Returned;
  if (!Known.has(FunctionFacts::WritesAnywhere)) {
    for (MemoryLocation Place : Known.Writes)
      Made.WriteSet = mixed(Made.WriteSet, Place);
    Made.WriteSet |= 1;
  }
  Made.Acquires = Known.has(FunctionFacts::Acquires);
  return Made;
}

void Ownership::start(const Program &Linked, ProcedureId Id) {
  ProcedureId Stated = Facts.staticFacts().contractOf(Id);
  Contract &Own = Contracts[Id] = contractFrom(
      Facts[Stated == NoId || Linked.definition(Id) ? Id : Stated]);
  // What a `...` formats has no bits of its own.
  if (Linked.declaration(Id).has(Callee::PrintfLike))
    for (size_t Index = Linked.declaration(Id).Parameters.size();
         Index <= LastArgument; ++Index)
      for (Origins *Of : {&Own.Kept, &Own.Released, &Own.Returned})
        *Of &= ~(pointeeOf(Index) | contentsOf(Index));
  // A library reads a constant buffer that comes with its length.
  if (const Callee &Declared = Linked.declaration(Id);
      Declared.has(Callee::System) && !Linked.definition(Id)) {
    const Unit &Contents = Linked.unitOf(Id);
    ArrayRef<TypeId> Types = Declared.Parameters;
    for (size_t Index = 0; Index + 1 < Types.size() && Index < 32; ++Index)
      if (Contents.Types[Types[Index]].isPointer() &&
          Contents.pointee(Types[Index]).IsConst &&
          Contents.pointee(Types[Index]).Size <= 1 &&
          Contents.Types[Types[Index + 1]].isInteger())
        Own.Borrowed |= 1U << Index;
  }
  Own.MayJump =
      !Linked.definition(Id) || Facts.process().has(Id, ProcessFacts::Jumps);
  Intrinsic Kind = Linked[Id].Builtin;
  Own.ReturnsOwned = Kind == Intrinsic::Acquire;
  Own.Destroyed = Kind == Intrinsic::Release;
  Own.PassedThrough = Kind != Intrinsic::None && Own.Returned == pointeeOf(0);
}

Contract Ownership::ofCall(const FunctionView &In, NodeId Call) const {
  SmallVector<ProcedureId, 1> Targets = Facts.targetsOf(In, Call);
  if (const heapmend::Targets *Stored =
          Facts.staticFacts().targetsOf(In.Linked, In.Links, In.Body, Call);
      Stored && Targets.size() > 1 && Stored->Likely != NoId)
    Targets = {Facts.contractOr(Stored->Likely)};
  if (Targets.empty())
    return Unknown;
  for (ProcedureId &Id : Targets)
    if (StringRef Name = subjectOfContract(In.Linked, Id); !Name.empty())
      if (ProcedureId Model = In.Linked.resolve(In.Linked[In.Id].Unit, Name);
          Model != NoId)
        Id = Model;
  Contract All = (*this)[Targets[0]];
  for (ProcedureId Id : drop_begin(Targets)) {
    const Contract &Next = (*this)[Id];
    All.Kept |= Next.Kept;
    All.Released |= Next.Released;
    All.Written |= Next.Written;
    All.Returned |= Next.Returned;
    All.Acquires |= Next.Acquires;
    All.Borrowed = 0;
    All.Parent = NoId;
    All.Destroyed &= Next.Destroyed;
    All.PassedThrough &= Next.PassedThrough;
    All.ReturnsOwned &= Next.ReturnsOwned;
    All.GivesReference |= Next.GivesReference;
    All.Holds &= Next.Holds;
    All.Fields.clear();
  }
  return All;
}

/// A destructor releases its argument, and has no other use for it.
void Ownership::findDestroyed(const ValueFlow &Flow) {
  const Function &Body = Flow.Body;
  const Type &Result = Flow.In.Links.Contents->Types[Body.Result];
  Contract &Own = Contracts[Flow.In.Id];
  for (uint32_t Index = 0; Index < std::min(Body.ParameterCount, 32U);
       ++Index) {
    if (Result.isAggregate() ||
        !Flow.In.Links.Contents->Types[Body.Variables[Index].Type].isPointer())
      continue;
    ValueFlow::Sinks To = Flow.sinksOfVariable(Index);
    if (!Result.isPointer() && ValueFlow::find(To, Fate::Released) &&
        none_of(To, [&](const ValueFlow::Sink &One) {
          return One.Kind == Fate::Stored ||
                 (One.Kind == Fate::Kept && Result.Kind != TypeKind::Void &&
                  Flow.hasContainer(One.At));
        }))
      Own.Destroyed |= 1U << Index;
    if (Flow.In.Linked.isModel(Flow.In.Id) &&
        ValueFlow::find(To, Fate::Returned))
      Own.PassedThrough |= 1U << Index;
  }
}

/// Whether it takes a block out of a field, and returns that.
static bool handsOver(const ValueFlow &Flow, ArrayRef<FieldEvent> Events) {
  auto IsReset = [&](const FieldEvent &One, bool ByReturn) {
    return One.Kind == FieldEvent::Form::Resets &&
           (Flow.Body[One.At].Kind == NodeKind::Return) == ByReturn;
  };
  return any_of(Events, [&](const FieldEvent &Given) {
    return IsReset(Given, true) &&
           std::any_of(&Given, Events.end(), [&](const FieldEvent &Later) {
             return IsReset(Later, false) && Later.Path == Given.Path;
           });
  });
}

static unsigned sourcesOfResult(const ValueFlow &Flow, uint32_t Absent = NoId) {
  unsigned From = 0;
  for (NodeId Id : Flow.Order)
    if (Flow.Body[Id].Kind == NodeKind::Return && Flow.Body[Id].ChildCount == 1)
      From |= Flow.sourcesOf(Flow.Body.child(Id, 0), Id, Absent);
  return From;
}

/// The less that its body shows, the more its callers have to.
bool Ownership::returnsOwned(const FunctionEvents &Of, unsigned From) const {
  const FunctionView &In = Of.Flow.In;
  const ResultHabits &Seen = Results[In.Id];
  if (From == ValueFlow::New ||
      (From == ValueFlow::Borrowed && handsOver(Of.Flow, Of.Events)))
    return Seen.Released != 0 || Seen.Dropped <= 2 || In.Linked.isModel(In.Id);
  constexpr unsigned Made = ValueFlow::New | ValueFlow::Offered;
  if ((From & Made) != 0 && (From & ~(Made | ValueFlow::Foreign)) == 0 &&
      Seen.Released + Seen.Adopted >=
          std::max<unsigned>(Seen.Dropped, (From & ValueFlow::Foreign) != 0))
    return true;
  return (From & (ValueFlow::Literal | ValueFlow::Parameter |
                  ValueFlow::Shared)) == 0 &&
         Contracts[In.Id].Acquires &&
         Seen.Released >=
             std::max({2U, 3 * (Seen.Dropped + Seen.Offered), Seen.Stored});
}

void Ownership::findOwnerOfResult(const FunctionEvents &Of) {
  const ValueFlow &Flow = Of.Flow;
  const Unit &Contents = *Flow.In.Links.Contents;
  Contract &Own = Contracts[Flow.In.Id];
  unsigned From =
      Contents.Types[Flow.Body.Result].isPointer() ? sourcesOfResult(Flow) : 0;
  Own.ReturnsOwned = From != 0 && returnsOwned(Of, From);
  Own.MayLend =
      (From & ValueFlow::Borrowed) != 0 && (From & ValueFlow::New) != 0;
  Own.Parent = NoId;
  if (From != ValueFlow::Shared && From != ValueFlow::Entered)
    return;
  for (uint32_t Index = 0; Index < Flow.Body.ParameterCount; ++Index)
    if (Contents.Types[Flow.Body.Variables[Index].Type].isPointer() &&
        sourcesOfResult(Flow, Index) == ValueFlow::New) {
      Own.ReturnsOwned = false;
      Own.Parent = Index;
    }
}

/// A getter's reference is its caller's if the callers mostly see to theirs.
void Ownership::findReferences(const ValueFlow &Flow) {
  ProcedureId Id = Flow.In.Id;
  Contract &Own = Contracts[Id];
  Own.GivesReference =
      Own.ReturnsOwned && any_of(Flow.Order, [&](NodeId Call) {
        return Flow.Body[Call].Kind == NodeKind::Call &&
               Flow.contractOf(Call).GivesReference &&
               ValueFlow::find(Flow.sinksOf(Call), Fate::Returned);
      });
  const ReferenceCount *Count = Counts.usedBy(Id);
  if (!Count)
    return;
  const ResultHabits &Seen = Results[Id];
  Own.Holds = Count->Holders.count(Id) != 0;
  Own.Destroyed |= Count->Droppers.count(Id);
  if (Count->Getters.count(Id) != 0 &&
      Seen.Released >= std::max(1U, Seen.Dropped))
    Own.ReturnsOwned = Own.GivesReference = true;
}

bool Ownership::destructorReleases(StringRef Record, int64_t BitOffset) const {
  Destructor Own = Destructors.lookup(Record);
  return Own.In != NoId &&
         any_of(Contracts[Own.In].Fields, [&](const FieldEffect &One) {
           return One.Argument == Own.Argument && One.BitOffset == BitOffset &&
                  One.MayRelease;
         });
}

/// By names, which stay the same from run to run.
void Ownership::hashInvariants(const Program &Linked) {
  auto NameOf = [&](ProcedureId Id) {
    return Id == NoId ? 0 : hashOfBytes(Linked[Id].Name);
  };
  for (const CountedArray &One : Arrays) {
    uint64_t Key = mixed(One.Array, One.Count, One.Element);
    for (ProcedureId Id : One.Sweepers)
      Invariants += mixed(Key, NameOf(Id));
    for (ProgramPoint Point : One.Spoilers)
      Invariants += mixed(Key, 1, NameOf(Point.In));
  }
  for (const auto &[Place, One] : Counts.all()) {
    Invariants += mixed(Place, NameOf(One.Spoiler.In));
    for (auto [Id, Spoiler] : One.Getters)
      Invariants += mixed(Place, NameOf(Id), Spoiler.Node);
  }
  for (const auto &[Place, Habits] : Fields)
    if (Habits.Released)
      Invariants += mixed(Place, Habits.Borrows, bool(Habits.Walked));
  for (const auto &One : Destructors)
    Invariants += mixed(hashOfBytes(One.first()), NameOf(One.second.In));
}

void Ownership::overrule(const Program &Linked, ProcedureId Id,
                         const OwnershipOverrides &Overrides) {
  const std::string &Name = Linked[Id].Name;
  Contract &Own = Contracts[Id];
  if (auto Said = Overrides.ReturnsOwned.find(Name);
      Said != Overrides.ReturnsOwned.end()) {
    Own.ReturnsOwned = Said->second;
    Own.Parent = NoId;
    Own.DeclaredLending = !Said->second;
  }
  auto BitsIn = [&](const std::map<std::string, uint32_t> &Said) {
    return Said.count(Name) != 0 ? Said.at(Name) : 0;
  };
  uint32_t Takes = Own.DeclaredTaken = BitsIn(Overrides.Takes);
  uint32_t Borrows = BitsIn(Overrides.Borrows);
  Own.Destroyed &= ~Borrows;
  Own.Borrowed &= ~Takes;
  for (unsigned Index = 0; Index < 32 && (Takes | Borrows) != 0; ++Index) {
    if ((Takes >> Index & 1) != 0)
      Own.Kept |= pointeeOf(Index);
    if ((Borrows >> Index & 1) != 0)
      for (Origins *Of : {&Own.Kept, &Own.Released, &Own.Returned})
        *Of &= ~pointeeOf(Index);
  }
}

Ownership::Ownership(const Program &Linked, const CallGraph &Calls,
                     const ProgramFacts &Facts,
                     const OwnershipOverrides &Overrides)
    : Facts(Facts), Arrays(findCountedArrays(Linked, Facts)),
      Counts(Linked, Facts), Unknown(contractFrom(FunctionFacts::unknown())),
      Contracts(Linked.procedures().size()), Results(Contracts.size()),
      IsRepeated(Contracts.size()), IsEntry(Contracts.size()) {
  for (ProcedureId Id = 0; Id < Contracts.size(); ++Id) {
    start(Linked, Id);
    overrule(Linked, Id, Overrides);
  }
  // Models come first, since a hook may lead to one against the order.
  std::deque<FunctionView> Views;
  std::deque<FunctionEvents> All;
  for (bool OfModels : {true, false})
    for (ProcedureId Id : Calls.order())
      if (Linked.isModel(Id) == OfModels && Linked.definition(Id)->Body != NoId)
        All.push_back(
            {{Views.emplace_back(FunctionView::of(Linked, Id)), *this}, {}});
  std::vector<const FunctionEvents *> OfProject;
  for (const FunctionEvents &One : All)
    if (Linked.isProjectCode(One.Flow.In.Id))
      OfProject.push_back(&One);

  auto Infer = [&] {
    for (FunctionEvents &One : All) {
      ProcedureId Id = One.Flow.In.Id;
      One.Flow.updateIndirectCalls();
      findDestroyed(One.Flow);
      One.Events = fieldEventsOf(One.Flow);
      findOwnerOfResult(One);
      findReferences(One.Flow);
      Contracts[Id].Fields = fieldEffectsOf(One.Flow, One.Events);
      overrule(Linked, Id, Overrides);
    }
  };
  Infer();
  countResults(OfProject, Results);
  for (auto [Own, Seen] : zip(Contracts, Results)) {
    Own.IsTested = Seen.Tested >= std::max(4U, 4 * Seen.Untested);
    Own.IsTrusted = Seen.Trusted >= 2 && !Seen.IsTestedInMain;
  }
  for (const FunctionEvents *One : OfProject)
    findBorrowedArguments(One->Flow, Contracts);
  // Now it knows what callers show, and the other functions of a cycle.
  Infer();
  Cleared = findHabitualFills(OfProject, Contracts);
  for (const FunctionEvents &One : All)
    if (const Unit &Contents = *One.Flow.In.Links.Contents;
        Contracts[One.Flow.In.Id].ReturnsOwned)
      Constructed.insert(
          Contents.string(Contents.pointee(One.Flow.Body.Result).Tag));
  for (const FunctionEvents *One : OfProject)
    noteFields(One->Flow, One->Events);
  findRepetition(Linked, Calls, OfProject);
  for (const LinkedUnit &Links : Linked.units())
    for (const Global &Declared : Links.Contents->Globals)
      for (const InitialValue &Value : Declared.Initialiser)
        if (Value.Kind == InitialValue::Form::Global)
          Fields[locationOfGlobal(Linked, Links.Globals[Value.Ref])].Borrows =
              true;
  for (const auto &[Name, Owns] : Overrides.Owns) {
    FieldHabits &Own = Fields[locationOfField(Name)];
    Own.Name = Name;
    Own.IsDeclaredOwner = Owns;
    Own.Borrows = !Owns;
    Own.IsEmptied |= !Owns;
  }
  hashInvariants(Linked);
}

} // namespace heapmend

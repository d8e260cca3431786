// The inference of contracts.

#include "Conventions/Ownership.h"
#include "Support/Hash.h"
#include <deque>
#include <set>

using namespace llvm;

namespace heapmend {

using Fate = ValueFlow::Fate;

/// Past this many calls from a loop or a callback, it is anyone's guess.
static constexpr unsigned MaxRepeatedDepth = 2;

uint64_t Contract::digest() const {
  uint64_t Hash =
      mixed(mixed(Kept, Released, Written, Returned), Destroyed, PassedThrough,
            ReturnsOwned, Acquires, DeclaredTaken, DeclaredLending);
  for (const FieldEffect &One : Fields)
    Hash = mixed(Hash, One.Argument, One.BitOffset, One.Fills, One.MayRelease,
                 One.Condition, One.IsCertain);
  return Hash;
}

static Contract contractFrom(const FunctionFacts &Known) {
  Contract Made;
  Made.Kept = Known.Kept;
  Made.Released = Known.Released;
  Made.Written = Known.Written;
  Made.Returned = Known.Returned;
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
  Intrinsic Kind = Linked[Id].Builtin;
  Own.ReturnsOwned = Kind == Intrinsic::Acquire;
  Own.Destroyed = Kind == Intrinsic::Release;
  Own.PassedThrough = Kind != Intrinsic::None && Own.Returned == pointeeOf(0);
}

Contract Ownership::ofCall(const FunctionView &In, NodeId Call) const {
  SmallVector<ProcedureId, 1> Targets = Facts.targetsOf(In, Call);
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
    All.Destroyed &= Next.Destroyed;
    All.PassedThrough &= Next.PassedThrough;
    All.ReturnsOwned &= Next.ReturnsOwned;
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
    if (!Result.isPointer() && ValueFlow::find(To, Fate::Released))
      Own.Destroyed |= 1U << Index;
    if (Flow.In.Linked.isModel(Flow.In.Id) &&
        ValueFlow::find(To, Fate::Returned))
      Own.PassedThrough |= 1U << Index;
  }
}

static bool hasOneValue(const ValueFlow &Flow, NodeId Read) {
  uint32_t Index = Flow.Body.variableRead(Flow.Body.uncast(Read));
  return Index == NoId || count_if(Flow.valuesOf(Index), [&](NodeId Value) {
                            return Flow.sourcesOf(Value) != 0;
                          }) <= 1;
}

void Ownership::countResults(const ValueFlow &Flow) {
  const FunctionView &In = Flow.In;
  for (NodeId Id : Flow.Order) {
    if (In.Body[Id].Kind != NodeKind::Call || !In.typeOf(Id).isPointer() ||
        In.Body.directCallee(Id) == NoId)
      continue;
    ResultHabits &Seen = Results[In.Links.Callees[In.Body.directCallee(Id)]];
    ValueFlow::Sinks To = Flow.sinksOf(Id);
    const ValueFlow::Sink *Freed = ValueFlow::find(To, Fate::Released);
    // That release may be meant for another value of the variable, or take the
    // object out of a container.
    if (Freed && (In.Body[Freed->At].ChildCount != 2 ||
                  !hasOneValue(Flow, In.Body.child(Freed->At, 1))))
      continue;
    if (!Freed && !ValueFlow::find(To, Fate::Returned))
      ++(ValueFlow::find(To, Fate::Stored) ? Seen.Stored : Seen.Dropped);
    if (Freed && Seen.Released++ == 0)
      Seen.Example = {In.Id, Freed->At};
  }
}

/// Whether it takes a block out of a field, and returns that.
static bool handsOver(const ValueFlow &Flow) {
  std::vector<FieldEvent> Events = fieldEventsOf(Flow);
  auto IsReset = [&](const FieldEvent &One, bool ByReturn) {
    return One.Kind == FieldEvent::Form::Resets &&
           (Flow.Body[One.At].Kind == NodeKind::Return) == ByReturn;
  };
  return any_of(Events, [&](const FieldEvent &Given) {
    return IsReset(Given, true) &&
           std::any_of(&Given, &std::as_const(Events).back() + 1,
                       [&](const FieldEvent &Later) {
                         return IsReset(Later, false) &&
                                Later.Path == Given.Path;
                       });
  });
}

/// The less that its body shows, the more its callers have to.
bool Ownership::returnsOwned(const ValueFlow &Flow) const {
  const Function &Body = Flow.Body;
  if (!Flow.In.Links.Contents->Types[Body.Result].isPointer())
    return false;
  unsigned From = 0;
  for (NodeId Id : Flow.Order)
    if (Body[Id].Kind == NodeKind::Return && Body[Id].ChildCount == 1)
      From |= Flow.sourcesOf(Body.child(Id, 0), Id);
  const ResultHabits &Seen = Results[Flow.In.Id];
  if (From == ValueFlow::New ||
      (From == ValueFlow::Borrowed && handsOver(Flow)))
    return Seen.Released != 0 || Seen.Dropped <= 2 ||
           Flow.In.Linked.isModel(Flow.In.Id);
  return (From & (ValueFlow::Literal | ValueFlow::Parameter)) == 0 &&
         Contracts[Flow.In.Id].Acquires &&
         Seen.Released >= std::max({2U, 3 * Seen.Dropped, Seen.Stored});
}

/// Whether the release follows the call, whatever the call's result.
static bool followsAlways(const ValueFlow &Flow, NodeId Call, NodeId Release) {
  const Function &Body = Flow.Body;
  NodeId Block = Flow.Parents[Flow.Parents[Release]];
  return Body[Block].Kind == NodeKind::Block &&
         Body[Block].Range.contains(Body[Call].Range) &&
         Body[Call].Range.End <= Body[Release].Range.Begin &&
         Body[Call].has(Node::Ignored);
}

/// What one caller frees after a call, the callee has not kept.
static void findBorrowedText(const ValueFlow &Flow,
                             MutableArrayRef<Contract> Contracts) {
  const Function &Body = Flow.Body;
  for (NodeId Call : Flow.Order) {
    if (Body[Call].Kind != NodeKind::Call || Body.directCallee(Call) == NoId)
      continue;
    Contract &Called =
        Contracts[Flow.In.Links.Callees[Body.directCallee(Call)]];
    // A container may copy for one caller and keep for another.
    if (Called.Written != 0 || Flow.In.typeOf(Call).isPointer())
      continue;
    for (NodeId Given : Body.children(Call).drop_front()) {
      uint32_t Variable = Body.variableRead(Body.uncast(Given));
      unsigned Index = Flow.indexOf(Call, Given);
      if (Variable == NoId || Index >= LastArgument || !Called.mayTake(Index) ||
          Called.destroys(Index) || (Called.DeclaredTaken >> Index & 1) != 0 ||
          !Flow.In.typeOf(Given).isPointer() ||
          !Flow.In.Links.Contents->pointee(Body[Given].Type).IsConst ||
          !hasOneValue(Flow, Given))
        continue;
      if (any_of(Flow.sinksOfVariable(Variable), [&](ValueFlow::Sink One) {
            return One.Kind == Fate::Released &&
                   followsAlways(Flow, Call, One.At);
          }))
        for (Origins *Of : {&Called.Kept, &Called.Released})
          *Of &= ~pointeeOf(Index);
    }
  }
}

/// A call that may fill a struct on the stack is taken to do so, if most of
/// those who make it clear the struct afterwards.
static void findHabitualFills(ArrayRef<const ValueFlow *> Flows,
                              MutableArrayRef<Contract> Contracts) {
  /// By callee and argument: the callers, and those of them that clear.
  std::map<std::pair<ProcedureId, uint32_t>, std::pair<unsigned, unsigned>>
      Counts;
  for (const ValueFlow *Flow : Flows) {
    std::vector<FieldEvent> Events = fieldEventsOf(*Flow);
    std::set<std::pair<ProcedureId, uint32_t>> Seen;
    for (const FieldEvent &One : Events) {
      if (One.Kind != FieldEvent::Form::Fills || One.IsCertain ||
          One.Path.Variable == NoId || One.Path.IsIndirect ||
          Flow->Body.directCallee(One.At) == NoId)
        continue;
      std::pair Key(Flow->In.Links.Callees[Flow->Body.directCallee(One.At)],
                    One.Argument);
      if (!Seen.insert(Key).second)
        continue;
      ++Counts[Key].first;
      Counts[Key].second += any_of(Events, [&](const FieldEvent &Other) {
        return Other.Kind == FieldEvent::Form::Releases && Other.At != One.At &&
               &Other > &One && Other.Path == One.Path;
      });
    }
  }
  for (auto [Key, Callers] : Counts) {
    auto Own = make_filter_range(Contracts[Key.first].Fields,
                                 [Index = Key.second](FieldEffect &One) {
                                   return One.Argument == Index;
                                 });
    // One that releases more than it fills is itself a kind of clean-up.
    int Balance = 0;
    for (const FieldEffect &One : Own)
      Balance += One.Fills ? 1 : -int(One.MayRelease);
    for (FieldEffect &One : Own)
      One.IsCertain |= Balance > 0 && Callers.second >= 2 &&
                       3 * Callers.second >= 2 * Callers.first;
  }
}

void Ownership::overrule(const Program &Linked, ProcedureId Id,
                         const OwnershipOverrides &Overrides) {
  const std::string &Name = Linked[Id].Name;
  Contract &Own = Contracts[Id];
  if (auto Said = Overrides.ReturnsOwned.find(Name);
      Said != Overrides.ReturnsOwned.end()) {
    Own.ReturnsOwned = Said->second;
    Own.DeclaredLending = !Said->second;
  }
  auto BitsIn = [&](const std::map<std::string, uint32_t> &Said) {
    return Said.count(Name) != 0 ? Said.at(Name) : 0;
  };
  uint32_t Takes = Own.DeclaredTaken = BitsIn(Overrides.Takes);
  uint32_t Borrows = BitsIn(Overrides.Borrows);
  Own.Destroyed &= ~Borrows;
  for (unsigned Index = 0; Index < 32 && (Takes | Borrows) != 0; ++Index) {
    if ((Takes >> Index & 1) != 0)
      Own.Kept |= pointeeOf(Index);
    if ((Borrows >> Index & 1) != 0)
      for (Origins *Of : {&Own.Kept, &Own.Released, &Own.Returned})
        *Of &= ~pointeeOf(Index);
  }
}

void Ownership::findRepetition(const Program &Linked, const CallGraph &Calls,
                               ArrayRef<const ValueFlow *> Flows) {
  BitVector IsCallback(Contracts.size());
  for (const LinkedUnit &Links : Linked.units())
    for (const Global &Declared : Links.Contents->Globals)
      for (const InitialValue &Value : Declared.Initialiser)
        if (Value.Kind == InitialValue::Form::Function)
          IsCallback.set(Links.Callees[Value.Ref]);
  for (const ValueFlow *Flow : Flows)
    for (NodeId Id : Flow->Order) {
      const Function &Body = Flow->Body;
      if (Body[Id].Kind != NodeKind::Function)
        continue;
      ProcedureId Named = Flow->In.Links.Callees[Body[Id].Ref];
      NodeId Around = Flow->Parents[Id];
      while (Around != NoId && Body[Around].Kind != NodeKind::Call)
        Around = Flow->Parents[Around];
      if (Around == NoId || Body.directCallee(Around) != Body[Id].Ref) {
        IsCallback.set(Named);
        // One that is handed to a call is run for each of something.
        if (Around != NoId)
          IsRepeated.set(Named);
        continue;
      }
      while (Around != NoId && (!Body[Around].isLoop() || Body[Around].Macro))
        Around = Flow->Parents[Around];
      if (Around != NoId)
        IsRepeated.set(Named);
    }
  for (unsigned Depth = 0; Depth < MaxRepeatedDepth; ++Depth) {
    BitVector Before = IsRepeated;
    for (ProcedureId Id : Calls.order())
      if (any_of(Calls.callers(Id), [&](ProcedureId By) { return Before[By]; }))
        IsRepeated.set(Id);
  }
  for (ProcedureId Id : Calls.order())
    IsEntry[Id] = !IsCallback[Id] && Calls.callers(Id).empty() &&
                  !Linked.declaration(Id).has(Callee::Static);
}

Ownership::Ownership(const Program &Linked, const CallGraph &Calls,
                     const ProgramFacts &Facts,
                     const OwnershipOverrides &Overrides)
    : Facts(Facts), Unknown(contractFrom(FunctionFacts::unknown())),
      Contracts(Linked.procedures().size()), Results(Contracts.size()),
      IsRepeated(Contracts.size()), IsEntry(Contracts.size()) {
  for (ProcedureId Id = 0; Id < Contracts.size(); ++Id) {
    start(Linked, Id);
    overrule(Linked, Id, Overrides);
  }
  // Models come first, since a hook may lead to one against the order.
  std::deque<FunctionView> Views;
  std::deque<ValueFlow> Flows;
  for (bool OfModels : {true, false})
    for (ProcedureId Id : Calls.order())
      if (Linked.isModel(Id) == OfModels && Linked.definition(Id)->Body != NoId)
        Flows.emplace_back(Views.emplace_back(FunctionView::of(Linked, Id)),
                           *this);
  std::vector<const ValueFlow *> OfProject;
  for (const ValueFlow &Flow : Flows)
    if (Linked.isProjectCode(Flow.In.Id))
      OfProject.push_back(&Flow);

  // The second round knows the destructors, what callers release, and the
  // other functions of a cycle.
  for (bool IsLast : {false, true}) {
    for (ValueFlow &Flow : Flows) {
      Flow.updateIndirectCalls();
      findDestroyed(Flow);
      Contracts[Flow.In.Id].ReturnsOwned = returnsOwned(Flow);
      Contracts[Flow.In.Id].Fields = fieldEffectsOf(Flow, fieldEventsOf(Flow));
      overrule(Linked, Flow.In.Id, Overrides);
      if (const Unit &Contents = *Flow.In.Links.Contents;
          IsLast && Contracts[Flow.In.Id].ReturnsOwned)
        Constructed.insert(
            Contents.string(Contents.pointee(Flow.Body.Result).Tag));
    }
    if (IsLast)
      break;
    for (const ValueFlow *Flow : OfProject) {
      countResults(*Flow);
      findBorrowedText(*Flow, Contracts);
    }
  }
  findHabitualFills(OfProject, Contracts);
  for (const ValueFlow *Flow : OfProject)
    noteFields(*Flow);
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
}

} // namespace heapmend

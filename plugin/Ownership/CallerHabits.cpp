#include "Ownership/CallerHabits.h"
#include <map>
#include <set>
#include <unordered_set>

using namespace llvm;

namespace heapmend {

using Fate = ValueFlow::Fate;

static bool hasOneValue(const ValueFlow &Flow, NodeId Read) {
  uint32_t Index = Flow.Body.variableRead(Flow.Body.uncast(Read));
  return Index == NoId || count_if(Flow.valuesOf(Index), [&](NodeId Value) {
                            return Flow.sourcesOf(Value) != 0;
                          }) <= 1;
}

static std::unordered_set<MemoryLocation>
releasedFields(ArrayRef<const FunctionEvents *> All) {
  std::unordered_set<MemoryLocation> Found;
  for (const FunctionEvents *Own : All)
    for (const FieldEvent &One : Own->Events)
      if (One.Kind == FieldEvent::Form::Releases && One.Place != NoId &&
          One.Argument == NoId)
        Found.insert(Own->Flow.In.locationOf(One.Place));
  Found.erase(AnyLocation);
  return Found;
}

void countResults(ArrayRef<const FunctionEvents *> Callers,
                  MutableArrayRef<ResultHabits> Into) {
  std::unordered_set<MemoryLocation> Owners = releasedFields(Callers);
  for (const FunctionEvents *Caller : Callers) {
    const ValueFlow &Flow = Caller->Flow;
    const FunctionView &In = Flow.In;
    auto IsAdoption = [&](const ValueFlow::Sink &One) {
      return One.Kind == Fate::Stored &&
             In.Body[One.At].Kind == NodeKind::Assign &&
             Owners.count(In.locationOf(In.Body.child(One.At, 0))) != 0;
    };
    for (NodeId Id : Flow.Order) {
      if (In.Body[Id].Kind != NodeKind::Call || !In.typeOf(Id).isPointer() ||
          In.Body.directCallee(Id) == NoId)
        continue;
      ResultHabits &Seen = Into[In.Links.Callees[In.Body.directCallee(Id)]];
      auto [IsRead, IsTested] = Flow.isReadAndTested(Id);
      if (IsRead && !IsTested && Seen.Trusted++ == 0)
        Seen.Trust = {In.Id, Id};
      Seen.IsTestedInMain |= IsTested && In.Linked[In.Id].Name == "main";
      if (IsTested && Seen.Tested++ == 0)
        Seen.Test = {In.Id, Id};
      ValueFlow::Sinks To = Flow.sinksOf(Id);
      Seen.Untested += !IsTested && !In.Body[Id].has(Node::Ignored) &&
                       !ValueFlow::find(To, Fate::Returned);
      if (const ValueFlow::Sink *Freed = ValueFlow::find(To, Fate::Released)) {
        // That release may be meant for another value of the variable, or take
        // the object out of a container.
        if (In.Body[Freed->At].ChildCount == 2 &&
            hasOneValue(Flow, In.Body.child(Freed->At, 1)) &&
            Seen.Released++ == 0)
          Seen.Example = {In.Id, Freed->At};
      } else if (!ValueFlow::find(To, Fate::Returned)) {
        Seen.Adopted += any_of(To, IsAdoption);
        ++(ValueFlow::find(To, Fate::Stored) ? Seen.Stored
           : To.empty()                      ? Seen.Dropped
                                             : Seen.Offered);
      }
    }
  }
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

/// Whether the call can put something into a container, which may copy for one
/// caller and keep for another.
static bool mayFillContainer(const ValueFlow &Flow, NodeId Call) {
  const FunctionView &In = Flow.In;
  return In.typeOf(Call).isPointer() ||
         (Flow.contractOf(Call).Written != 0 &&
          any_of(In.Body.children(Call).drop_front(), [&](NodeId Given) {
            return In.typeOf(Given).isPointer() &&
                   !In.Links.Contents->pointee(In.Body[Given].Type).IsConst;
          }));
}

void findBorrowedArguments(const ValueFlow &Caller,
                           MutableArrayRef<Contract> Contracts) {
  const Function &Body = Caller.Body;
  const FunctionView &In = Caller.In;
  for (NodeId Call : Caller.Order) {
    if (Body[Call].Kind != NodeKind::Call || Body.directCallee(Call) == NoId ||
        mayFillContainer(Caller, Call))
      continue;
    Contract &Called = Contracts[In.Links.Callees[Body.directCallee(Call)]];
    for (NodeId Given : Body.children(Call).drop_front()) {
      uint32_t Variable = Body.variableRead(Body.uncast(Given));
      unsigned Index = Caller.indexOf(Call, Given);
      if (Variable == NoId || Index >= LastArgument || !Called.mayTake(Index) ||
          Called.destroys(Index) || (Called.DeclaredTaken >> Index & 1) != 0 ||
          !In.typeOf(Given).isPointer() ||
          !In.Links.Contents->pointee(Body[Given].Type).IsConst ||
          !hasOneValue(Caller, Given))
        continue;
      if (any_of(Caller.sinksOfVariable(Variable), [&](ValueFlow::Sink One) {
            return One.Kind == Fate::Released &&
                   followsAlways(Caller, Call, One.At);
          }))
        Called.Borrowed |= 1U << Index;
    }
  }
}

namespace {

/// Of the functions that have a call fill a struct on their stack.
struct Clearing {
  unsigned All = 0;
  unsigned Clear = 0;

  void add(bool Clears) {
    ++All;
    Clear += Clears;
  }
  bool isHabit() const { return Clear >= 2 && 3 * Clear >= 2 * All; }
};

} // namespace

StringSet<> findHabitualFills(ArrayRef<const FunctionEvents *> Callers,
                              MutableArrayRef<Contract> Contracts) {
  using Parameter = std::pair<ProcedureId, uint32_t>;
  std::map<Parameter, Clearing> ByCallee;
  StringMap<Clearing> ByType;
  for (const FunctionEvents *Caller : Callers) {
    const FunctionView &In = Caller->Flow.In;
    const Unit &Contents = *In.Links.Contents;
    std::set<Parameter> Callees;
    std::map<uint32_t, bool> IsCleared; ///< By variable.
    for (const FieldEvent &One : Caller->Events) {
      if (One.Kind != FieldEvent::Form::Fills || One.Path.Variable == NoId ||
          One.Path.IsIndirect || In.Body[One.At].Kind != NodeKind::Call ||
          In.Body.directCallee(One.At) == NoId)
        continue;
      Parameter Key(In.Links.Callees[In.Body.directCallee(One.At)],
                    One.Argument);
      bool Clears = std::any_of(
          &One, &Caller->Events.back() + 1, [&](const FieldEvent &Later) {
            return Later.Kind == FieldEvent::Form::Releases &&
                   Later.At != One.At && Later.Path == One.Path;
          });
      IsCleared[One.Path.Variable] |= Clears;
      if (!One.IsCertain && Callees.insert(Key).second)
        ByCallee[Key].add(Clears);
    }
    for (auto [Variable, Clears] : IsCleared)
      if (const Type &Own = Contents.Types[In.Body.Variables[Variable].Type];
          Own.Kind == TypeKind::Record)
        ByType[Contents.string(Own.Tag)].add(Clears);
  }
  for (auto [Key, Counted] : ByCallee) {
    auto Own = make_filter_range(Contracts[Key.first].Fields,
                                 [Index = Key.second](FieldEffect &One) {
                                   return One.Argument == Index;
                                 });
    // One that releases more than it fills is itself a kind of clean-up.
    int Balance = 0;
    for (const FieldEffect &One : Own)
      Balance += One.Fills ? 1 : -int(One.MayRelease);
    for (FieldEffect &One : Own)
      One.IsCertain |= Balance > 0 && Counted.isHabit();
  }
  StringSet<> Cleared;
  for (const auto &Counted : ByType)
    if (Counted.second.isHabit())
      Cleared.insert(Counted.first());
  return Cleared;
}

} // namespace heapmend

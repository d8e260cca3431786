#include "Ownership/Counts.h"
#include "Facts/Flow/Interpreter.h"
#include "Ownership/Uncounted.h"
#include "SIL/Lowering.h"
#include "SIL/Reachability.h"
#include "Tree/Queries.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace llvm;

namespace heapmend {

namespace {

/// For one run over a getter, which is a look-up and little more, or over a
/// dropper that is not the last.
constexpr size_t MaxWorkPerRun = 50000;

/// The variable in `variable->count++` or `--variable->count`, or NoId.
uint32_t objectStepped(const FunctionView &In, NodeId Id, Operator Way) {
  const Function &Body = In.Body;
  if (Body[Id].Kind != NodeKind::Update || Body[Id].Op != Way ||
      Body[Body.child(Id, 0)].Kind != NodeKind::Member ||
      !In.typeOf(Id).isInteger())
    return NoId;
  const Node &Amount = Body[Body.uncast(Body.child(Id, 1))];
  NodeId Whole = wholeObject(Body, Body.child(Id, 0));
  return Amount.Kind == NodeKind::Constant && Amount.Value == 1 &&
                 Body[Whole].Kind == NodeKind::Dereference
             ? Body.variableRead(Body.uncast(Body.child(Whole, 0)))
             : NoId;
}

bool isFieldOf(const FunctionView &In, NodeId Id, MemoryLocation Field) {
  return In.Body[Id].Kind == NodeKind::Member && In.locationOf(Id) == Field;
}

/// Checks that a run which finds more than one reference only lowers the count.
struct DropperCheck : flow::Monitor {
  /// As the state's phase.
  static constexpr uint8_t Lowered = 1;
  /// Any integer type but a bit-field holds it.
  static constexpr int64_t Many = 127;

  explicit DropperCheck(MemoryLocation Count) : Count(Count) {}
  bool isDone() const override { return Acts; }
  void onLoad(flow::State &At, const flow::Value &, const flow::Access &How,
              flow::Value &Held, flow::Position) override {
    if (How.Place == Count)
      Held = flow::Value::number(Interval{At.Phase == Lowered ? 1 : 2, Many});
  }
  void beforeStore(flow::State &At, const flow::Value &Pointer,
                   const flow::Access *How, const flow::Value &,
                   flow::Position Where) override {
    if (How && How->Place == Count)
      At.Phase = Lowered;
    else
      Acts |= At.mayBeOutside(Pointer) && !Where.IsInModel;
  }
  void onOpaqueCall(flow::State &, const FunctionFacts &Does,
                    ArrayRef<flow::Value>, ArrayRef<Argument>,
                    flow::Position) override {
    Acts |= Does.Effects != 0 || !Does.Writes.empty();
  }
  void onRelease(flow::State &, const flow::Value &, Allocator,
                 flow::Position) override {
    Acts = true;
  }
  void onReturn(flow::State &At, const flow::Value &) override {
    Lowers |= At.Phase == Lowered;
  }

  MemoryLocation Count;
  bool Acts = false;
  bool Lowers = false;
};

bool actsOnlyAtZero(const FunctionView &In, const ProgramFacts &Facts,
                    MemoryLocation Count) {
  flow::Interpreter Machine(In.Linked, Facts, [](ProcedureId) {});
  DropperCheck Check(Count);
  return Machine.runFromEntry(Machine.lower(In), Check, MaxWorkPerRun) &&
         Check.Lowers && !Check.Acts;
}

/// The step by which the function drops a reference to its first argument, or
/// NoId.
NodeId dropOf(const FunctionView &In, const ProgramFacts &Facts) {
  const Function &Body = In.Body;
  if ((Facts[In.Id].Released & pointeeOf(0)) == 0 ||
      In.Links.Contents->Types[Body.Result].isAggregate() ||
      setsVariable(Body, 0))
    return NoId;
  for (NodeId Id = 0; Id < Body.Nodes.size(); ++Id)
    if (objectStepped(In, Id, Operator::Subtract) == 0 &&
        stepsOf(In, In.locationOf(Body.child(Id, 0))).size() == 1 &&
        actsOnlyAtZero(In, Facts, In.locationOf(Body.child(Id, 0))))
      return Id;
  return NoId;
}

/// Checks that each run raises the count once in its result, or gives null and
/// leaves the count alone.
struct GetterCheck : flow::Monitor {
  explicit GetterCheck(MemoryLocation Count) : Count(Count) {}
  bool isDone() const override { return Spoiler != NoId; }
  void beforeStore(flow::State &At, const flow::Value &Pointer,
                   const flow::Access *How, const flow::Value &New,
                   flow::Position) override {
    if (!At.mayBeOutside(Pointer))
      return;
    if (How && How->Place == Count && At.Watched.empty())
      At.Watched.push_back({Pointer, 0});
    // The reference may be for the place that gets the pointer.
    else if (!How || How->Place == Count ||
             (How->Type.HoldsAddress && How->Type.isPointer() && !New.isNull()))
      Spoiler = At.Now;
  }
  void onOpaqueCall(flow::State &At, const FunctionFacts &Does,
                    ArrayRef<flow::Value>, ArrayRef<Argument>,
                    flow::Position) override {
    if (Does.Kept != 0 || Does.mayWrite(Count) ||
        Does.has(FunctionFacts::Acquires))
      Spoiler = At.Now;
  }
  void onReturn(flow::State &At, const flow::Value &Result) override {
    if (At.Watched.empty() ? !Result.isNull()
                           : !At.Watched[0].Held.isSame(Result))
      Spoiler = At.Now;
  }

  MemoryLocation Count;
  NodeId Spoiler = NoId;
};

/// Whether the read is in a test that ends the program, as an assertion's is.
bool isAsserted(const FunctionView &In, ArrayRef<NodeId> Parents, NodeId Id) {
  const Function &Body = In.Body;
  return Body.any(statementAround(Body, Parents, Id), [&](NodeId Part) {
    return Body[Part].Kind == NodeKind::Function &&
           In.Linked.declaration(In.Links.Callees[Body[Part].Ref])
               .has(Callee::NoReturn);
  });
}

StringRef recordOf(const ReferenceCount &Count) {
  return StringRef(Count.Name).rsplit('.').first;
}

/// The function that the node calls by name, or NoId.
ProcedureId procedureCalledBy(const FunctionView &In, NodeId Id) {
  return In.Body[Id].Kind == NodeKind::Call && In.Body.directCallee(Id) != NoId
             ? In.Links.Callees[In.Body.directCallee(Id)]
             : NoId;
}

/// The variable whose object the call or the step drops, or NoId.
uint32_t objectDropped(const FunctionView &In, NodeId Drop) {
  return In.Body[Drop].Kind == NodeKind::Call
             ? In.Body.variableRead(In.Body.uncast(In.Body.child(Drop, 1)))
             : objectStepped(In, Drop, Operator::Subtract);
}

/// The functions that drop a reference which they are given, themselves or by a
/// callee.
class DropWrappers {
public:
  DropWrappers(const std::map<MemoryLocation, ReferenceCount> &Counts,
               const ProgramFacts &Facts)
      : Counts(Counts), Facts(Facts) {
    for (const auto &[Place, Count] : Counts)
      for (ProcedureId Id : Count.Droppers)
        Dropped[Id].insert({Place, 0});
  }

  /// Notes that the function drops the object of its \p Variable. Returns
  /// whether that makes a new wrapper.
  bool add(const FunctionView &In, MemoryLocation Place, uint32_t Variable) {
    auto Holds = [&](NodeId Id) {
      return Counts.at(Place).Holders.count(procedureCalledBy(In, Id)) != 0;
    };
    return Variable < In.Body.ParameterCount &&
           !In.Body.any(In.Body.Body, Holds) &&
           Dropped[In.Id].insert({Place, Variable}).second;
  }

  /// Visits each call that may run a dropper or a wrapper, with the count and
  /// the index of the argument.
  void forEachCall(
      const FunctionView &In,
      function_ref<void(NodeId, MemoryLocation, uint32_t)> Visit) const {
    In.Body.walk(In.Body.Body, [&](NodeId Id) {
      if (In.Body[Id].Kind != NodeKind::Call)
        return true;
      Parameters All;
      for (ProcedureId Callee : Facts.targetsOf(In, Id))
        if (auto Known = Dropped.find(Callee); Known != Dropped.end())
          All.insert(Known->second.begin(), Known->second.end());
      for (auto [Place, Index] : All)
        if (Index + 1 < In.Body[Id].ChildCount)
          Visit(Id, Place, Index);
      return true;
    });
  }

  /// Adds the wrappers of those that are known.
  void close(ArrayRef<FunctionView> All) {
    for (bool HasGrown = true; std::exchange(HasGrown, false);)
      for (const FunctionView &In : All)
        forEachCall(In, [&](NodeId Call, MemoryLocation Place, uint32_t Index) {
          HasGrown |= add(In, Place,
                          In.Body.variableRead(
                              In.Body.uncast(In.Body.child(Call, Index + 1))));
        });
  }

private:
  using Parameters = std::set<std::pair<MemoryLocation, uint32_t>>;

  const std::map<MemoryLocation, ReferenceCount> &Counts;
  const ProgramFacts &Facts;
  std::map<ProcedureId, Parameters> Dropped;
};

/// Whether each result is a new block, and none that a look-up has found.
bool givesOnlyNewBlocks(const FunctionFacts &Does) {
  return Does.has(FunctionFacts::Acquires) && Does.Returned == 0;
}

/// Where a function gets the references that it drops.
struct DropSources {
  DropSources(const FunctionView &In, StringRef Record, ArrayRef<NodeId> Drops)
      : In(In), Record(Record), Drops(Drops) {
    const Function &Body = In.Body;
    for (NodeId Drop : Drops) {
      add(Body[Drop].Kind == NodeKind::Call ? Body.uncast(Body.child(Drop, 1))
                                            : Drop);
      for (NodeId Value : valuesGivenTo(Body, objectDropped(In, Drop)).All)
        add(Value);
    }
  }

  bool isCounted(TypeId Pointer) const {
    const Unit &Contents = *In.Links.Contents;
    return Contents.string(Contents.pointee(Pointer).Tag) == Record;
  }
  void add(NodeId Value) {
    const Function &Body = In.Body;
    for (uint32_t One : variablesIn(Body, Value))
      if (TypeId Own = Body.Variables[One].Type;
          In.Links.Contents->Types[Own].isPointer() && !isCounted(Own))
        Holders.push_back(One);
    if (Body[Value].Kind == NodeKind::Load &&
        !isLocalPlace(Body, Body.child(Value, 0)))
      Places.push_back(Body.shapeOf(Body.child(Value, 0)));
  }
  /// Whether the node overwrites such a place, or releases what holds it.
  bool isGivenUpBy(const ProgramFacts &Facts, NodeId Id) const {
    const Function &Body = In.Body;
    if (Body[Id].Kind == NodeKind::Call)
      return !is_contained(Drops, Id) && Facts.factsOf(In, Id).Released != 0 &&
             any_of(Body.children(Id), [&](NodeId Given) {
               return is_contained(Holders,
                                   Body.variableRead(Body.uncast(Given)));
             });
    return Body[Id].Kind == NodeKind::Assign &&
           !isLocalPlace(Body, Body.child(Id, 0)) &&
           (Places.empty() ||
            is_contained(Places, shapeOfPlaceSetBy(Body, Id))) &&
           In.typeOf(Id).isPointer() && isCounted(Body[Id].Type);
  }

  const FunctionView &In;
  StringRef Record;
  ArrayRef<NodeId> Drops;
  std::vector<uint32_t> Holders; ///< The pointers that it goes through.
  std::vector<uint64_t> Places;  ///< The shapes of those that it reads.
};

} // namespace

std::vector<NodeId> stepsOf(const FunctionView &In, MemoryLocation Count) {
  std::vector<NodeId> Found;
  In.Body.walk(In.Body.Body, [&](NodeId Id) {
    if (In.Body[Id].Kind == NodeKind::Update &&
        isFieldOf(In, In.Body.child(Id, 0), Count))
      Found.push_back(Id);
    return true;
  });
  return Found;
}

void ReferenceCounts::findTaker(const FunctionView &In,
                                const ProgramFacts &Facts) {
  const Function &Body = In.Body;
  for (NodeId Id = 0; Id < Body.Nodes.size(); ++Id) {
    uint32_t Object = objectStepped(In, Id, Operator::Add);
    MemoryLocation Place =
        Object == NoId ? AnyLocation : In.locationOf(Body.child(Id, 0));
    auto Own = Counts.find(Place);
    if (Own == Counts.end() || Users.count(In.Id) != 0)
      continue;
    if (Object < Body.ParameterCount) {
      if (Object != 0 || (Facts[In.Id].Kept & pointeeOf(0)) != 0 ||
          stepsOf(In, Place).size() != 1)
        continue;
      Own->second.Holders.insert(In.Id);
    } else {
      if (!Body.any(Body.Body, [&](NodeId Part) {
            return Body[Part].Kind == NodeKind::Return &&
                   Body[Part].ChildCount == 1 &&
                   Body.variableRead(Body.uncast(Body.child(Part, 0))) ==
                       Object;
          }))
        continue;
      flow::Interpreter Machine(In.Linked, Facts, [](ProcedureId) {});
      GetterCheck Check(Place);
      if (!Machine.runFromEntry(Machine.lower(In), Check, MaxWorkPerRun) ||
          Facts[In.Id].has(FunctionFacts::Acquires))
        Check.Spoiler = std::min(Check.Spoiler, Id);
      Own->second.Getters[In.Id] = {Check.Spoiler == NoId ? NoId : In.Id,
                                    Check.Spoiler};
    }
    Users[In.Id] = Place;
  }
}

/// A read that is no assertion spoils the count, but in its own functions.
void ReferenceCounts::findReads(const FunctionView &In) {
  const Function &Body = In.Body;
  Body.walk(Body.Body, [&](NodeId User) {
    if (Body[User].Kind == NodeKind::Assign ||
        Body[User].Kind == NodeKind::Update)
      return true;
    for (NodeId Id : Body.children(User))
      if (auto Own =
              Body[Id].Kind == NodeKind::Member && In.typeOf(Id).isInteger()
                  ? Counts.find(In.locationOf(Id))
                  : Counts.end();
          Own != Counts.end() && countOf(In.Id) != Own->first &&
          !Own->second.Spoiler && !isAsserted(In, Body.parents(), Id))
        Own->second.Spoiler = {In.Id, Id};
    return true;
  });
}

/// By count: the calls of its droppers, and the steps that lower it by hand.
std::map<MemoryLocation, std::vector<NodeId>>
ReferenceCounts::dropsIn(const FunctionView &In) const {
  const Function &Body = In.Body;
  std::map<MemoryLocation, std::vector<NodeId>> Drops;
  Body.walk(Body.Body, [&](NodeId Id) {
    if (ProcedureId Callee = procedureCalledBy(In, Id);
        Callee != NoId && usedBy(Callee) &&
        usedBy(Callee)->Droppers.count(Callee) != 0 && Body[Id].ChildCount > 1)
      Drops[countOf(Callee)].push_back(Id);
    if (Body[Id].Kind == NodeKind::Update && Body[Id].Op == Operator::Subtract)
      if (MemoryLocation Place = In.locationOf(Body.child(Id, 0));
          Counts.count(Place) != 0 && countOf(In.Id) != Place)
        Drops[Place].push_back(Id);
    return true;
  });
  return Drops;
}

/// A function may drop what it has taken, what it is given, and what a place
/// that it clears or frees has held.
void ReferenceCounts::checkDrops(const FunctionView &In,
                                 const ProgramFacts &Facts,
                                 MemoryLocation Place, ArrayRef<NodeId> Drops) {
  const Function &Body = In.Body;
  ReferenceCount &Count = Counts[Place];
  DropSources From(In, recordOf(Count), Drops);
  if (Body.any(Body.Body,
               [&](NodeId Id) { return From.isGivenUpBy(Facts, Id); }))
    return;
  BitVector Holds(Body.Nodes.size());
  Body.walk(Body.Body, [&](NodeId Id) {
    Holds[Id] = Count.Holders.count(procedureCalledBy(In, Id)) != 0;
    return true;
  });
  Graph Code = lowerFunction(In.Linked, Facts.staticFacts(), In.Links, Body);
  Reachability Paths(Code, Body.Nodes.size());
  for (NodeId Drop : Drops) {
    uint32_t Object = objectDropped(In, Drop);
    BitVector Takes = Holds;
    bool IsTaken = Object != NoId;
    for (NodeId Value : valuesGivenTo(Body, Object).All) {
      ProcedureId Source = procedureCalledBy(In, Value);
      Takes.set(Value);
      IsTaken &= Body[Value].Kind == NodeKind::Constant ||
                 (Source != NoId && (countOf(Source) == Place ||
                                     givesOnlyNewBlocks(Facts[Source])));
    }
    IsTaken |= Holds.any();
    BitVector Later = Paths.following(Drop, Takes);
    Count.IsDroppedByProxy |= !IsTaken && From.Holders.empty();
    if (!IsTaken || any_of(Drops, [&](NodeId Other) {
          return Later[Other] && objectDropped(In, Other) == Object;
        }))
      Count.Spoiler = {In.Id, Drop};
  }
}

ReferenceCounts::ReferenceCounts(const Program &Linked,
                                 const ProgramFacts &Facts) {
  std::vector<FunctionView> All = projectFunctions(Linked);
  for (const FunctionView &In : All)
    if (NodeId Drop = dropOf(In, Facts); Drop != NoId) {
      NodeId Place = In.Body.child(Drop, 0);
      ReferenceCount &Own = Counts[Users[In.Id] = In.locationOf(Place)];
      Own.Name = In.Links.Contents->string(In.Body[Place].Name).str();
      Own.Droppers.insert(In.Id);
    }
  if (Counts.empty())
    return;
  for (const FunctionView &In : All)
    findTaker(In, Facts);
  DropWrappers Wrappers(Counts, Facts);
  for (const FunctionView &In : All)
    for (const auto &[Place, Drops] : dropsIn(In))
      for (NodeId Drop : Drops)
        Wrappers.add(In, Place, objectDropped(In, Drop));
  Wrappers.close(All);
  for (const FunctionView &In : All) {
    findReads(In);
    std::map<MemoryLocation, std::vector<NodeId>> Drops = dropsIn(In);
    for (const auto &[Place, Own] : Drops)
      checkDrops(In, Facts, Place, Own);
    std::set<MemoryLocation> Indirect;
    Wrappers.forEachCall(
        In, [&](NodeId Call, MemoryLocation Place, uint32_t Index) {
          // Only a first argument is followed to its source.
          if (Index != 0) {
            Counts[Place].Spoiler = {In.Id, Call};
          } else if (!is_contained(Drops[Place], Call)) {
            Drops[Place].push_back(Call);
            Indirect.insert(Place);
          }
        });
    for (MemoryLocation Place : Indirect) {
      // A wrapper may also take the object out of its place, so this is a doubt
      // and no sign of a proxy.
      SaveAndRestore<bool> Sign(Counts[Place].IsDroppedByProxy);
      checkDrops(In, Facts, Place, Drops[Place]);
    }
    for (auto &[Place, Count] : Counts)
      if (NodeId Found = Count.Spoiler || Count.Droppers.count(In.Id) != 0
                             ? NoId
                             : findUncounted(In, Facts, Place, recordOf(Count));
          Found != NoId)
        Count.Spoiler = {In.Id, Found};
  }
}

} // namespace heapmend

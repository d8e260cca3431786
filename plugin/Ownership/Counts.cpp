#include "Ownership/Counts.h"
#include "Facts/Flow/Interpreter.h"
#include "Ownership/Uncounted.h"
#include "SIL/Lowering.h"
#include "SIL/Reachability.h"
#include "Tree/Queries.h"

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

/// A function may drop what it has taken, what it is given, and what a place
/// that it clears or frees has held.
void ReferenceCounts::findSpoilers(const FunctionView &In,
                                   const ProgramFacts &Facts) {
  const Function &Body = In.Body;
  std::map<MemoryLocation, std::vector<NodeId>> Drops;
  std::vector<NodeId> Parents;
  auto CalleeOf = [&](NodeId Id) {
    return Body[Id].Kind == NodeKind::Call && Body.directCallee(Id) != NoId
               ? In.Links.Callees[Body.directCallee(Id)]
               : NoId;
  };
  Body.walk(Body.Body, [&](NodeId Id) {
    if (ProcedureId Callee = CalleeOf(Id);
        Callee != NoId && usedBy(Callee) &&
        usedBy(Callee)->Droppers.count(Callee) != 0 && Body[Id].ChildCount > 1)
      Drops[countOf(Callee)].push_back(Id);
    auto Own = Body[Id].Kind == NodeKind::Member && In.typeOf(Id).isInteger()
                   ? Counts.find(In.locationOf(Id))
                   : Counts.end();
    if (Own == Counts.end() || countOf(In.Id) == Own->first)
      return true;
    if (Parents.empty())
      Parents = Body.parents();
    const Node &User = Body[Parents[Id]];
    if (User.Op == Operator::Subtract)
      Drops[Own->first].push_back(Parents[Id]);
    else if (User.Kind != NodeKind::Assign && User.Kind != NodeKind::Update &&
             !isAsserted(In, Parents, Id) && !Own->second.Spoiler)
      Own->second.Spoiler = {In.Id, Id};
    return true;
  });
  for (const auto &[Place, Nodes] : Drops) {
    auto ObjectOf = [&](NodeId Drop) {
      return Body[Drop].Kind == NodeKind::Call
                 ? Body.variableRead(Body.uncast(Body.child(Drop, 1)))
                 : objectStepped(In, Drop, Operator::Subtract);
    };
    ReferenceCount &Count = Counts[Place];
    const Unit &Contents = *In.Links.Contents;
    // The pointers through which the function comes by what it drops.
    std::vector<uint32_t> Holders;
    auto AddHolders = [&](NodeId Root) {
      for (uint32_t One : variablesIn(Body, Root))
        if (Contents.Types[Body.Variables[One].Type].isPointer() &&
            Contents.string(Contents.pointee(Body.Variables[One].Type).Tag) !=
                recordOf(Count))
          Holders.push_back(One);
    };
    // The shapes of the places that it reads those references from.
    std::vector<uint64_t> Sources;
    auto AddSource = [&](NodeId Value) {
      AddHolders(Value);
      if (Body[Value].Kind == NodeKind::Load &&
          !isLocalPlace(Body, Body.child(Value, 0)))
        Sources.push_back(Body.shapeOf(Body.child(Value, 0)));
    };
    for (NodeId Drop : Nodes) {
      AddSource(Body[Drop].Kind == NodeKind::Call
                    ? Body.uncast(Body.child(Drop, 1))
                    : Drop);
      for (NodeId Value : valuesGivenTo(Body, ObjectOf(Drop)).All)
        AddSource(Value);
    }
    bool GivesUpPlace = Body.any(Body.Body, [&, &Own = Nodes](NodeId Id) {
      if (Body[Id].Kind == NodeKind::Call)
        return !is_contained(Own, Id) && Facts.factsOf(In, Id).Released != 0 &&
               any_of(Body.children(Id), [&](NodeId Given) {
                 return is_contained(Holders,
                                     Body.variableRead(Body.uncast(Given)));
               });
      return Body[Id].Kind == NodeKind::Assign &&
             !isLocalPlace(Body, Body.child(Id, 0)) &&
             (Sources.empty() ||
              is_contained(Sources, shapeOfPlaceSetBy(Body, Id))) &&
             In.typeOf(Id).isPointer() &&
             Contents.string(Contents.pointee(Body[Id].Type).Tag) ==
                 recordOf(Count);
    });
    if (GivesUpPlace)
      continue;
    Graph Code = lowerFunction(In.Linked, Facts.staticFacts(), In.Links, Body);
    Reachability Paths(Code, Body.Nodes.size());
    for (NodeId Drop : Nodes) {
      uint32_t Object = ObjectOf(Drop);
      BitVector Takes(Body.Nodes.size());
      bool IsTaken = Object != NoId;
      bool IsHeld = false;
      for (NodeId Value : valuesGivenTo(Body, Object).All) {
        ProcedureId Source = CalleeOf(Value);
        Takes.set(Value);
        IsTaken &=
            Body[Value].Kind == NodeKind::Constant ||
            (Source != NoId && (countOf(Source) == Place ||
                                Facts[Source].has(FunctionFacts::Acquires)));
      }
      Body.walk(Body.Body, [&](NodeId Id) {
        if (Count.Holders.count(CalleeOf(Id)) != 0) {
          Takes.set(Id);
          IsHeld = true;
        }
        return true;
      });
      BitVector Later = Paths.following(Drop, Takes);
      Count.IsDroppedByProxy |= !IsTaken && !IsHeld && Holders.empty();
      if ((!IsTaken && !IsHeld) || any_of(Nodes, [&](NodeId Other) {
            return Later[Other] && ObjectOf(Other) == Object;
          }))
        Count.Spoiler = {In.Id, Drop};
    }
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
  for (const FunctionView &In : All) {
    findSpoilers(In, Facts);
    for (auto &[Place, Count] : Counts)
      if (NodeId Found = Count.Spoiler || Count.Droppers.count(In.Id) != 0
                             ? NoId
                             : findUncounted(In, Facts, Place, recordOf(Count));
          Found != NoId)
        Count.Spoiler = {In.Id, Found};
  }
}

} // namespace heapmend

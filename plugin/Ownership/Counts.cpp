#include "Ownership/Counts.h"
#include "Facts/Flow/Interpreter.h"
#include "SIL/Lowering.h"
#include "SIL/Reachability.h"
#include "Tree/Queries.h"

using namespace llvm;

namespace heapmend {

namespace {

/// For one run over a getter, which is a look-up and little more.
constexpr size_t MaxWorkPerGetter = 50000;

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

bool isLocking(const FunctionView &In, const ProgramFacts &Facts, NodeId Call) {
  FunctionFacts Does = Facts.factsOf(In, Call);
  return !Does.Unbalanced.empty() && Does.Effects == 0 && Does.Writes.empty();
}

/// Whether a run can come to a store or a call, other than \p Step or a lock,
/// without a test of the count.
bool actsUntested(const FunctionView &In, const ProgramFacts &Facts,
                  NodeId Step) {
  const Function &Body = In.Body;
  NodeId Place = Body.child(Step, 0);
  MemoryLocation Count = In.locationOf(Place);
  Graph Code = lowerFunction(In.Linked, Facts.staticFacts(), In.Links, Body);
  std::vector<uint32_t> Copies;
  auto ReadsCount = [&](NodeId Root) {
    return mentionsAny(Body, Root, Copies) ||
           Body.any(Root, [&](NodeId Id) { return isFieldOf(In, Id, Count); });
  };
  for (uint32_t Index = Body.ParameterCount; Index < Body.Variables.size();
       ++Index)
    if (Body.any(Body.Body, [&](NodeId Id) {
          return shapeOfPlaceSetBy(Body, Id) == Body.shapeOfVariable(Index) &&
                 ReadsCount(Id);
        }))
      Copies.push_back(Index);
  // What every run does after the test is as untested as what comes before it.
  auto Acts = [&](const Block &One) {
    return One.Exit != Transfer::Stop &&
           any_of(One.Instructions, [&](const Instruction &Next) {
             return Next.Code == Opcode::Call
                        ? !isLocking(In, Facts, Next.Node)
                        : Next.Code >= Opcode::Store &&
                              Next.Code <= Opcode::Unknown &&
                              Next.Node != Place &&
                              !isLocalPlace(Body, Next.Node);
           });
  };
  // By whether a test of the count lies behind: the blocks of the quiet paths.
  std::set<std::pair<BlockId, bool>> Seen;
  bool ReturnsQuietly = false;
  for (std::vector Pending{std::pair<BlockId, bool>(0, false)};
       !Pending.empty();) {
    auto [Id, IsTested] = Pending.back();
    Pending.pop_back();
    const Block &One = Code.Blocks[Id];
    if (Acts(One) && !IsTested)
      return true;
    if (Acts(One) || !Seen.emplace(Id, IsTested).second)
      continue;
    ReturnsQuietly |= IsTested && One.Exit == Transfer::Return;
    IsTested |= One.Exit == Transfer::Branch && ReadsCount(One.Node);
    for (BlockId Next : One.Targets)
      Pending.emplace_back(Next, IsTested);
  }
  return !ReturnsQuietly;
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
        !actsUntested(In, Facts, Id))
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
      if (!Machine.runFromEntry(Machine.lower(In), Check, MaxWorkPerGetter) ||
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
    StringRef Record = StringRef(Counts[Place].Name).rsplit('.').first;
    bool GivesUpPlace = Body.any(Body.Body, [&, &Own = Nodes](NodeId Id) {
      const Unit &Contents = *In.Links.Contents;
      if (Body[Id].Kind == NodeKind::Call)
        return !is_contained(Own, Id) && Facts.factsOf(In, Id).Released != 0;
      return Body[Id].Kind == NodeKind::Assign &&
             !isLocalPlace(Body, Body.child(Id, 0)) &&
             In.typeOf(Id).isPointer() &&
             Contents.string(Contents.pointee(Body[Id].Type).Tag) == Record;
    });
    if (GivesUpPlace || Counts[Place].Spoiler)
      continue;
    Graph Code = lowerFunction(In.Linked, Facts.staticFacts(), In.Links, Body);
    Reachability Paths(Code, Body.Nodes.size());
    for (NodeId Drop : Nodes) {
      uint32_t Object = ObjectOf(Drop);
      BitVector Takes(Body.Nodes.size());
      bool IsTaken = Object != NoId;
      bool IsHeld = false;
      Body.walk(Body.Body, [&, Count = Place](NodeId Id) {
        ProcedureId Callee = CalleeOf(Id);
        if (Object != NoId &&
            shapeOfPlaceSetBy(Body, Id) == Body.shapeOfVariable(Object) &&
            Body[Id].Kind != NodeKind::AddressOf) {
          NodeId Value = Body.uncast(Body.children(Id).back());
          ProcedureId Source = CalleeOf(Value);
          Takes.set(Value);
          IsTaken &=
              Body[Value].Kind == NodeKind::Constant ||
              (Source != NoId && (countOf(Source) == Count ||
                                  Facts[Source].has(FunctionFacts::Acquires)));
        } else if (Callee != NoId && Counts[Count].Holders.count(Callee) != 0) {
          Takes.set(Id);
          IsHeld = true;
        }
        return true;
      });
      BitVector Later = Paths.following(Drop, Takes);
      if ((!IsTaken && !IsHeld) || any_of(Nodes, [&](NodeId Other) {
            return Later[Other] && ObjectOf(Other) == Object;
          }))
        Counts[Place].Spoiler = {In.Id, Drop};
    }
  }
}

ReferenceCounts::ReferenceCounts(const Program &Linked,
                                 const ProgramFacts &Facts) {
  std::vector<FunctionView> All;
  for (ProcedureId Id = 0; Id < Linked.procedures().size(); ++Id)
    if (Linked.isProjectCode(Id) && Linked.definition(Id)->Body != NoId)
      All.push_back(FunctionView::of(Linked, Id));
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
  for (const FunctionView &In : All)
    findSpoilers(In, Facts);
}

} // namespace heapmend

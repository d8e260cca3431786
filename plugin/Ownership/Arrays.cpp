#include "Ownership/Arrays.h"
#include "SIL/Lowering.h"
#include "SIL/Reachability.h"
#include "Tree/Queries.h"

using namespace llvm;

namespace heapmend {

namespace {

/// The Member that the expression reads or steps, or NoId.
NodeId memberReadBy(const Function &Body, NodeId Id) {
  Id = Body.uncast(Id);
  bool Reads =
      Body[Id].Kind == NodeKind::Load || Body[Id].Kind == NodeKind::Update;
  return Reads && Body[Body.child(Id, 0)].Kind == NodeKind::Member
             ? Body.child(Id, 0)
             : NoId;
}

bool isConstant(const Function &Body, NodeId Id, int64_t Value) {
  const Node &Own = Body[Body.uncast(Id)];
  return Own.Kind == NodeKind::Constant && Own.Value == Value;
}

bool mentions(const FunctionView &In, NodeId Root, MemoryLocation Field) {
  return In.Body.any(Root, [&](NodeId Id) {
    return In.Body[Id].Kind == NodeKind::Member && In.locationOf(Id) == Field;
  });
}

/// The count below which the loop keeps \p Index, or NoId: `i < s->count` for
/// `i`, `s->count--` for `s->count`, and `s->count` for `--s->count`.
NodeId countBounding(const Function &Body, NodeId Loop, NodeId Index) {
  if (Body[Loop].Kind == NodeKind::DoWhile)
    return NoId;
  NodeId Test = Body.uncast(Body.child(Loop, Body[Loop].Kind == NodeKind::For));
  NodeId Inside = Body.children(Loop).back();
  Index = Body.uncast(Index);
  if (uint32_t Variable = Body.variableRead(Index); Variable != NoId) {
    bool IsChanged = Body.any(Inside, [&](NodeId Id) {
      return shapeOfPlaceSetBy(Body, Id) == Body.shapeOfVariable(Variable);
    });
    return Body[Test].Op == Operator::Less && !IsChanged &&
                   Body.variableRead(Body.uncast(Body.child(Test, 0))) ==
                       Variable &&
                   !Body.hasSideEffects(Test)
               ? memberReadBy(Body, Body.child(Test, 1))
               : NoId;
  }
  if ((Body[Test].Op == Operator::Greater ||
       Body[Test].Op == Operator::NotEqual) &&
      isConstant(Body, Body.child(Test, 1), 0))
    Test = Body.uncast(Body.child(Test, 0));
  auto Lowers = [&](NodeId Id, bool Afterwards) {
    return Body[Id].Kind == NodeKind::Update &&
           Body[Id].Op == Operator::Subtract &&
           Body[Id].has(Node::Postfix) == Afterwards;
  };
  NodeId Count = memberReadBy(Body, Test);
  NodeId Used = memberReadBy(Body, Index);
  return Count != NoId && Used != NoId &&
                 Body.shapeOf(Count) == Body.shapeOf(Used) &&
                 (Body[Index].Kind == NodeKind::Load ? Lowers(Test, true)
                                                     : Lowers(Index, false))
             ? Count
             : NoId;
}

/// What a function does with one array of a struct.
struct Sweep {
  NodeId Array = NoId;
  NodeId Count = NoId;
  NodeId Loop = NoId;
  bool StaysBelowCount = true;
};

/// By the location of each array.
std::map<MemoryLocation, Sweep> sweepsOf(const FunctionView &In,
                                         const ProgramFacts &Facts) {
  const Function &Body = In.Body;
  std::vector<NodeId> Parents = Body.parents();
  std::map<MemoryLocation, Sweep> Found;
  Body.walk(Body.Body, [&](NodeId Id) {
    NodeId Array =
        Body[Id].Kind == NodeKind::Load ? memberReadBy(Body, Id) : NoId;
    if (Array == NoId || !In.typeOf(Array).isPointer())
      return true;
    Sweep &Own = Found[In.locationOf(Array)];
    NodeId User = Parents[Id];
    while (Body[User].Kind == NodeKind::Cast)
      User = Parents[User];
    if (Body[User].Kind == NodeKind::Subscript ||
        Body[User].Op == Operator::Add) {
      NodeId Loop = User;
      NodeId Count = NoId;
      while (Count == NoId && (Loop = Parents[Loop]) != NoId)
        if (Body[Loop].isLoop())
          Count = countBounding(Body, Loop, Body.child(User, 1));
      bool IsOwnCount = Count != NoId &&
                        Body.shapeOf(Body.child(Count, 0)) ==
                            Body.shapeOf(Body.child(Array, 0)) &&
                        (Own.Count == NoId ||
                         In.locationOf(Own.Count) == In.locationOf(Count));
      Own = {Array, IsOwnCount ? Count : NoId, Loop,
             Own.StaysBelowCount && IsOwnCount};
    } else if (Body[User].Kind == NodeKind::Call) {
      Own.StaysBelowCount &=
          (Facts.factsOf(In, User).Released & AllArguments) == pointeeOf(0);
    } else {
      Own.StaysBelowCount &= Body[User].isStatement()
                                 ? Body[User].Kind == NodeKind::If
                                 : Body[User].Op == Operator::Not ||
                                       isComparison(Body[User].Op) ||
                                       Body[User].Kind == NodeKind::And ||
                                       Body[User].Kind == NodeKind::Or;
    }
    return true;
  });
  return Found;
}

void propose(const FunctionView &In, const Sweep &Own,
             std::vector<CountedArray> &Into) {
  const Unit &Contents = *In.Links.Contents;
  forEachScalarField(
      Contents, In.typeOf(Own.Array).Element, [&](const Field &Part, int64_t) {
        if (!Contents.Types[Part.Type].isPointer() ||
            Contents.isFunctionPointer(Part.Type))
          return;
        CountedArray New{In.locationOf(Own.Array),
                         In.locationOf(Own.Count),
                         locationOfField(Contents.string(Part.Name)),
                         Contents.string(In.Body[Own.Array].Name).str(),
                         Contents.string(In.Body[Own.Count].Name).str(),
                         Contents.fieldName(Part.Name).str(),
                         {In.Id, Own.Loop},
                         {},
                         {}};
        auto Known = find_if(Into, [&](const CountedArray &One) {
          return std::tie(One.Array, One.Count, One.Element) ==
                 std::tie(New.Array, New.Count, New.Element);
        });
        (Known == Into.end() ? Into.emplace_back(std::move(New)) : *Known)
            .Sweepers.insert(In.Id);
      });
}

/// Whether the place is the pointer of the element that the count selects.
bool isNextElement(const FunctionView &In, const CountedArray &Of,
                   NodeId Place) {
  const Function &Body = In.Body;
  auto IsCount = [&](NodeId Id) {
    if (Body[Id].Kind == NodeKind::Binary &&
        Body[Id].Op == Operator::Subtract &&
        isConstant(Body, Body.child(Id, 1), 1))
      Id = Body.child(Id, 0);
    NodeId Read = memberReadBy(Body, Id);
    return Read != NoId && In.locationOf(Read) == Of.Count;
  };
  auto IsArray = [&](NodeId Id) { return mentions(In, Id, Of.Array); };
  auto Selects = [&](NodeId Root) {
    return Body.any(Root, [&](NodeId Id) {
      return (Body[Id].Kind == NodeKind::Subscript ||
              (Body[Id].Kind == NodeKind::Binary &&
               Body[Id].Op == Operator::Add)) &&
             isAlways(Body, Body.child(Id, 0), IsArray) &&
             isAlways(Body, Body.child(Id, 1), IsCount);
    });
  };
  NodeId Whole = wholeObject(Body, Place);
  bool IsWhole =
      In.typeOf(Place).isAggregate() && Body[Place].Kind != NodeKind::Member;
  return Body[Place].Kind != NodeKind::Variable &&
         !In.typeOf(Place).isInteger() &&
         (In.locationOf(Place) == Of.Element || IsWhole) &&
         (Selects(Place) || (Body[Whole].Kind == NodeKind::Dereference &&
                             isAlways(Body, Body.child(Whole, 0), Selects)));
}

/// Whether the node fills a struct that has the count with another's bytes.
bool copiesHolder(const FunctionView &In, NodeId Id, MemoryLocation Count) {
  const Function &Body = In.Body;
  const Unit &Contents = *In.Links.Contents;
  auto HasCount = [&](TypeId Record) {
    return Contents.Types[Record].Kind == TypeKind::Record &&
           hasScalarField(Contents, Record, Count);
  };
  if (Body[Id].Kind == NodeKind::Load)
    return HasCount(Body[Id].Type);
  if (Body[Id].Kind != NodeKind::Call || Body[Id].ChildCount < 3 ||
      Body.directCallee(Id) == NoId ||
      In.Linked.isProjectCode(In.Links.Callees[Body.directCallee(Id)]))
    return false;
  const Type &First = In.typeOf(Body.uncast(Body.child(Id, 1)));
  return First.isPointer() && HasCount(First.Element) &&
         any_of(Body.children(Id).drop_front(2),
                [&](NodeId Given) { return In.typeOf(Given).isPointer(); });
}

/// The nodes that write the count, other than to lower it.
std::vector<NodeId> raisesOf(const FunctionView &In, MemoryLocation Count) {
  const Function &Body = In.Body;
  std::vector<NodeId> Found;
  Body.walk(Body.Body, [&](NodeId Id) {
    const Node &Own = Body[Id];
    if (copiesHolder(In, Id, Count))
      Found.push_back(Id);
    bool Writes =
        Own.Kind == NodeKind::Element
            ? locationOfField(In.Links.Contents->string(Own.Name)) == Count
            : Own.Kind != NodeKind::Declare &&
                  shapeOfPlaceSetBy(Body, Id) != 0 &&
                  In.locationOf(Body.child(Id, 0)) == Count;
    if (!Writes || Own.Op == Operator::Subtract)
      return true;
    NodeId Value = Body.children(Id).back();
    while (Body[Body.uncast(Value)].Kind == NodeKind::Assign)
      Value = Body.child(Body.uncast(Value), 1);
    if (!isConstant(Body, Value, 0))
      Found.push_back(Id);
    return true;
  });
  return Found;
}

} // namespace

NodeId raiseWithoutElement(const FunctionView &In, const Graph &Code,
                           const CountedArray &Of, NodeId Until) {
  const Function &Body = In.Body;
  std::vector<NodeId> Raises = raisesOf(In, Of.Count);
  if (Raises.empty())
    return NoId;
  BitVector Sets(Body.Nodes.size());
  Body.walk(Body.Body, [&](NodeId Id) {
    if (Body[Id].Kind == NodeKind::Assign &&
        isNextElement(In, Of, Body.child(Id, 0)))
      Sets.set(Body.child(Id, 0));
    return true;
  });
  Reachability Paths(Code, Body.Nodes.size());
  NodeId Entry = Code.Blocks[0].Instructions.empty()
                     ? NoId
                     : Code.Blocks[0].Instructions[0].Node;
  for (NodeId Raise : Raises) {
    if (Body[Raise].Op != Operator::Add ||
        !isConstant(Body, Body.child(Raise, 1), 1))
      return Raise;
    BitVector Later = Paths.following(Raise, Sets);
    BitVector Earlier = Paths.leadingTo(Raise, Sets);
    // A turn of a loop may raise it again, with no element in between.
    BitVector Cycle = Later;
    Cycle &= Earlier;
    Cycle.reset(Sets);
    Body.walk(Raise, [&](NodeId Id) {
      Cycle.reset(Id);
      return true;
    });
    auto HasRaise = [&](const BitVector &Nodes) {
      return Cycle.any() || any_of(Raises, [&](NodeId Id) {
               return Id != Raise && Nodes[Id];
             });
    };
    bool IsSetAfter = !Paths.returnsFrom(Raise, Sets) && !HasRaise(Later) &&
                      (Until == NoId || !Later[Until]);
    bool IsSetBefore = Entry != NoId && !Earlier[Entry] && !HasRaise(Earlier);
    if (!IsSetAfter && !IsSetBefore)
      return Raise;
  }
  return NoId;
}

std::vector<CountedArray> findCountedArrays(const Program &Linked,
                                            const ProgramFacts &Facts) {
  std::vector<FunctionView> All = projectFunctions(Linked);
  std::vector<CountedArray> Found;
  for (const FunctionView &In : All)
    if ((Facts[In.Id].Released & contentsOf(0)) != 0 &&
        In.Links.Contents->Types[In.Body.Result].Kind == TypeKind::Void &&
        any_of(In.Body.Nodes, [](const Node &One) { return One.isLoop(); }))
      for (const auto &[Array, Own] : sweepsOf(In, Facts))
        if (Own.Count != NoId && Own.StaysBelowCount)
          propose(In, Own, Found);
  std::multimap<MemoryLocation, CountedArray *> ByCount;
  for (CountedArray &One : Found)
    ByCount.emplace(One.Count, &One);
  for (const FunctionView &In : All) {
    std::set<CountedArray *> Touched;
    for (const Node &One : In.Body.Nodes)
      if ((One.Kind == NodeKind::Member || One.Kind == NodeKind::Element) &&
          In.Links.Contents->Types[One.Type].isInteger())
        for (auto [Count, Entry] : make_range(ByCount.equal_range(
                 locationOfField(In.Links.Contents->string(One.Name)))))
          Touched.insert(Entry);
    std::optional<Graph> Code;
    for (CountedArray *One : Touched) {
      if (raisesOf(In, One->Count).empty())
        continue;
      if (!Code)
        Code = lowerFunction(Linked, Facts.staticFacts(), In.Links, In.Body);
      if (NodeId Raise = raiseWithoutElement(In, *Code, *One); Raise != NoId)
        One->Spoilers.push_back({In.Id, Raise});
    }
  }
  return Found;
}

} // namespace heapmend

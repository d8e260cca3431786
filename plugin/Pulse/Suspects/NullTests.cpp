#include "Pulse/Suspects/NullTests.h"
#include "Conventions/EarlyExits.h"
#include "Tree/Queries.h"
#include "llvm/ADT/SmallSet.h"

using namespace llvm;

namespace heapmend {

/// A variable that is set in more places is scratch space, and following each
/// would take quadratic time.
static constexpr size_t MaxDefinitions = 32;

static bool isConnective(const Node &One) {
  return One.Kind == NodeKind::And || One.Kind == NodeKind::Or;
}

NullTests::NullTests(const FunctionView &In, const Graph &Code)
    : Contents(*In.Links.Contents), Body(In.Body), Code(Code),
      Parents(Body.parents()), Branches(Code.Blocks.size()) {
  for (auto [Own, Found] : zip(Code.Blocks, Branches)) {
    if (Own.Exit != Transfer::Branch || Body[Own.Node].isStatement())
      continue;
    for (bool Outcome : {true, false})
      for (NodeId Place : placesNullWhen(Contents, Body, Own.Node, Outcome))
        if (Body[Place].Kind == NodeKind::Variable &&
            !Code.InMemory[Body[Place].Ref] &&
            !Body.any(Own.Node,
                      [&](NodeId Id) { return isConnective(Body[Id]); }))
          Found = {Place, Own.Targets[!Outcome], Own.Targets[Outcome]};
  }
}

/// Visits the instructions that the variable's value comes to, and returns the
/// blocks whose ends it comes to. With \p IsNull, its tests are decided.
BitVector
NullTests::follow(uint32_t Variable, Point From, bool IsNull,
                  function_ref<void(const Instruction &)> Visit) const {
  BitVector IsEntered(Code.Blocks.size());
  BitVector IsPassed(Code.Blocks.size());
  SmallVector<Point, 16> Pending{From};
  while (!Pending.empty()) {
    Point At = Pending.pop_back_val();
    const Block &Here = Code.Blocks[At.In];
    bool IsReplaced = false;
    for (; At.Index < Here.Instructions.size() && !IsReplaced; ++At.Index) {
      const Instruction &Step = Here.Instructions[At.Index];
      if (Visit)
        Visit(Step);
      IsReplaced = Step.Result == Variable ||
                   (Step.Code == Opcode::End && Step.Ref == Variable);
    }
    if (IsReplaced)
      continue;
    IsPassed.set(At.In);
    ArrayRef<BlockId> Targets = Here.Targets;
    if (IsNull && tests(At.In, Variable))
      Targets = Branches[At.In].IfNull;
    for (BlockId Next : Targets)
      if (!IsEntered[Next]) {
        IsEntered.set(Next);
        Pending.push_back({Next, 0});
      }
  }
  return IsPassed;
}

/// Whether a null in the variable comes to a use that no test shields.
bool NullTests::meetsUse(uint32_t Variable, Point From,
                         ArgumentQuery MayDereference) const {
  SmallSet<SlotId, 8> Copies;
  auto IsNull = [&](Operand One) {
    return One.Slot == Variable || Copies.contains(One.Slot);
  };
  bool IsUsed = false;
  follow(Variable, From, true, [&](const Instruction &Step) {
    if (Step.Code == Opcode::Collect)
      Copies.clear();
    if ((Step.Code == Opcode::Move || Step.Code == Opcode::Offset) &&
        IsNull(Step.A))
      Copies.insert(Step.Result);
    if (Step.Code >= Opcode::Load && Step.Code <= Opcode::Copy)
      IsUsed |= IsNull(Step.A) || (Step.Code == Opcode::Copy && IsNull(Step.B));
    if (Step.Code != Opcode::Call)
      return;
    const CallSite &Site = Code.Calls[Step.Ref];
    IsUsed |= IsNull(Site.Pointer);
    for (const auto &Passed : enumerate(Site.Arguments))
      IsUsed = IsUsed || (IsNull(Passed.value().Value) &&
                          MayDereference(Site, Passed.index()));
  });
  return IsUsed;
}

BlockId NullTests::blockOf(const NullTest &Test) const {
  return find_if(Branches,
                 [&](const Branch &One) { return One.Name == Test.Name; }) -
         Branches.begin();
}

/// The blocks below the test that only its null comes to.
BitVector NullTests::blocksOfNull(BlockId Test) const {
  auto Below = [&](BlockId Start) {
    BitVector IsBelow(Code.Blocks.size());
    IsBelow.set(Start);
    for (BlockId Id = Start; Id < Code.Blocks.size(); ++Id)
      for (BlockId Next : Code.Blocks[Id].Targets)
        if (IsBelow[Id] && Next > Id)
          IsBelow.set(Next);
    return IsBelow;
  };
  BitVector IsOwn = Below(Branches[Test].IfNull);
  return IsOwn.reset(Below(Branches[Test].IfSet));
}

std::vector<NodeId> NullTests::casesOf(BlockId Test) const {
  BitVector IsOwn = blocksOfNull(Test);
  std::vector<NodeId> Cases;
  for (BlockId Id : IsOwn.set_bits())
    if (Code.Blocks[Id].Exit == Transfer::Branch)
      Cases.push_back(Code.Blocks[Id].Node);
  return Cases;
}

std::vector<NullTest> NullTests::suspects(ArgumentQuery MayDereference) const {
  struct Source {
    NodeId Node;
    Point After;
    bool IsConstant;
    BitVector Reaches = {};
    /// The blocks that its null comes to, if that is used anywhere.
    BitVector Contradicts = {};
  };
  std::map<uint32_t, std::vector<Source>> Sources;
  for (const Branch &One : Branches)
    if (One.Name != NoId)
      Sources.try_emplace(Body[One.Name].Ref);
  for (auto &[Variable, Own] : Sources)
    if (Variable < Body.ParameterCount)
      Own.push_back({NoId, {}, false});
  for (BlockId Id = 0; Id < Code.Blocks.size(); ++Id)
    for (const auto &Step : enumerate(Code.Blocks[Id].Instructions))
      if (auto Own = Sources.find(Step.value().Result); Own != Sources.end())
        Own->second.push_back(
            {Step.value().Node,
             {Id, Step.index() + 1},
             Step.value().Code == Opcode::Move && !Step.value().A.isSlot()});
  for (auto &[Variable, Own] : Sources) {
    if (Own.size() > MaxDefinitions)
      Own.clear();
    for (Source &One : Own) {
      One.Reaches = follow(Variable, One.After, false, nullptr);
      // A null that is written out needs no test to speak for it.
      One.Contradicts =
          !One.IsConstant && meetsUse(Variable, One.After, MayDereference)
              ? follow(Variable, One.After, true, nullptr)
              : BitVector(Code.Blocks.size());
    }
  }

  std::vector<NullTest> Found;
  for (BlockId Id = 0; Id < Code.Blocks.size(); ++Id) {
    NodeId Name = Branches[Id].Name;
    if (Name == NoId)
      continue;
    ArrayRef<Source> Own = Sources[Body[Name].Ref];
    bool IsShared =
        count_if(Own, [&](const Source &One) { return One.Reaches[Id]; }) > 1;
    for (const Source &One : Own)
      if (One.Contradicts[Id])
        Found.push_back({Body[Name].Ref, One.Node, Code.Blocks[Id].Node, Name,
                         IsShared, casesOf(Id)});
  }
  return Found;
}

bool NullTests::leadsTo(NodeId Use, const NullTest &Test) const {
  for (BlockId Id = 0; Id < Code.Blocks.size(); ++Id)
    for (const auto &Step : enumerate(Code.Blocks[Id].Instructions))
      if (Step.value().Node == Use)
        return follow(Test.Variable, {Id, Step.index()}, true,
                      nullptr)[blockOf(Test)];
  return false;
}

std::vector<NodeId> NullTests::lastCallsOf(const NullTest &Test) const {
  BitVector IsOwn = blocksOfNull(blockOf(Test));
  std::vector<NodeId> Found;
  for (BlockId Id : IsOwn.set_bits())
    for (const Instruction &Step : Code.Blocks[Id].Instructions) {
      if (Step.Code != Opcode::Call || Body[Step.Node].Kind != NodeKind::Call ||
          !Code.Calls[Step.Ref].IsResultIgnored)
        continue;
      NodeId Statement = statementAround(Body, Parents, Step.Node);
      NodeId Outer = Parents[Statement];
      if (Outer != NoId && (Body[Outer].Kind != NodeKind::Block ||
                            Body.children(Outer).back() == Statement))
        Found.push_back(Step.Node);
    }
  return Found;
}

/// Whether the function leaves between the test and the use for the value of
/// another argument, which a caller with the null may always give.
bool NullTests::isPastExitForArguments(NodeId Use, const NullTest &Test) const {
  ByteRange Between{Body[askerOf(Test.Condition)].Range.Begin + 1,
                    Body[Use].Range.Begin};
  auto IsNoArgument = [&](NodeId Id) {
    NodeKind Kind = Body[Id].Kind;
    return Kind == NodeKind::Call || Kind == NodeKind::Global ||
           (Kind == NodeKind::Variable && Body[Id].Ref >= Body.ParameterCount);
  };
  return Body.any(Body.Body, [&](NodeId Id) {
    return Body[Id].Kind == NodeKind::If && Between.contains(Body[Id].Range) &&
           Body[lastStatementOf(Body, Body.child(Id, 1))].isJump() &&
           !Body.any(Body.child(Id, 0), IsNoArgument);
  });
}

bool NullTests::isGuarded(NodeId Use, const NullTest &Test) const {
  if (isPastExitForArguments(Use, Test))
    return true;
  auto IsCase = [&](NodeId Part) {
    return any_of(Test.Cases, [&](NodeId Case) {
      return Body.shapeOf(Case) == Body.shapeOf(Part);
    });
  };
  auto HoldsTest = [&](NodeId Root) {
    return Body.any(Root, [&](NodeId Id) { return Id == Test.Condition; });
  };
  for (NodeId Inner = Use; Parents[Inner] != NoId; Inner = Parents[Inner]) {
    NodeId Outer = Parents[Inner];
    NodeKind Kind = Body[Outer].Kind;
    bool Chooses = Kind == NodeKind::If || Kind == NodeKind::While ||
                   Kind == NodeKind::For || Kind == NodeKind::Switch ||
                   (Kind >= NodeKind::And && Kind <= NodeKind::OrElse);
    bool IsOnBothSides =
        Body[Outer].ChildCount == 3 &&
        all_of(Body.children(Outer).drop_front(), [&](NodeId Side) {
          return containsShape(Body, Side, Body.shapeOf(Use));
        });
    if (!Chooses || IsOnBothSides)
      continue;
    ArrayRef<NodeId> Header =
        Body.children(Outer).take_front(Kind == NodeKind::For ? 2 : 1);
    if (!is_contained(Header, Inner) && !HoldsTest(Inner) &&
        !HoldsTest(Header.back()) && !Body.any(Header.back(), IsCase))
      return true;
  }
  return false;
}

/// The statement or the expression that takes the whole condition.
NodeId NullTests::askerOf(NodeId Condition) const {
  NodeId Asker = Parents[Condition];
  while (isConnective(Body[Asker]) || Body[Asker].Op == Operator::Not ||
         Body[Asker].Kind == NodeKind::Cast)
    Asker = Parents[Asker];
  return Asker;
}

bool NullTests::releases(NodeId Statement, uint32_t Variable,
                         ArgumentQuery MayRelease) const {
  bool Releases = false;
  for (const Block &One : Code.Blocks)
    for (const Instruction &Step : One.Instructions) {
      if (Step.Code != Opcode::Call ||
          !Body[Statement].Range.contains(Body[Step.Node].Range))
        continue;
      const CallSite &Site = Code.Calls[Step.Ref];
      ArrayRef<NodeId> Given = Body.children(Step.Node);
      for (size_t Index = 1; Index < Given.size(); ++Index)
        Releases |= Body.variableRead(Body.uncast(Given[Index])) == Variable &&
                    MayRelease(Site, Index - 1);
    }
  return Releases;
}

bool NullTests::isRoutine(const NullTest &Test,
                          ArgumentQuery MayRelease) const {
  NodeId Asker = askerOf(Test.Condition);
  auto IsSpelledByMacro = [&](NodeId Id) {
    return Body[Id].has(Node::Hidden) ||
           (Body[Id].Macro != 0 && !Body[Id].has(Node::InMacroArgument));
  };
  // `if (unlikely(!p))` is the function's own test, and `if (IS_NULL(p))` is
  // not.
  bool IsOfMacro = IsSpelledByMacro(Asker) || IsSpelledByMacro(Test.Name) ||
                   Body[Test.Condition].has(Node::Hidden) ||
                   (Body[Test.Condition].Kind == NodeKind::Load &&
                    Body[Test.Condition].has(Node::InMacroArgument) &&
                    IsSpelledByMacro(Parents[Test.Condition]));
  return IsOfMacro || Body[Asker].isLoop() ||
         (Body[Asker].Kind == NodeKind::If && Body[Asker].ChildCount == 2 &&
          releases(Body.child(Asker, 1), Test.Variable, MayRelease));
}

bool NullTests::isRefusal(const NullTest &Test) const {
  NodeId If = askerOf(Test.Condition);
  return Body[If].Kind == NodeKind::If && Parents[If] == Body.Body &&
         Body[lastStatementOf(Body, Body.child(If, 1))].isJump() &&
         any_of(alternativesOf(Body, Body.child(If, 0)), [&](NodeId One) {
           return Body[One].Kind != NodeKind::And &&
                  is_contained(placesNullWhen(Contents, Body, One, true),
                               Test.Name);
         });
}

} // namespace heapmend

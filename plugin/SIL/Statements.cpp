#include "SIL/Lowerer.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace llvm;

namespace heapmend {

void Lowerer::statement(NodeId Id) {
  SaveAndRestore<NodeId> Lowered(CurrentStatement, Id);
  SaveAndRestore<SlotId> Base(FirstTemporaryOfStatement, NextTemporary);
  SaveAndRestore<SlotId> Temporaries(NextTemporary);
  const Node &Statement = Body[Id];
  ArrayRef<NodeId> Parts = Body.children(Id);
  if (Statement.Kind == NodeKind::Label && !PlacedLabels[Statement.Ref]) {
    PlacedLabels.set(Statement.Ref);
    startBlock(labelBlock(Statement.Ref));
  } else if (auto Case = CaseBlocks.find(Id); Case != CaseBlocks.end()) {
    startBlock(Case->second);
    CaseBlocks.erase(Case);
  }
  emit(Opcode::Mark, Id);

  switch (Statement.Kind) {
  case NodeKind::Block:
    return scoped(Id, [&] {
      for (NodeId Inner : Parts)
        statement(Inner);
    });
  case NodeKind::Declarations:
    for (NodeId Declared : Parts)
      declare(Declared);
    if (Body.hasSideEffects(Id))
      collect(Id);
    return;
  case NodeKind::Evaluate:
    value(Parts[0]);
    return collect(Id);
  case NodeKind::If:
    return ifStatement(Id);
  case NodeKind::While:
    return loop(Id, Parts[0], Parts[1], NoId, true);
  case NodeKind::DoWhile:
    return loop(Id, Parts[1], Parts[0], NoId, false);
  case NodeKind::For:
    return scoped(Id, [&] {
      statement(Parts[0]);
      loop(Id, Parts[1], Parts[3], Parts[2], true);
    });
  case NodeKind::Switch:
    return switchStatement(Id);
  case NodeKind::Case:
  case NodeKind::Default:
  case NodeKind::Label:
    return statement(Parts.back());
  case NodeKind::Goto:
  case NodeKind::ComputedGoto:
  case NodeKind::Break:
  case NodeKind::Continue:
  case NodeKind::Return:
    return jumpStatement(Id);
  case NodeKind::Assembly:
    return assembly(Id);
  default:
    return;
  }
}

void Lowerer::scoped(NodeId Id, function_ref<void()> LowerInside) {
  Scopes.push_back({Id, {}});
  LowerInside();
  if (!Scopes.back().Locals.empty()) {
    leaveScopes(Scopes.size() - 1, Id);
    collect(Id);
  }
  Scopes.pop_back();
}

void Lowerer::declare(NodeId Id) {
  if (Body[Id].Kind != NodeKind::Declare)
    return;
  uint32_t Index = Body[Id].Ref;
  emit(Opcode::Begin, Id).Ref = Index;
  if (Body[Id].ChildCount != 0)
    initialise(placeOfVariable(Index, Id),
               Contents.Types[Body.Variables[Index].Type], Body.child(Id, 0),
               false);
  Scopes.back().Locals.emplace_back(Index, Id);
}

/// In a loop without a test of its own, such an `if` plays that part.
bool Lowerer::endsEndlessLoop(NodeId If) const {
  if (!InEndlessLoop && PlacedLabels.none())
    return false;
  return any_of(Body.children(If).drop_front(), [&](NodeId Branch) {
    if (Body[Branch].Kind == NodeKind::Block && Body[Branch].ChildCount != 0)
      Branch = Body.children(Branch).back();
    return Body[Branch].Kind == NodeKind::Goto
               ? PlacedLabels[Body[Branch].Ref]
               : InEndlessLoop && Body[Branch].Kind == NodeKind::Break;
  });
}

void Lowerer::ifStatement(NodeId Id) {
  ArrayRef<NodeId> Parts = Body.children(Id);
  bool MayLose = Body.hasSideEffects(Parts[0]);
  BlockId Then = newBlock();
  BlockId Done = newBlock();
  BlockId Else = Parts.size() > 2 || MayLose ? newBlock() : Done;
  condition(Parts[0], Then, Else, endsEndlessLoop(Id));
  NextTemporary = FirstTemporaryOfStatement;
  startBlock(Then);
  if (MayLose)
    collect(Id);
  statement(Parts[1]);
  if (Else != Done) {
    jump(Done);
    startBlock(Else);
    if (MayLose)
      collect(Id);
    if (Parts.size() > 2)
      statement(Parts[2]);
  }
  startBlock(Done);
}

/// The test is lowered before the loop and again at its bottom, so that every
/// pass over the loop's blocks ends with it.
void Lowerer::loop(NodeId Id, NodeId Test, NodeId Inside, NodeId Step,
                   bool TestFirst) {
  BlockId Head = newBlock();
  BlockId Next = newBlock();
  BlockId Done = newBlock();
  bool HasTest = Body[Test].Kind != NodeKind::Empty;
  bool IsConstant = Body[Test].Kind == NodeKind::Constant;
  if (TestFirst && HasTest)
    condition(Test, Head, Done, false);
  NextTemporary = FirstTemporaryOfStatement;
  startBlock(Head);
  {
    SaveAndRestore<JumpTarget> Breaks(Break, {Done, Scopes.size()});
    SaveAndRestore<JumpTarget> Continues(Continue, {Next, Scopes.size()});
    SaveAndRestore<bool> Endless(
        InEndlessLoop, !HasTest || (IsConstant && Body[Test].Value != 0));
    if (HasTest && Body.hasSideEffects(Test))
      collect(Id);
    statement(Inside);
  }
  startBlock(Next);
  if (Step != NoId && Body[Step].Kind != NodeKind::Empty) {
    value(Step);
    collect(Id);
  }
  if (HasTest)
    condition(Test, Head, Done, true);
  else
    jump(Head);
  startBlock(Done);
  if (HasTest && Body.hasSideEffects(Test))
    collect(Id);
}

void Lowerer::switchStatement(NodeId Id) {
  NodeId Tested = Body.child(Id, 0);
  Operand Value = value(Tested);
  BlockId Done = newBlock();
  BlockId Otherwise = Done;
  auto BranchIf = [&](Operator Op, NodeId Bound, NodeId Case, BlockId Then,
                      BlockId Else) {
    SaveAndRestore<SlotId> Temporaries(NextTemporary);
    Operand Limit = convert(Operand::constant(Body[Bound].Value), typeOf(Bound),
                            typeOf(Tested), Bound);
    Operand Holds =
        emitValue(Opcode::Binary, Case, scalarOf(typeOf(Tested)), Value, Limit);
    Result.Blocks[Current].Instructions.back().Op = Op;
    finishBlock(Transfer::Branch, Holds, Case, {Then, Else});
  };
  Body.walk(Body.child(Id, 1), [&](NodeId Inner) {
    NodeKind Kind = Body[Inner].Kind;
    if (Kind == NodeKind::Default)
      Otherwise = CaseBlocks[Inner] = newBlock();
    if (Kind != NodeKind::Case)
      return Kind != NodeKind::Switch && Body[Inner].isStatement();
    BlockId Arm = CaseBlocks[Inner] = newBlock();
    BlockId NextTest = newBlock();
    NodeId Low = Body.child(Inner, 0);
    NodeId High = Body.child(Inner, 1);
    if (Body[Low].Value == Body[High].Value) {
      BranchIf(Operator::Equal, Low, Inner, Arm, NextTest);
    } else {
      BlockId AboveLow = newBlock();
      BranchIf(Operator::GreaterEqual, Low, Inner, AboveLow, NextTest);
      startBlock(AboveLow);
      BranchIf(Operator::LessEqual, High, Inner, Arm, NextTest);
    }
    startBlock(NextTest);
    return true;
  });
  jump(Otherwise);
  NextTemporary = FirstTemporaryOfStatement;
  SaveAndRestore<JumpTarget> Breaks(Break, {Done, Scopes.size()});
  SaveAndRestore<bool> Endless(InEndlessLoop, false);
  statement(Body.child(Id, 1));
  startBlock(Done);
}

BlockId Lowerer::labelBlock(uint32_t Label) {
  auto [Entry, IsNew] = LabelBlocks.try_emplace(Label, NoId);
  if (IsNew)
    Entry->second = newBlock();
  return Entry->second;
}

/// How many of the open scopes also hold the label.
size_t Lowerer::scopeDepthOfLabel(uint32_t Label) {
  if (Parents.empty()) {
    Parents = Body.parents();
    LabelNodes.assign(Body.Labels.size(), NoId);
    for (NodeId Id = 0; Id < Body.Nodes.size(); ++Id)
      if (Body[Id].Kind == NodeKind::Label && Parents[Id] != NoId)
        LabelNodes[Body[Id].Ref] = Id;
  }
  for (NodeId Outer = LabelNodes[Label]; Outer != NoId; Outer = Parents[Outer])
    for (size_t Depth = Scopes.size(); Depth > 0; --Depth)
      if (Scopes[Depth - 1].Owner == Outer)
        return Depth;
  return 1;
}

void Lowerer::jumpStatement(NodeId Id) {
  const Node &Statement = Body[Id];
  NodeId Operand = Statement.ChildCount != 0 ? Body.child(Id, 0) : NoId;
  JumpTarget Target = Statement.Kind == NodeKind::Break ? Break : Continue;
  if (Statement.Kind == NodeKind::Return && !IsFragment)
    return returnStatement(Id, Operand);
  if (Statement.Kind == NodeKind::ComputedGoto && !IsFragment) {
    value(Operand);
    std::vector<BlockId> Labels;
    for (uint32_t Label = 0; Label < Body.Labels.size(); ++Label)
      Labels.push_back(labelBlock(Label));
    return finishBlock(Transfer::Guess, {}, Id, Labels);
  }
  if (Statement.Kind != NodeKind::Break && Statement.Kind != NodeKind::Continue)
    Target = IsFragment ? JumpTarget()
                        : JumpTarget{labelBlock(Statement.Ref),
                                     scopeDepthOfLabel(Statement.Ref)};
  if (Target.To == NoId)
    return finishBlock(IsFragment ? Transfer::Leave : Transfer::Stop,
                       Operand == NoId ? heapmend::Operand() : value(Operand),
                       Id, {});
  leaveScopes(Target.ScopeDepth, Id);
  collect(Id);
  jump(Target.To);
}

void Lowerer::returnStatement(NodeId Id, NodeId Value) {
  Operand Returned;
  const Type &Declared = Contents.Types[Body.Result];
  if (Value != NoId && ResultAddress != NoId) {
    Place Caller;
    Caller.Address = Operand::slot(ResultAddress);
    initialise(Caller, Declared, Value, false);
  } else if (Value != NoId) {
    // A copy, which outlives the variables and tells where a null came from.
    Returned = emitValue(Opcode::Move, Id, Result.Result, value(Value));
  } else if (Declared.isScalar()) {
    Returned = unknown(Id, {});
  }
  leaveScopes(0, Id);
  finishBlock(Transfer::Return, Returned, Id, {});
}

void Lowerer::assembly(NodeId Id) {
  ArrayRef<NodeId> Parts = Body.children(Id);
  size_t OutputCount = std::min<size_t>(Body[Id].Value, Parts.size());
  SmallVector<NodeId, 8> Inputs;
  std::vector<BlockId> Targets;
  for (NodeId Part : Parts.drop_front(OutputCount))
    if (Body[Part].Kind == NodeKind::Goto)
      Targets.push_back(labelBlock(Body[Part].Ref));
    else
      Inputs.push_back(Part);
  // With no operand it still acts, as `asm("cli")` does.
  if (Inputs.empty() && OutputCount == 0) {
    CallSite Bare;
    Bare.Arguments.emplace_back();
    emitUnknown(Id, std::move(Bare));
  } else {
    unknown(Id, Inputs);
  }
  // An output may be read as well, so what it held escapes.
  for (NodeId Output : Parts.take_front(OutputCount)) {
    Place Target = place(Output);
    CallSite Old;
    Argument &Held = Old.Arguments.emplace_back();
    Held.Value = read(Target, typeOf(Output), Output);
    Held.Access = Argument::Use::Write;
    Operand New = emitUnknown(Output, std::move(Old));
    if (!typeOf(Output).isAggregate())
      write(Target, typeOf(Output), New, Output);
  }
  if (Targets.empty() || IsFragment)
    return;
  Targets.push_back(newBlock());
  finishBlock(Transfer::Guess, {}, Id, Targets);
  startBlock(Targets.back());
}

} // namespace heapmend

#include "SIL/Lowerer.h"

using namespace llvm;

namespace heapmend {

Scalar scalarOf(const Type &Of) {
  auto Bits = static_cast<uint8_t>(std::clamp<int64_t>(Of.Size * 8, 8, 64));
  auto Number = [&](Scalar::Class Kind) {
    Scalar Own{Bits, Kind};
    Own.HoldsAddress = Of.HoldsAddress;
    return Own;
  };
  switch (Of.Kind) {
  case TypeKind::Bool:
    return {1, Scalar::Class::Unsigned};
  case TypeKind::Integer:
    return Number(Of.IsSigned ? Scalar::Class::Signed
                              : Scalar::Class::Unsigned);
  case TypeKind::Floating:
    return Number(Scalar::Class::Floating);
  case TypeKind::Pointer:
    return Scalar::pointer(Bits);
  case TypeKind::Void:
  case TypeKind::Other:
    return {};
  default:
    return Scalar::pointer();
  }
}

Lowerer::Lowerer(const Program &Linked, const StaticFacts &Facts,
                 const LinkedUnit &Links, const Function &Body)
    : Linked(Linked), Facts(Facts), Links(Links), Contents(*Links.Contents),
      Body(Body), PlacedLabels(Body.Labels.size()) {
  Result.VariableCount = Result.SlotCount = Body.Variables.size();
  Result.Pointer = scalarOf(Contents.Types[VoidPointerType]);
  NextTemporary = FirstTemporaryOfStatement = NextLocal = Result.VariableCount;
  startBlock(newBlock());
}

BlockId Lowerer::newBlock() {
  Result.Blocks.emplace_back();
  return Result.Blocks.size() - 1;
}

/// The block before it, if still open, falls into it.
void Lowerer::startBlock(BlockId Id) {
  if (Current != NoId)
    jump(Id);
  Current = Id;
  Result.Blocks[Id].Statement = CurrentStatement;
  SourceOrder.push_back(Id);
}

void Lowerer::finishBlock(Transfer Exit, Operand Value, NodeId Node,
                          ArrayRef<BlockId> Targets) {
  if (Current == NoId)
    return;
  Block &Open = Result.Blocks[std::exchange(Current, NoId)];
  Open.Exit = Exit;
  Open.Value = Value;
  Open.Node = Node;
  Open.Targets = Targets;
}

Instruction &Lowerer::emit(Opcode Code, NodeId Node) {
  if (Current == NoId)
    startBlock(newBlock());
  Instruction &New = Result.Blocks[Current].Instructions.emplace_back();
  New.Code = Code;
  New.Node = Node;
  return New;
}

Operand Lowerer::emitValue(Opcode Code, NodeId Node, Scalar Type, Operand A,
                           Operand B, int64_t Size, uint32_t Ref) {
  SlotId Slot = newTemporary();
  emit(Code, Node) = {Code, Operator::None, Type, Slot, Node, Ref, Size, A, B};
  return Operand::slot(Slot);
}

SlotId Lowerer::newTemporary() {
  Result.SlotCount = std::max(Result.SlotCount, NextTemporary + 1);
  return NextTemporary++;
}

/// Memory for a value with no name, which lives to the end of the scope.
Operand Lowerer::newLocal(NodeId Node) {
  // Numbered by node, so that an edit elsewhere does not renumber it.
  uint32_t Index = NextLocal + Node;
  Scopes.back().Locals.emplace_back(Index, Node);
  emit(Opcode::End, Node).Ref = Index;
  return emitValue(Opcode::Local, Node, Scalar::pointer(), {}, {}, 0, Index);
}

void Lowerer::collect(NodeId Node) {
  if (Current != NoId)
    emit(Opcode::Collect, Node).Ref = FirstTemporaryOfStatement;
}

/// Ends the variables of all scopes but the outermost \p Depth.
void Lowerer::leaveScopes(size_t Depth, NodeId Node) {
  if (Current == NoId)
    return;
  for (size_t Level = Scopes.size(); Level-- > Depth;)
    for (auto [Index, Declaration] : reverse(Scopes[Level].Locals)) {
      if (Index < Result.VariableCount &&
          Body.Variables[Index].Cleanup != NoId) {
        CallSite Site;
        Site.Direct = Links.Callees[Body.Variables[Index].Cleanup];
        Argument &Passed = Site.Arguments.emplace_back();
        Passed.Value = address(placeOfVariable(Index, Node), Node);
        Passed.Access = Argument::Use::Write;
        Passed.IsPointer = true;
        emitCall(std::move(Site), Declaration, {});
      }
      emit(Opcode::End, Node).Ref = Index;
    }
}

void Lowerer::findMemoryVariables() {
  Result.InMemory.resize(Result.VariableCount);
  for (uint32_t Index = 0; Index < Result.VariableCount; ++Index) {
    const Variable &Local = Body.Variables[Index];
    // An aggregate parameter is a slot that points to the caller's copy.
    Result.InMemory[Index] = Contents.Types[Local.Type].isAggregate()
                                 ? Index >= Body.ParameterCount
                                 : Local.Cleanup != NoId;
  }
  Body.walk(Body.Body, [&](NodeId Id) {
    NodeKind Kind = Body[Id].Kind;
    if (Kind != NodeKind::AddressOf && Kind != NodeKind::Unknown)
      return true;
    for (NodeId Child : Body.children(Id))
      if (Body[Child].Kind == NodeKind::Variable &&
          !typeOf(Child).isAggregate())
        Result.InMemory.set(Body[Child].Ref);
    return true;
  });
}

Graph Lowerer::finish() {
  std::vector<BlockId> Position(Result.Blocks.size(), NoId);
  for (BlockId At = 0; At < SourceOrder.size(); ++At)
    Position[SourceOrder[At]] = At;
  std::vector<Block> Ordered;
  Ordered.reserve(SourceOrder.size() + 1);
  for (BlockId Id : SourceOrder) {
    Ordered.push_back(std::move(Result.Blocks[Id]));
    // A label inside an operand that is never evaluated has no block.
    for (BlockId &Target : Ordered.back().Targets)
      Target = Position[Target] == NoId ? SourceOrder.size() : Position[Target];
  }
  if (Ordered.size() < Result.Blocks.size())
    Ordered.emplace_back();
  Result.Blocks = std::move(Ordered);
  computeFlow(Result);
  return std::move(Result);
}

Graph Lowerer::function() {
  findMemoryVariables();
  const Type &Returned = Contents.Types[Body.Result];
  Result.Result = scalarOf(Returned);
  if (Returned.isAggregate()) {
    ResultAddress = newTemporary();
    Result.Parameters.push_back({ResultAddress, Scalar::pointer()});
  }
  Scopes.push_back({Body.Body, {}});
  for (uint32_t Index = 0; Index < Body.ParameterCount; ++Index) {
    const Type &Passed = Contents.Types[Body.Variables[Index].Type];
    Result.Parameters.push_back({Index, scalarOf(Passed)});
    Scopes.back().Locals.emplace_back(Index, Body.Body);
    if (Result.InMemory[Index])
      write(placeOfVariable(Index, Body.Body), Passed, Operand::slot(Index),
            Body.Body);
  }
  FirstTemporaryOfStatement = NextTemporary;
  // The outermost block shares the parameters' scope: running off its end is
  // a return, and loses what a return would.
  for (NodeId Inner : Body.children(Body.Body))
    statement(Inner);
  if (Current != NoId)
    returnStatement(Body.Body, NoId);
  return finish();
}

Graph Lowerer::fragment(const Graph &Whole, NodeId Statement) {
  IsFragment = true;
  Result.InMemory = Whole.InMemory;
  Result.SlotCount = NextTemporary = FirstTemporaryOfStatement =
      Whole.SlotCount;
  Scopes.push_back({NoId, {}});
  statement(Statement);
  finishBlock(Transfer::Leave, {}, NoId, {});
  return finish();
}

Graph lowerFunction(const Program &Linked, const StaticFacts &Facts,
                    const LinkedUnit &Links, const Function &Body) {
  return Lowerer(Linked, Facts, Links, Body).function();
}

Graph lowerFragment(const Program &Linked, const StaticFacts &Facts,
                    const LinkedUnit &Links, const Function &Body,
                    const Graph &Whole, NodeId Statement) {
  return Lowerer(Linked, Facts, Links, Body).fragment(Whole, Statement);
}

} // namespace heapmend

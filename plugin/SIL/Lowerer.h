// The state that the lowering of statements and of expressions share.

#ifndef HEAPMEND_SIL_LOWERER_H
#define HEAPMEND_SIL_LOWERER_H

#include "SIL/Lowering.h"
#include "llvm/ADT/DenseMap.h"

namespace heapmend {

class Lowerer {
public:
  Lowerer(const Program &Linked, const StaticFacts &Facts,
          const LinkedUnit &Links, const Function &Body);

  Graph function();
  Graph fragment(const Graph &Whole, NodeId Statement);

private:
  /// Where a value can be stored: a slot, or bits past an address.
  struct Place {
    SlotId Slot = NoId;
    Operand Address;
    int64_t BitOffset = 0;
    uint8_t BitWidth = 0; ///< Of a bit-field.
  };
  struct Scope {
    NodeId Owner;
    /// Variables and unnamed locals, each with the node that made it.
    std::vector<std::pair<uint32_t, NodeId>> Locals;
  };
  struct JumpTarget {
    BlockId To = NoId;
    size_t ScopeDepth = 0;
  };

  // Lowering.cpp: blocks and scopes.
  BlockId newBlock();
  void startBlock(BlockId Id);
  void finishBlock(Transfer Exit, Operand Value, NodeId Node,
                   llvm::ArrayRef<BlockId> Targets);
  void jump(BlockId To) { finishBlock(Transfer::Jump, {}, NoId, To); }
  Instruction &emit(Opcode Code, NodeId Node);
  Operand emitValue(Opcode Code, NodeId Node, Scalar Type, Operand A = {},
                    Operand B = {}, int64_t Size = 0, uint32_t Ref = 0);
  SlotId newTemporary();
  Operand newLocal(NodeId Node);
  void collect(NodeId Node);
  void leaveScopes(size_t Depth, NodeId Node);
  void findMemoryVariables();
  Graph finish();

  // Statements.cpp
  void statement(NodeId Id);
  void scoped(NodeId Id, llvm::function_ref<void()> LowerInside);
  void declare(NodeId Id);
  void ifStatement(NodeId Id);
  void loop(NodeId Id, NodeId Test, NodeId Inside, NodeId Step, bool TestFirst);
  void switchStatement(NodeId Id);
  void jumpStatement(NodeId Id);
  void returnStatement(NodeId Id, NodeId Value);
  void assembly(NodeId Id);
  BlockId labelBlock(uint32_t Label);
  size_t scopeDepthOfLabel(uint32_t Label);
  bool endsEndlessLoop(NodeId If) const;

  // Expressions.cpp
  const Type &typeOf(NodeId Id) const { return Contents.Types[Body[Id].Type]; }
  /// The value of a scalar, or the address of an aggregate.
  Operand value(NodeId Id);
  /// Like value, but later stores to a variable do not change it.
  Operand stableValue(NodeId Id, llvm::ArrayRef<NodeId> Later);
  void condition(NodeId Id, BlockId Then, BlockId Else, bool IsLoopTest);
  Place place(NodeId Id);
  bool isLowMemory(NodeId Pointer) const;
  Place placeOfVariable(uint32_t Index, NodeId Node);
  Operand address(const Place &Of, NodeId Node);
  Operand read(const Place &From, const Type &Of, NodeId Node);
  /// Returns the value that the place then has.
  Operand write(const Place &To, const Type &Of, Operand Value, NodeId Node);
  void initialise(const Place &Target, const Type &Of, NodeId Value,
                  bool IsZeroed);
  Operand convert(Operand Value, const Type &From, const Type &To, NodeId Node);
  const Type &typeOfOperation(NodeId Id) const;
  Operand arithmetic(NodeId Id, Operand Left, Operand Right);
  Operand pointerStep(Operand Pointer, Operand Index, NodeId PointerNode,
                      int64_t Sign, NodeId Node);
  Operand unary(NodeId Id);
  Operand update(NodeId Id);
  Operand choice(NodeId Id);
  Operand statementExpression(NodeId Id);
  Operand unknown(NodeId Id, llvm::ArrayRef<NodeId> Operands);
  /// A value of the environment's choice.
  Operand anyValue(NodeId Id);
  Operand emitUnknown(NodeId Id, CallSite Site);

  // Calls.cpp
  Operand call(NodeId Id);
  Argument argument(NodeId Id, llvm::ArrayRef<NodeId> Later);
  void inlineForwarders(CallSite &Site) const;
  void emitConversions(NodeId Call, const CallSite &Site, Operand Returned);
  Operand emitCall(CallSite Site, NodeId Node, Scalar Result);

  const Program &Linked;
  const StaticFacts &Facts;
  const LinkedUnit &Links;
  const Unit &Contents;
  const Function &Body;

  Graph Result;
  bool IsFragment = false;
  BlockId Current = NoId;
  std::vector<BlockId> SourceOrder;
  NodeId CurrentStatement = NoId;
  SlotId NextTemporary = 0;
  SlotId FirstTemporaryOfStatement = 0;
  uint32_t NextLocal = 0;
  SlotId ResultAddress = NoId;
  std::vector<Scope> Scopes;
  JumpTarget Break;
  JumpTarget Continue;
  bool InEndlessLoop = false;
  llvm::DenseMap<uint32_t, BlockId> LabelBlocks;
  llvm::BitVector PlacedLabels;
  llvm::DenseMap<NodeId, BlockId> CaseBlocks;
  /// Computed for the first goto.
  std::vector<NodeId> Parents;
  std::vector<NodeId> LabelNodes;
};

} // namespace heapmend

#endif

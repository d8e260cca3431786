#include "SIL/Lowerer.h"
#include "llvm/Support/MathExtras.h"

using namespace llvm;

namespace heapmend {

Operand Lowerer::value(NodeId Id) {
  const Node &Expression = Body[Id];
  ArrayRef<NodeId> Parts = Body.children(Id);
  switch (Expression.Kind) {
  case NodeKind::Constant: {
    Operand Known = Operand::constant(Expression.Value);
    // Through a slot, so that the analysis can tell where a null came from.
    return typeOf(Id).isPointer() && Expression.Value == 0
               ? emitValue(Opcode::Move, Id, Scalar::pointer(), Known)
               : Known;
  }
  case NodeKind::AddressOf:
    return address(place(Parts[0]), Id);
  case NodeKind::Load:
    return read(place(Parts[0]), typeOf(Id), Parts[0]);
  case NodeKind::Member:
    // A member of a struct that a call returned is a value, not a place.
    return read(place(Id), typeOf(Id), Id);
  case NodeKind::String:
  case NodeKind::Function:
  case NodeKind::Variable:
  case NodeKind::Global:
  case NodeKind::Dereference:
  case NodeKind::Subscript:
  case NodeKind::Literal:
    return address(place(Id), Id);
  case NodeKind::Cast:
    return convert(value(Parts[0]), typeOf(Parts[0]), typeOf(Id), Id);
  case NodeKind::Unary:
    return unary(Id);
  case NodeKind::Binary: {
    Operand Left = stableValue(Parts[0], Parts[1]);
    return arithmetic(Id, Left, value(Parts[1]));
  }
  case NodeKind::Assign: {
    Operand Assigned = stableValue(Parts[1], Parts[0]);
    return write(place(Parts[0]), typeOf(Parts[0]), Assigned, Parts[0]);
  }
  case NodeKind::Update:
    return update(Id);
  case NodeKind::And:
  case NodeKind::Or:
  case NodeKind::Conditional:
  case NodeKind::OrElse:
    return choice(Id);
  case NodeKind::Comma:
    value(Parts[0]);
    return value(Parts[1]);
  case NodeKind::Call:
    return call(Id);
  case NodeKind::Aggregate: {
    Place Unnamed;
    Unnamed.Address = newLocal(Id);
    initialise(Unnamed, typeOf(Id), Id, false);
    return Unnamed.Address;
  }
  case NodeKind::Statements:
    return statementExpression(Id);
  case NodeKind::NextVararg:
    if (Body.any(Parts[0], [&](NodeId Part) {
          return Body[Part].Kind == NodeKind::Dereference ||
                 Body[Part].Kind == NodeKind::Subscript;
        }))
      emitValue(Opcode::Load, Parts[0], Scalar::integer(), value(Parts[0]));
    // A number from the caller can be any; a pointer may be an alias.
    return typeOf(Id).isPointer() ? unknown(Id, {}) : anyValue(Id);
  case NodeKind::Unknown: {
    Operand Any = unknown(Id, Parts);
    Result.Calls.back().AsksForOtherThreads = Expression.Value != 0;
    return Any;
  }
  default:
    return unknown(Id, Expression.isStatement() ? ArrayRef<NodeId>() : Parts);
  }
}

Operand Lowerer::stableValue(NodeId Id, ArrayRef<NodeId> Later) {
  Operand Value = value(Id);
  if (Value.Slot >= Result.VariableCount ||
      none_of(Later, [&](NodeId Next) { return Body.hasSideEffects(Next); }))
    return Value;
  return emitValue(Opcode::Move, Id, {}, Value);
}

void Lowerer::condition(NodeId Id, BlockId Then, BlockId Else,
                        bool IsLoopTest) {
  const Node &Test = Body[Id];
  ArrayRef<NodeId> Parts = Body.children(Id);
  if (Test.Kind == NodeKind::Constant)
    return jump(Test.Value != 0 ? Then : Else);
  if (Test.Kind == NodeKind::Unary && Test.Op == Operator::Not)
    return condition(Parts[0], /*Then=*/Else, /*Else=*/Then, IsLoopTest);
  if (Test.Kind == NodeKind::Cast && typeOf(Id).isInteger() &&
      typeOf(Parts[0]).isInteger() && typeOf(Id).Size >= typeOf(Parts[0]).Size)
    return condition(Parts[0], Then, Else, IsLoopTest);
  if (Test.Kind == NodeKind::And || Test.Kind == NodeKind::Or) {
    BlockId Second = newBlock();
    bool IsAnd = Test.Kind == NodeKind::And;
    condition(Parts[0], IsAnd ? Second : Then, IsAnd ? Else : Second,
              IsLoopTest);
    startBlock(Second);
    return condition(Parts[1], Then, Else, IsLoopTest);
  }
  Operand Value = value(Id);
  if (Current != NoId)
    Result.Blocks[Current].IsLoopTest = IsLoopTest;
  finishBlock(Transfer::Branch, Value, Id, {Then, Else});
}

Lowerer::Place Lowerer::placeOfVariable(uint32_t Index, NodeId Node) {
  Place Found;
  if (Result.InMemory[Index])
    Found.Address =
        emitValue(Opcode::Local, Node, Scalar::pointer(), {}, {}, 0, Index);
  else if (Contents.Types[Body.Variables[Index].Type].isAggregate())
    Found.Address = Operand::slot(Index);
  else
    Found.Slot = Index;
  return Found;
}

/// A small target may have its vectors at an address that passes for null.
bool Lowerer::isLowMemory(NodeId Pointer) const {
  return Result.Pointer.Bits < 64 && Body[Pointer].Kind == NodeKind::Constant &&
         Body[Pointer].Value > 0 && Body[Pointer].Value < NullPageSize;
}

Lowerer::Place Lowerer::place(NodeId Id) {
  const Node &Expression = Body[Id];
  ArrayRef<NodeId> Parts = Body.children(Id);
  auto AddressOf = [&](Opcode Code, uint32_t Ref) {
    return emitValue(Code, Id, Scalar::pointer(), {}, {}, Expression.Value,
                     Ref);
  };
  Place Found;
  switch (Expression.Kind) {
  case NodeKind::Variable:
    return placeOfVariable(Expression.Ref, Id);
  case NodeKind::Global:
    Found.Address = AddressOf(Opcode::Global, Links.Globals[Expression.Ref]);
    break;
  case NodeKind::Function:
    Found.Address = AddressOf(Opcode::Function, Links.Callees[Expression.Ref]);
    break;
  case NodeKind::String:
    Found.Address = AddressOf(Opcode::String, Expression.Ref);
    break;
  case NodeKind::Member:
    Found = place(Parts[0]);
    Found.BitOffset += Expression.Value;
    Found.BitWidth = std::min(Expression.Ref, 64U);
    break;
  case NodeKind::Dereference:
    Found.Address =
        isLowMemory(Parts[0]) ? anyValue(Parts[0]) : value(Parts[0]);
    break;
  case NodeKind::Subscript: {
    Operand Pointer = stableValue(Parts[0], Parts[1]);
    Found.Address = pointerStep(Pointer, value(Parts[1]), Parts[0], 1, Id);
    break;
  }
  case NodeKind::Literal:
    Found.Address = newLocal(Id);
    initialise(Found, typeOf(Id), Parts[0], false);
    break;
  default:
    Found.Address = value(Id);
  }
  return Found;
}

Operand Lowerer::address(const Place &Of, NodeId Node) {
  if (Of.Slot != NoId)
    return Operand::slot(Of.Slot);
  if (Of.BitOffset == 0)
    return Of.Address;
  return emitValue(Opcode::Offset, Node, Scalar::pointer(), Of.Address,
                   Operand::constant(Of.BitOffset / 8), 1);
}

static Scalar cellType(const Type &Of, uint8_t BitWidth) {
  Scalar Cell = scalarOf(Of);
  if (BitWidth != 0 && BitWidth != Cell.Bits)
    Cell = {BitWidth, Cell.Kind};
  return Cell;
}

Operand Lowerer::read(const Place &From, const Type &Of, NodeId Node) {
  if (From.Slot != NoId || Of.isAggregate())
    return address(From, Node);
  return emitValue(Opcode::Load, Node, cellType(Of, From.BitWidth),
                   From.Address, {}, From.BitOffset);
}

Operand Lowerer::write(const Place &To, const Type &Of, Operand Value,
                       NodeId Node) {
  if (To.Slot != NoId) {
    Instruction &Move = emit(Opcode::Move, Node);
    Move.Result = To.Slot;
    Move.Type = scalarOf(Of);
    Move.A = Value;
    return Value;
  }
  bool IsCopy = Of.isAggregate();
  Scalar Cell = cellType(Of, To.BitWidth);
  Operand Target = IsCopy ? address(To, Node) : To.Address;
  if (To.BitWidth != 0)
    Value = emitValue(Opcode::Convert, Node, Cell, Value);
  Instruction &Store = emit(IsCopy ? Opcode::Copy : Opcode::Store, Node);
  Store.Type = Cell;
  Store.Size = IsCopy ? Of.Size : To.BitOffset;
  Store.A = Target;
  Store.B = Value;
  return Value;
}

void Lowerer::initialise(const Place &Target, const Type &Of, NodeId Value,
                         bool IsZeroed) {
  if (Body[Value].Kind != NodeKind::Aggregate || Target.Slot != NoId) {
    write(Target, Of, value(Value), Value);
    return;
  }
  if (!IsZeroed) {
    Operand Start = address(Target, Value);
    Instruction &Zero = emit(Opcode::Zero, Value);
    Zero.A = Start;
    Zero.Size = Of.Size;
  }
  for (NodeId Element : Body.children(Value)) {
    if (Body[Element].Kind != NodeKind::Element)
      continue;
    // A table's temporaries need not outlive each element.
    SlotId Reusable = NextTemporary;
    Place Part = Target;
    Part.BitOffset += Body[Element].Value;
    Part.BitWidth = std::min(Body[Element].Ref, 64U);
    initialise(Part, typeOf(Element), Body.child(Element, 0), true);
    NextTemporary = Reusable;
  }
}

Operand Lowerer::convert(Operand Value, const Type &From, const Type &To,
                         NodeId Node) {
  if (!To.isScalar() || From.isAggregate())
    return Value;
  Scalar Old = scalarOf(From);
  Scalar New = scalarOf(To);
  bool WasFloating = From.Kind == TypeKind::Floating;
  if (To.Kind == TypeKind::Bool && From.Kind != TypeKind::Bool) {
    Operand Truth = emitValue(Opcode::Binary, Node, Old, Value);
    Result.Blocks[Current].Instructions.back().Op = Operator::NotEqual;
    return Truth;
  }
  bool KeepsValue =
      New.Bits == 64 || Old == New || To.isPointer() ||
      (New.Bits > Old.Bits && (New.isSigned() || !Old.isSigned()));
  if (WasFloating ? To.Kind == TypeKind::Floating
                  : To.Kind != TypeKind::Floating && KeepsValue)
    return Value;
  return emitValue(Opcode::Convert, Node, New, Value, {}, WasFloating);
}

Operand Lowerer::pointerStep(Operand Pointer, Operand Index, NodeId PointerNode,
                             int64_t Sign, NodeId Node) {
  int64_t Stride =
      std::max<int64_t>(Contents.pointee(Body[PointerNode].Type).Size, 1);
  int64_t Extent = 0;
  if (Body[PointerNode].Kind == NodeKind::AddressOf)
    if (const Type &Array = typeOf(Body.child(PointerNode, 0));
        Array.Kind == TypeKind::Array && isUInt<31>(Array.Size))
      Extent = Array.Size;
  return emitValue(Opcode::Offset, Node, Scalar::pointer(), Pointer, Index,
                   Stride * Sign, Extent);
}

static bool divides(Operator Op) {
  return Op == Operator::Divide || Op == Operator::Remainder;
}

/// The type in which a Binary or an Update node computes.
const Type &Lowerer::typeOfOperation(NodeId Id) const {
  const Type &Left = typeOf(Body.child(Id, 0));
  const Type &Right = typeOf(Body.child(Id, 1));
  Operator Op = Body[Id].Op;
  if (Body[Id].Kind != NodeKind::Update || Left.isPointer())
    return Left;
  if (Op == Operator::ShiftLeft || Op == Operator::ShiftRight)
    return Left.Size < Contents.Types[IntType].Size ? Contents.Types[IntType]
                                                    : Left;
  // Clang has converted the right operand of `x op= y` to the common type. At
  // one width, only a division shows its sign.
  return Right.Size > Left.Size || divides(Op) ? Right : Left;
}

/// For a Binary or an Update node.
Operand Lowerer::arithmetic(NodeId Id, Operand Left, Operand Right) {
  Operator Op = Body[Id].Op;
  NodeId LeftNode = Body.child(Id, 0);
  NodeId RightNode = Body.child(Id, 1);
  bool LeftIsPointer = typeOf(LeftNode).isPointer();
  bool RightIsPointer = typeOf(RightNode).isPointer();
  if (!isComparison(Op) && LeftIsPointer && !RightIsPointer) {
    Operand Moved =
        pointerStep(Left, Right, LeftNode, Op == Operator::Add ? 1 : -1, Id);
    if (Instruction &Step = Result.Blocks[Current].Instructions.back();
        std::abs(Step.Size) == 1 &&
        Facts.headers().crossedBy(Links, Body, Id) != NoId)
      Step.Op = Op;
    return Moved;
  }
  if (!isComparison(Op) && RightIsPointer && !LeftIsPointer)
    return pointerStep(Right, Left, RightNode, 1, Id);
  if (!typeOf(LeftNode).isScalar() || !typeOf(RightNode).isScalar() ||
      Op == Operator::None ||
      (typeOf(LeftNode).Kind == TypeKind::Floating) !=
          (typeOf(RightNode).Kind == TypeKind::Floating)) {
    // An `__int128` may hold an address, of which all trace ends here.
    CallSite Site;
    for (auto [Part, Held] : {std::pair(LeftNode, Left), {RightNode, Right}})
      if (typeOf(Part).Kind == TypeKind::Other)
        Site.Arguments.emplace_back().Value = Held;
    return emitUnknown(Id, std::move(Site));
  }

  const Type &Common = typeOfOperation(Id);
  Scalar Type = scalarOf(Common);
  if (Body[Id].Kind == NodeKind::Update && divides(Op))
    Left = convert(Left, typeOf(LeftNode), Common, Id);
  auto Compute = [&](Operator With, Scalar In, Operand A, Operand B) {
    Operand Computed = emitValue(Opcode::Binary, Id, In, A, B);
    Result.Blocks[Current].Instructions.back().Op = With;
    return Computed;
  };
  if (isComparison(Op) || !LeftIsPointer)
    return Compute(Op, Type, Left, Right);
  int64_t Stride =
      std::max<int64_t>(Contents.pointee(Body[LeftNode].Type).Size, 1);
  return Compute(Operator::Divide, {}, Compute(Op, Type, Left, Right),
                 Operand::constant(Stride));
}

Operand Lowerer::unary(NodeId Id) {
  NodeId Inner = Body.child(Id, 0);
  if (!typeOf(Inner).isScalar())
    return unknown(Id, Inner);
  Operand Value = value(Inner);
  Operator Op = Body[Id].Op;
  Scalar Type = scalarOf(typeOf(Inner));
  Operand Computed =
      Op == Operator::Not
          ? emitValue(Opcode::Binary, Id, Type, Value)
          : emitValue(Opcode::Binary, Id, Type,
                      Operand::constant(Op == Operator::Negate ? 0 : -1),
                      Value);
  Result.Blocks[Current].Instructions.back().Op =
      Op == Operator::Not      ? Operator::Equal
      : Op == Operator::Negate ? Operator::Subtract
                               : Operator::BitXor;
  return Computed;
}

Operand Lowerer::update(NodeId Id) {
  NodeId Target = Body.child(Id, 0);
  const Type &Of = typeOf(Target);
  Operand Change = stableValue(Body.child(Id, 1), Target);
  Place Updated = place(Target);
  Operand Old = read(Updated, Of, Target);
  if (Body[Id].has(Node::Postfix))
    Old = emitValue(Opcode::Move, Id, {}, Old);
  Operand New = arithmetic(Id, Old, Change);
  if (const Type &Common = typeOfOperation(Id);
      Of.isInteger() && Common.isInteger())
    New = convert(New, Common, Of, Id);
  New = write(Updated, Of, New, Target);
  return Body[Id].has(Node::Postfix) ? Old : New;
}

Operand Lowerer::choice(NodeId Id) {
  ArrayRef<NodeId> Parts = Body.children(Id);
  NodeKind Kind = Body[Id].Kind;
  Place Chosen;
  Chosen.Slot = newTemporary();
  BlockId Then = newBlock();
  BlockId Else = newBlock();
  BlockId Done = newBlock();
  Operand First = Operand::constant(1);
  if (Kind == NodeKind::OrElse) {
    First = value(Parts[0]);
    finishBlock(Transfer::Branch, First, Parts[0], {Then, Else});
  } else {
    condition(Kind == NodeKind::Conditional ? Parts[0] : Id, Then, Else, false);
  }
  auto ValueOfArm = [&](NodeId Arm) {
    Operand Given = value(Arm);
    if (const Node &Own = Body[Body.uncast(Arm)];
        Own.Kind == NodeKind::Constant && Own.has(Node::Hidden))
      for (Instruction &Step : Result.Blocks[Current].Instructions)
        Step.Size |= Step.Code == Opcode::Move;
    return Given;
  };
  startBlock(Then);
  write(Chosen, typeOf(Id),
        Kind == NodeKind::Conditional ? ValueOfArm(Parts[1]) : First, Id);
  jump(Done);
  startBlock(Else);
  bool IsLogical = Kind == NodeKind::And || Kind == NodeKind::Or;
  write(Chosen, typeOf(Id), IsLogical ? Operand() : ValueOfArm(Parts.back()),
        Id);
  startBlock(Done);
  return Operand::slot(Chosen.Slot);
}

Operand Lowerer::statementExpression(NodeId Id) {
  NodeId Inside = Body.child(Id, 0);
  ArrayRef<NodeId> Statements = Body.children(Inside);
  Place Last;
  if (typeOf(Id).isAggregate())
    Last.Address = newLocal(Id);
  else
    Last.Slot = newTemporary();
  bool HasValue = !Statements.empty() && typeOf(Id).Kind != TypeKind::Void &&
                  Body[Statements.back()].Kind == NodeKind::Evaluate;
  if (!HasValue && Last.Slot != NoId)
    write(Last, typeOf(Id), unknown(Id, {}), Id);
  SlotId Outer = std::exchange(FirstTemporaryOfStatement, NextTemporary);
  scoped(Inside, [&] {
    for (NodeId Inner : Statements.drop_back(HasValue))
      statement(Inner);
    if (HasValue)
      write(Last, typeOf(Id), value(Body.child(Statements.back(), 0)), Id);
  });
  FirstTemporaryOfStatement = Outer;
  return address(Last, Id);
}

Operand Lowerer::unknown(NodeId Id, ArrayRef<NodeId> Operands) {
  CallSite Site;
  for (NodeId Part : Operands)
    Site.Arguments.push_back(argument(Part, Operands));
  return emitUnknown(Id, std::move(Site));
}

Operand Lowerer::anyValue(NodeId Id) {
  Operand Any = unknown(Id, {});
  Result.Blocks[Current].Instructions.back().Size = 1;
  return Any;
}

Operand Lowerer::emitUnknown(NodeId Id, CallSite Site) {
  Result.Calls.push_back(std::move(Site));
  return emitValue(Opcode::Unknown, Id, scalarOf(typeOf(Id)), {}, {}, 0,
                   Result.Calls.size() - 1);
}

} // namespace heapmend

#include "Capture/BodyCapture.h"
#include "Support/Hash.h"
#include "clang/AST/ASTContext.h"
#include "clang/AST/DeclOpenMP.h"
#include "clang/Basic/Builtins.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace clang;
using llvm::ArrayRef;
using llvm::SmallVector;

namespace heapmend {
namespace {

/// A longer spelling is a computation, which no patch would repeat.
constexpr size_t MaxConstantSpelling = 64;

/// A format, or a word that may be a key.
bool isWorthKeeping(llvm::StringRef Text) {
  constexpr size_t MaxWord = 24;
  return Text.contains('%') ||
         (Text.size() <= MaxWord && Text.find_first_of(llvm::StringRef(
                                        "/ \n\0", 4)) == llvm::StringRef::npos);
}

Operator operatorOf(BinaryOperatorKind Kind) {
  switch (Kind) {
  case BO_Add:
    return Operator::Add;
  case BO_Sub:
    return Operator::Subtract;
  case BO_Mul:
    return Operator::Multiply;
  case BO_Div:
    return Operator::Divide;
  case BO_Rem:
    return Operator::Remainder;
  case BO_Shl:
    return Operator::ShiftLeft;
  case BO_Shr:
    return Operator::ShiftRight;
  case BO_And:
    return Operator::BitAnd;
  case BO_Or:
    return Operator::BitOr;
  case BO_Xor:
    return Operator::BitXor;
  case BO_LT:
    return Operator::Less;
  case BO_LE:
    return Operator::LessEqual;
  case BO_GT:
    return Operator::Greater;
  case BO_GE:
    return Operator::GreaterEqual;
  case BO_EQ:
    return Operator::Equal;
  case BO_NE:
    return Operator::NotEqual;
  default:
    return Operator::None;
  }
}

} // namespace

bool BodyCapture::yieldsFirstArgument(const CallExpr *E) {
  unsigned Callee = E->getBuiltinCallee();
  return Callee == Builtin::BI__builtin_expect ||
         Callee == Builtin::BI__builtin_expect_with_probability ||
         Callee == Builtin::BI__builtin_unpredictable ||
         Callee == Builtin::BI__builtin_assume_aligned;
}

bool BodyCapture::managesVarargs(const CallExpr *E) {
  unsigned Callee = E->getBuiltinCallee();
  return Callee == Builtin::BI__builtin_va_start ||
         Callee == Builtin::BI__builtin_va_copy ||
         Callee == Builtin::BI__builtin_va_end;
}

NodeId BodyCapture::constant(const Expr *E, int64_t Value) {
  Node New = start(NodeKind::Constant, E);
  New.Value = Value;
  if (!New.has(Node::Hidden) &&
      New.Range.End - New.Range.Begin <= MaxConstantSpelling)
    New.Name = Known.string(Where.text(New.Range));
  return Result.add(New);
}

/// A small target may have a register at any address but zero, where the
/// analyses would take it for null.
NodeId BodyCapture::address(const Expr *E, int64_t Bits) {
  QualType Pointee = E->getType()->getPointeeType();
  bool IsRegister = Bits != 0 && !Pointee.isNull() &&
                    Pointee.isVolatileQualified() && Known.pointerBits() < 64;
  return IsRegister
             ? make(NodeKind::Unknown, E)
             : constant(E, llvm::SignExtend64(Bits, Known.pointerBits()));
}

/// A Constant if Clang can compute one, else an Unknown without operands.
NodeId BodyCapture::evaluated(const Expr *E) {
  Expr::EvalResult Evaluated;
  if (E->isPRValue() && E->EvaluateAsRValue(Evaluated, Context)) {
    const APValue &Value = Evaluated.Val;
    if (Value.isInt() && Value.getInt().getBitWidth() <= 64)
      return constant(E, Value.getInt().extend(65).trunc(64).getSExtValue());
    if (Value.isLValue() && !Value.getLValueBase())
      return address(E, Value.getLValueOffset().getQuantity());
    if (Value.isFloat()) {
      llvm::APFloat Real = Value.getFloat();
      bool Inexact = false;
      Real.convert(llvm::APFloat::IEEEdouble(),
                   llvm::APFloat::rmNearestTiesToEven, &Inexact);
      return constant(E, Real.bitcastToAPInt().getSExtValue());
    }
  }
  return make(NodeKind::Unknown, E);
}

/// Adds \p New, or one Constant that keeps the spelling of the whole.
NodeId BodyCapture::folded(const Expr *E, Node New, ArrayRef<NodeId> Operands) {
  bool AllConstant = llvm::all_of(Operands, [&](NodeId Operand) {
    return Result[Operand].Kind == NodeKind::Constant;
  });
  if (AllConstant) {
    Node Whole = Result[evaluated(E)];
    Result.Nodes.pop_back();
    if (Whole.Kind == NodeKind::Constant ||
        (New.Kind == NodeKind::Cast && E->getType()->isPointerType())) {
      Result.Nodes.resize(Result.Nodes.size() - Operands.size());
      return Result.add(Whole);
    }
  }
  return Result.add(New, Operands);
}

NodeId BodyCapture::expression(const Expr *E) {
  llvm::SaveAndRestore<unsigned> Nested(Depth, Depth + 1);
  if (reachedLimits())
    return make(NodeKind::Unknown, nullptr);
  NodeList Before = sideOperandsOf(E);
  NodeId Id = expressionOfClass(E);
  for (NodeId Side : llvm::reverse(Before))
    Id = implied(NodeKind::Comma, E, {Side, Id}, 0, Result[Id].Type);
  return Id;
}

NodeId BodyCapture::expressionOfClass(const Expr *E) {
  if (const auto *Cast = dyn_cast<CastExpr>(E))
    return conversion(Cast);
  if (const auto *Operation = dyn_cast<BinaryOperator>(E))
    return binary(Operation);
  // Also steps over _Generic, __builtin_choose_expr and __extension__.
  if (const Expr *Inner = E->IgnoreParens(); Inner != E) {
    NodeId Id = expression(Inner);
    // A macro such as NULL spells the parentheses too.
    if (!Result[Id].has(Node::Hidden))
      return Id;
    Node Outer = start(Result[Id].Kind, E);
    Node &Captured = Result.Nodes[Id];
    if (Outer.has(Node::Hidden))
      return Id;
    Captured.Range = Outer.Range;
    Captured.Flags = (Captured.Flags & ~Node::Hidden) | Outer.Flags;
    if (Captured.Kind == NodeKind::Constant)
      Captured.Name = Known.string(Where.text(Outer.Range));
    return Id;
  }

  if (NodeId Update = atomicUpdate(E); Update != NoId)
    return Update;
  switch (E->getStmtClass()) {
  case Stmt::IntegerLiteralClass:
  case Stmt::CharacterLiteralClass:
  case Stmt::FloatingLiteralClass:
  case Stmt::UnaryExprOrTypeTraitExprClass:
  case Stmt::OffsetOfExprClass:
  case Stmt::TypeTraitExprClass:
  case Stmt::ConstantExprClass:
  case Stmt::ImplicitValueInitExprClass:
  case Stmt::CXXBoolLiteralExprClass:
  case Stmt::CXXNullPtrLiteralExprClass:
    return evaluated(E);
  case Stmt::StringLiteralClass: {
    const auto *Literal = cast<clang::StringLiteral>(E);
    Node New = start(NodeKind::String, E);
    New.Value = static_cast<int64_t>(hashOfBytes(Literal->getBytes()));
    New.Ref = Literal->getLength();
    if (Literal->getCharByteWidth() == 1 && isWorthKeeping(Literal->getBytes()))
      New.Name = Known.string(Literal->getBytes());
    return Result.add(New);
  }
  case Stmt::PredefinedExprClass:
    return make(NodeKind::String, E, {}, 1);
  case Stmt::DeclRefExprClass:
    return reference(cast<DeclRefExpr>(E));
  case Stmt::MemberExprClass:
    return member(cast<MemberExpr>(E));
  case Stmt::ArraySubscriptExprClass: {
    const auto *Subscript = cast<ArraySubscriptExpr>(E);
    if (!Subscript->getBase()->getType()->isPointerType())
      return opaqueExpression(E);
    return make(
        NodeKind::Subscript, E,
        {expression(Subscript->getBase()), expression(Subscript->getIdx())});
  }
  case Stmt::UnaryOperatorClass:
    return unary(cast<UnaryOperator>(E));
  case Stmt::ConditionalOperatorClass: {
    const auto *Choice = cast<ConditionalOperator>(E);
    return folded(E, start(NodeKind::Conditional, E),
                  {expression(Choice->getCond()),
                   expression(Choice->getTrueExpr()),
                   expression(Choice->getFalseExpr())});
  }
  case Stmt::BinaryConditionalOperatorClass: {
    const auto *Choice = cast<BinaryConditionalOperator>(E);
    return make(
        NodeKind::OrElse, E,
        {expression(Choice->getCommon()), expression(Choice->getFalseExpr())});
  }
  case Stmt::CallExprClass:
    return call(cast<CallExpr>(E));
  case Stmt::InitListExprClass:
    return aggregate(cast<InitListExpr>(E));
  case Stmt::CompoundLiteralExprClass:
    return make(NodeKind::Literal, E,
                expression(cast<CompoundLiteralExpr>(E)->getInitializer()));
  case Stmt::StmtExprClass:
    return make(NodeKind::Statements, E,
                statement(cast<StmtExpr>(E)->getSubStmt()));
  case Stmt::VAArgExprClass:
    return make(NodeKind::NextVararg, E,
                expression(cast<VAArgExpr>(E)->getSubExpr()));
  case Stmt::ExprWithCleanupsClass:
    return expression(cast<FullExpr>(E)->getSubExpr());
  default:
    return opaqueExpression(E);
  }
}

NodeId BodyCapture::reference(const DeclRefExpr *E) {
  // Clang's name for the value of an OpenMP clause.
  if (const auto *Saved = dyn_cast<OMPCapturedExprDecl>(E->getDecl());
      Saved && Saved->hasInit())
    return implied(NodeKind::Literal, E, expression(Saved->getInit()), 0,
                   Known.type(E->getType()));
  if (const auto *Data = dyn_cast<VarDecl>(E->getDecl()))
    // A global has a variable where OpenMP gives each thread a copy.
    return Data->hasLocalStorage() || Indices.count(Data) != 0
               ? make(NodeKind::Variable, E, {}, variable(Data))
               : make(NodeKind::Global, E, {}, Known.global(Data));
  if (const auto *Code = dyn_cast<FunctionDecl>(E->getDecl()))
    return make(NodeKind::Function, E, {}, Known.callee(Code));
  return evaluated(E);
}

NodeId BodyCapture::member(const MemberExpr *E) {
  const auto *Member = dyn_cast<FieldDecl>(E->getMemberDecl());
  if (!Member)
    return opaqueExpression(E);
  NodeId Record = expression(E->getBase());
  if (E->isArrow()) {
    Node Pointee = start(NodeKind::Dereference, E->getBase());
    Pointee.Type = Known.type(E->getBase()->getType()->getPointeeType());
    Pointee.Flags |= Node::Hidden;
    Record = Result.add(Pointee, Record);
  }
  Node New = start(NodeKind::Member, E);
  New.Value = static_cast<int64_t>(Context.getFieldOffset(Member));
  New.Ref = bitWidth(Member);
  New.Name = Known.fieldName(Member);
  return Result.add(New, Record);
}

NodeId BodyCapture::conversion(const CastExpr *E) {
  NodeId Operand = expression(E->getSubExpr());
  switch (E->getCastKind()) {
  case CK_LValueToRValue:
    return make(NodeKind::Load, E, Operand);
  case CK_ArrayToPointerDecay:
  case CK_FunctionToPointerDecay:
    return make(NodeKind::AddressOf, E, Operand);
  case CK_BuiltinFnToFnPtr:
    return Operand;
  case CK_ToUnion:
    return make(NodeKind::Aggregate, E,
                make(NodeKind::Element, E->getSubExpr(), Operand));
  default: {
    Node New = start(NodeKind::Cast, E);
    if (isa<ExplicitCastExpr>(E))
      New.Flags |= Node::Explicit;
    return folded(E, New, Operand);
  }
  }
}

NodeId BodyCapture::unary(const UnaryOperator *E) {
  NodeId Operand = expression(E->getSubExpr());
  Node New = start(NodeKind::Unary, E);
  if (E->isIncrementDecrementOp()) {
    New.Kind = NodeKind::Update;
    New.Op = E->isIncrementOp() ? Operator::Add : Operator::Subtract;
    New.Flags |= E->isPostfix() ? Node::Postfix : 0;
    Node One = start(NodeKind::Constant, nullptr);
    One.Type = IntType;
    One.Value = 1;
    return Result.add(New, {Operand, Result.add(One)});
  }
  switch (E->getOpcode()) {
  case UO_AddrOf:
    New.Kind = NodeKind::AddressOf;
    return Result.add(New, Operand);
  case UO_Deref:
    New.Kind = NodeKind::Dereference;
    return Result.add(New, Operand);
  case UO_Plus:
    return Operand;
  case UO_Minus:
    New.Op = Operator::Negate;
    break;
  case UO_Not:
    New.Op = Operator::Complement;
    break;
  case UO_LNot:
    New.Op = Operator::Not;
    break;
  default:
    New.Kind = NodeKind::Unknown;
    return Result.add(New, Operand);
  }
  return folded(E, New, Operand);
}

NodeId BodyCapture::binary(const BinaryOperator *E) {
  const NodeId Operands[] = {expression(E->getLHS()), expression(E->getRHS())};
  Node New = start(NodeKind::Binary, E);
  if (E->isCompoundAssignmentOp()) {
    New.Kind = NodeKind::Update;
    New.Op =
        operatorOf(BinaryOperator::getOpForCompoundAssignment(E->getOpcode()));
  } else if (E->isAssignmentOp()) {
    New.Kind = NodeKind::Assign;
  } else if (E->isLogicalOp()) {
    New.Kind = E->getOpcode() == BO_LAnd ? NodeKind::And : NodeKind::Or;
  } else if (E->isCommaOp()) {
    New.Kind = NodeKind::Comma;
  } else {
    New.Op = operatorOf(E->getOpcode());
  }
  return folded(E, New, Operands);
}

NodeId BodyCapture::call(const CallExpr *E) {
  if (yieldsFirstArgument(E))
    return expression(E->getArg(0));
  if (managesVarargs(E))
    return make(NodeKind::Unknown, E, expression(E->getArg(0)));
  switch (E->getBuiltinCallee()) {
  // These do not evaluate their arguments.
  case Builtin::BI__builtin_constant_p:
  case Builtin::BI__builtin_object_size:
  case Builtin::BI__builtin_dynamic_object_size:
  case Builtin::BI__builtin_classify_type:
  case Builtin::BI__builtin_assume:
    return evaluated(E);
  default:
    break;
  }
  SmallVector<NodeId, 8> Parts{expression(E->getCallee())};
  for (const Expr *Argument : E->arguments())
    Parts.push_back(expression(Argument));
  return make(NodeKind::Call, E, Parts);
}

NodeId BodyCapture::aggregate(const InitListExpr *E) {
  if (E->isStringLiteralInit() || E->isTransparent() ||
      (E->getType()->isScalarType() && E->getNumInits() == 1))
    return expression(E->getInit(0));
  if (!E->getType()->isAggregateType())
    return E->getNumInits() == 0 ? evaluated(E) : opaqueExpression(E);
  SmallVector<NodeId, 8> Elements;
  Known.forEachElement(
      E, [&](const Expr *Value, int64_t BitOffset, const FieldDecl *Member) {
        Node New = start(NodeKind::Element, Value);
        New.Value = BitOffset;
        New.Ref = bitWidth(Member);
        New.Name = Known.fieldName(Member);
        Elements.push_back(Result.add(New, expression(Value)));
      });
  return make(NodeKind::Aggregate, E, Elements);
}

} // namespace heapmend

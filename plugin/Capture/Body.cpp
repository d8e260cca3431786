#include "Capture/Body.h"
#include "Capture/Locator.h"
#include "Support/Hash.h"
#include "Tree/Verify.h"
#include "clang/AST/ASTContext.h"
#include "clang/AST/Attr.h"
#include "clang/AST/Expr.h"
#include "clang/Basic/Builtins.h"
#include "llvm/Support/SaveAndRestore.h"
#include <cstring>

using namespace clang;
using llvm::ArrayRef;
using llvm::SmallVector;

namespace heapmend {
namespace {

/// A longer spelling is a computation, which no patch would repeat.
constexpr size_t MaxConstantSpelling = 64;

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

class BodyCapture {
public:
  BodyCapture(const FunctionDecl *Definition, Declarations &Known)
      : Definition(Definition), Known(Known), Context(Known.context()),
        Where(Known, Definition->getSourceRange()) {}

  Function run() {
    Node Whole;
    Where.locate(Definition->getSourceRange(), Whole);
    Result.Range = Whole.Range;
    Result.Callee = Known.callee(Definition);
    Result.File = Known.file(Where.file());
    Result.Result = Known.type(Definition->getReturnType());
    for (const ParmVarDecl *Parameter : Definition->parameters())
      variable(Parameter);
    Result.ParameterCount = Result.Variables.size();
    Result.Body = statement(Definition->getBody());
    if (PastLimits) {
      Result.Body = NoId;
      Result.Nodes.clear();
      Result.Children.clear();
    }
    return std::move(Result);
  }

private:
  Node start(NodeKind Kind, const Stmt *From) {
    Node New;
    New.Kind = Kind;
    Where.locate(From ? From->getSourceRange() : SourceRange(), New);
    if (const auto *Value = dyn_cast_or_null<Expr>(From))
      if (!New.isStatement())
        New.Type = Known.type(Value->getType());
    return New;
  }
  NodeId make(NodeKind Kind, const Stmt *From, ArrayRef<NodeId> Children = {},
              uint32_t Ref = 0) {
    Node New = start(Kind, From);
    New.Ref = Ref;
    return Result.add(New, Children);
  }
  bool reachedLimits() {
    PastLimits =
        PastLimits || Depth > MaxNesting || Result.Nodes.size() > MaxNodes;
    return PastLimits;
  }

  uint32_t variable(const VarDecl *Of) {
    auto [Entry, IsNew] = Indices.try_emplace(Of, Result.Variables.size());
    if (IsNew) {
      Variable New{Known.string(Of->getName()), Known.type(Of->getType())};
      if (const auto *Cleanup = Of->getAttr<CleanupAttr>())
        New.Cleanup = Known.callee(Cleanup->getFunctionDecl());
      Result.Variables.push_back(New);
    }
    return Entry->second;
  }
  uint32_t label(const LabelDecl *Of) {
    auto [Entry, IsNew] = Indices.try_emplace(Of, Result.Labels.size());
    if (IsNew)
      Result.Labels.push_back(Known.string(Of->getName()));
    return Entry->second;
  }

  NodeId statement(const Stmt *S);
  NodeId declarations(const DeclStmt *S);
  NodeId assembly(const AsmStmt *S);
  NodeId expression(const Expr *E);
  NodeId optional(const Expr *E) {
    return E ? expression(E) : make(NodeKind::Empty, nullptr);
  }
  NodeId constant(const Expr *E, int64_t Value);
  NodeId evaluated(const Expr *E);
  NodeId folded(const Expr *E, Node New, ArrayRef<NodeId> Operands);
  NodeId reference(const DeclRefExpr *E);
  NodeId member(const MemberExpr *E);
  NodeId conversion(const CastExpr *E);
  NodeId unary(const UnaryOperator *E);
  NodeId binary(const BinaryOperator *E);
  NodeId call(const CallExpr *E);
  NodeId aggregate(const InitListExpr *E);
  NodeId unknown(const Stmt *S);

  const FunctionDecl *Definition;
  Declarations &Known;
  ASTContext &Context;
  Locator Where;
  Function Result;
  llvm::DenseMap<const Decl *, uint32_t> Indices;
  unsigned Depth = 0;
  bool PastLimits = false;
};

NodeId BodyCapture::statement(const Stmt *S) {
  llvm::SaveAndRestore<unsigned> Nested(Depth, Depth + 1);
  if (!S || reachedLimits())
    return make(NodeKind::Empty, nullptr);
  if (const auto *Value = dyn_cast<Expr>(S)) {
    NodeId Evaluated = expression(Value);
    if (Node &Plain = Result.Nodes[Result.uncast(Evaluated)];
        Plain.Kind == NodeKind::Call)
      Plain.Flags |= Node::Ignored;
    return make(NodeKind::Evaluate, S, Evaluated);
  }

  switch (S->getStmtClass()) {
  case Stmt::CompoundStmtClass: {
    SmallVector<NodeId, 16> Body;
    for (const Stmt *Inner : S->children())
      Body.push_back(statement(Inner));
    return make(NodeKind::Block, S, Body);
  }
  case Stmt::DeclStmtClass:
    return declarations(cast<DeclStmt>(S));
  case Stmt::IfStmtClass: {
    const auto *If = cast<IfStmt>(S);
    SmallVector<NodeId, 3> Parts{expression(If->getCond()),
                                 statement(If->getThen())};
    if (If->getElse())
      Parts.push_back(statement(If->getElse()));
    return make(NodeKind::If, S, Parts);
  }
  case Stmt::WhileStmtClass: {
    const auto *Loop = cast<WhileStmt>(S);
    return make(NodeKind::While, S,
                {expression(Loop->getCond()), statement(Loop->getBody())});
  }
  case Stmt::DoStmtClass: {
    const auto *Loop = cast<DoStmt>(S);
    return make(NodeKind::DoWhile, S,
                {statement(Loop->getBody()), expression(Loop->getCond())});
  }
  case Stmt::ForStmtClass: {
    const auto *Loop = cast<ForStmt>(S);
    return make(NodeKind::For, S,
                {statement(Loop->getInit()), optional(Loop->getCond()),
                 optional(Loop->getInc()), statement(Loop->getBody())});
  }
  case Stmt::SwitchStmtClass: {
    const auto *Switch = cast<SwitchStmt>(S);
    return make(NodeKind::Switch, S,
                {expression(Switch->getCond()), statement(Switch->getBody())});
  }
  case Stmt::CaseStmtClass: {
    const auto *Case = cast<CaseStmt>(S);
    const Expr *High = Case->getRHS() ? Case->getRHS() : Case->getLHS();
    return make(NodeKind::Case, S,
                {evaluated(Case->getLHS()), evaluated(High),
                 statement(Case->getSubStmt())});
  }
  case Stmt::DefaultStmtClass:
    return make(NodeKind::Default, S,
                statement(cast<DefaultStmt>(S)->getSubStmt()));
  case Stmt::LabelStmtClass: {
    const auto *Label = cast<LabelStmt>(S);
    uint32_t Index = label(Label->getDecl());
    return make(NodeKind::Label, S, statement(Label->getSubStmt()), Index);
  }
  case Stmt::GotoStmtClass:
    return make(NodeKind::Goto, S, {}, label(cast<GotoStmt>(S)->getLabel()));
  case Stmt::IndirectGotoStmtClass:
    return make(NodeKind::ComputedGoto, S,
                expression(cast<IndirectGotoStmt>(S)->getTarget()));
  case Stmt::BreakStmtClass:
    return make(NodeKind::Break, S);
  case Stmt::ContinueStmtClass:
    return make(NodeKind::Continue, S);
  case Stmt::ReturnStmtClass:
    if (const Expr *Value = cast<ReturnStmt>(S)->getRetValue())
      return make(NodeKind::Return, S, expression(Value));
    return make(NodeKind::Return, S);
  case Stmt::NullStmtClass:
    return make(NodeKind::Empty, S);
  case Stmt::AttributedStmtClass:
    return statement(cast<AttributedStmt>(S)->getSubStmt());
  case Stmt::GCCAsmStmtClass:
  case Stmt::MSAsmStmtClass:
    return assembly(cast<AsmStmt>(S));
  default:
    return make(NodeKind::Evaluate, S, unknown(S));
  }
}

NodeId BodyCapture::declarations(const DeclStmt *S) {
  SmallVector<NodeId, 4> Declared;
  for (const Decl *One : S->decls()) {
    const auto *Local = dyn_cast<VarDecl>(One);
    if (Local && Local->isStaticLocal())
      Known.global(Local);
    if (!Local || !Local->hasLocalStorage())
      continue;
    Node New;
    New.Kind = NodeKind::Declare;
    New.Ref = variable(Local);
    Where.locate({Local->getLocation(), Local->getEndLoc()}, New);
    Declared.push_back(Local->hasInit()
                           ? Result.add(New, expression(Local->getInit()))
                           : Result.add(New));
  }
  return make(NodeKind::Declarations, S, Declared);
}

NodeId BodyCapture::assembly(const AsmStmt *S) {
  SmallVector<NodeId, 8> Operands;
  for (const Expr *Output : S->outputs())
    Operands.push_back(expression(Output));
  for (const Expr *Input : S->inputs())
    Operands.push_back(expression(Input));
  if (const auto *Jumping = dyn_cast<GCCAsmStmt>(S))
    for (const AddrLabelExpr *Target : Jumping->labels())
      Operands.push_back(
          make(NodeKind::Goto, nullptr, {}, label(Target->getLabel())));
  Node New = start(NodeKind::Assembly, S);
  New.Value = S->getNumOutputs();
  return Result.add(New, Operands);
}

NodeId BodyCapture::constant(const Expr *E, int64_t Value) {
  Node New = start(NodeKind::Constant, E);
  New.Value = Value;
  if (!New.has(Node::Hidden) &&
      New.Range.End - New.Range.Begin <= MaxConstantSpelling)
    New.Name = Known.string(Where.text(New.Range));
  return Result.add(New);
}

/// A Constant if Clang can compute one, else an Unknown without operands.
NodeId BodyCapture::evaluated(const Expr *E) {
  Expr::EvalResult Evaluated;
  if (E->isPRValue() && E->EvaluateAsRValue(Evaluated, Context)) {
    const APValue &Value = Evaluated.Val;
    if (Value.isInt() && Value.getInt().getBitWidth() <= 64)
      return constant(E, Value.getInt().extend(65).trunc(64).getSExtValue());
    if (Value.isLValue() && !Value.getLValueBase())
      return constant(E, Value.getLValueOffset().getQuantity());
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
    if (Whole.Kind == NodeKind::Constant) {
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
      return unknown(E);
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
    return unknown(E);
  }
}

NodeId BodyCapture::reference(const DeclRefExpr *E) {
  if (const auto *Data = dyn_cast<VarDecl>(E->getDecl()))
    return Data->hasLocalStorage()
               ? make(NodeKind::Variable, E, {}, variable(Data))
               : make(NodeKind::Global, E, {}, Known.global(Data));
  if (const auto *Code = dyn_cast<FunctionDecl>(E->getDecl()))
    return make(NodeKind::Function, E, {}, Known.callee(Code));
  return evaluated(E);
}

NodeId BodyCapture::member(const MemberExpr *E) {
  const auto *Member = dyn_cast<FieldDecl>(E->getMemberDecl());
  if (!Member)
    return unknown(E);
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
  switch (E->getBuiltinCallee()) {
  case Builtin::BI__builtin_expect:
  case Builtin::BI__builtin_expect_with_probability:
  case Builtin::BI__builtin_unpredictable:
  case Builtin::BI__builtin_assume_aligned:
    return expression(E->getArg(0));
  // These name a parameter or a list, and do nothing to the heap.
  case Builtin::BI__builtin_va_start:
  case Builtin::BI__builtin_va_copy:
  case Builtin::BI__builtin_va_end:
    return make(NodeKind::Unknown, E, expression(E->getArg(0)));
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
    return E->getNumInits() == 0 ? evaluated(E) : unknown(E);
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

/// Keeps the operands, so that the analysis lets what they hold escape.
NodeId BodyCapture::unknown(const Stmt *S) {
  SmallVector<NodeId, 4> Operands;
  for (const Stmt *Child : S->children())
    if (const auto *Operand = dyn_cast_or_null<Expr>(Child))
      Operands.push_back(expression(Operand));
  if (const auto *Block = dyn_cast<BlockExpr>(S))
    for (const BlockDecl::Capture &Captured : Block->getBlockDecl()->captures())
      Operands.push_back(make(NodeKind::Variable, nullptr, {},
                              variable(Captured.getVariable())));
  if (const auto *Opaque = dyn_cast<OpaqueValueExpr>(S))
    if (Opaque->getSourceExpr())
      Operands.push_back(expression(Opaque->getSourceExpr()));
  return make(NodeKind::Unknown, S, Operands);
}

} // namespace

Function captureFunction(const FunctionDecl *Definition, Declarations &Known) {
  return BodyCapture(Definition, Known).run();
}

} // namespace heapmend

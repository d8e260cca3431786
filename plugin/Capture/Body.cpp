#include "Capture/Body.h"
#include "Capture/BodyCapture.h"
#include "Tree/Verify.h"
#include "clang/AST/Attr.h"
#include "clang/AST/StmtOpenMP.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace clang;
using llvm::ArrayRef;
using llvm::SmallVector;

namespace heapmend {

Function BodyCapture::run() {
  Node Whole;
  Where.locate(Definition->getSourceRange(), Whole);
  Result.Range = Whole.Range;
  Result.Callee = Known.callee(Definition);
  Result.File = Known.file(Where.file());
  Result.Result = Known.type(Definition->getReturnType());
  for (const ParmVarDecl *Parameter : Definition->parameters())
    variable(Parameter);
  Result.ParameterCount = Result.Variables.size();
  Result.Body = outermostBlock();
  if (PastLimits) {
    Result.Body = NoId;
    Result.Nodes.clear();
    Result.Children.clear();
  }
  return std::move(Result);
}

Node BodyCapture::start(NodeKind Kind, const Stmt *From) {
  Node New;
  New.Kind = Kind;
  Where.locate(From ? From->getSourceRange() : SourceRange(), New);
  if (const auto *Value = dyn_cast_or_null<Expr>(From))
    if (!New.isStatement())
      New.Type = Known.type(Value->getType());
  return New;
}

NodeId BodyCapture::make(NodeKind Kind, const Stmt *From,
                         ArrayRef<NodeId> Children, uint32_t Ref) {
  Node New = start(Kind, From);
  New.Ref = Ref;
  return Result.add(New, Children);
}

NodeId BodyCapture::implied(NodeKind Kind, const Stmt *From,
                            ArrayRef<NodeId> Children, uint32_t Ref,
                            TypeId Type) {
  NodeId Id = make(Kind, From, Children, Ref);
  Node &New = Result.Nodes[Id];
  New.Flags |= Node::Hidden;
  New.Type = Type;
  if (!isa<Expr>(From))
    New.Range.End = New.Range.Begin;
  return Id;
}

bool BodyCapture::reachedLimits() {
  PastLimits =
      PastLimits || Depth > MaxNesting || Result.Nodes.size() > MaxNodes;
  return PastLimits;
}

uint32_t BodyCapture::variable(const VarDecl *Of) {
  auto [Entry, IsNew] = Indices.try_emplace(Of, Result.Variables.size());
  if (IsNew) {
    Variable New{Known.string(Of->getName()), Known.type(Of->getType())};
    if (const auto *Cleanup = Of->getAttr<CleanupAttr>())
      New.Cleanup = Known.callee(Cleanup->getFunctionDecl());
    Result.Variables.push_back(New);
  }
  return Entry->second;
}

uint32_t BodyCapture::label(const LabelDecl *Of) {
  auto [Entry, IsNew] = Indices.try_emplace(Of, Result.Labels.size());
  if (IsNew)
    Result.Labels.push_back(Known.string(Of->getName()));
  return Entry->second;
}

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
  NodeId Id = statementOfClass(S);
  // Clang ends an OpenMP directive, and what ends with one, at the pragma.
  ByteRange &Range = Result.Nodes[Id].Range;
  if (Result[Id].ChildCount != 0 && !Result[Id].has(Node::Hidden))
    if (const Node &Last = Result[Result.children(Id).back()];
        Last.isStatement() && !Last.has(Node::Hidden) &&
        Range.Begin < Last.Range.Begin)
      Range.End = std::max(Range.End, Last.Range.End);
  return Id;
}

NodeId BodyCapture::statementOfClass(const Stmt *S) {
  if (const auto *Directive = dyn_cast<OMPExecutableDirective>(S))
    return region(Directive);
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
  case Stmt::CapturedStmtClass:
    return statement(cast<CapturedStmt>(S)->getCapturedStmt());
  case Stmt::OMPCanonicalLoopClass:
    return statement(cast<OMPCanonicalLoop>(S)->getLoopStmt());
  default:
    return opaqueStatement(S);
  }
}

/// The lengths in the parameters' types are computed on entry.
NodeId BodyCapture::outermostBlock() {
  const Stmt *Body = Definition->getBody();
  NodeList Lengths;
  for (const ParmVarDecl *Parameter : Definition->parameters())
    declareLengths(Parameter->getType(), Body, Lengths);
  if (Lengths.empty())
    return statement(Body);
  SmallVector<NodeId, 16> Inside{
      implied(NodeKind::Declarations, Body, Lengths)};
  for (const Stmt *Inner : Body->children())
    Inside.push_back(statement(Inner));
  return make(NodeKind::Block, Body, Inside);
}

NodeId BodyCapture::declarations(const DeclStmt *S) {
  NodeList Declared;
  for (const Decl *One : S->decls()) {
    const auto *Local = dyn_cast<VarDecl>(One);
    if (Local)
      declareLengths(Local->getType(), S, Declared);
    else if (const auto *Alias = dyn_cast<TypedefNameDecl>(One))
      declareLengths(Alias->getUnderlyingType(), S, Declared);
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

Function captureFunction(const FunctionDecl *Definition, Declarations &Known) {
  return BodyCapture(Definition, Known).run();
}

} // namespace heapmend

// The state that the capture of statements and of expressions share.

#ifndef HEAPMEND_CAPTURE_BODYCAPTURE_H
#define HEAPMEND_CAPTURE_BODYCAPTURE_H

#include "Capture/Locator.h"
#include "clang/AST/Expr.h"

namespace clang {
class OMPExecutableDirective;
} // namespace clang

namespace heapmend {

class BodyCapture {
public:
  BodyCapture(const clang::FunctionDecl *Definition, Declarations &Known)
      : Definition(Definition), Known(Known), Context(Known.context()),
        Where(Known, Definition->getSourceRange()) {}

  Function run();

private:
  using NodeList = llvm::SmallVector<NodeId, 4>;

  // Body.cpp: nodes, names and statements.
  Node start(NodeKind Kind, const clang::Stmt *From);
  NodeId make(NodeKind Kind, const clang::Stmt *From,
              llvm::ArrayRef<NodeId> Children = {}, uint32_t Ref = 0);
  /// A node that \p From implies and does not spell.
  NodeId implied(NodeKind Kind, const clang::Stmt *From,
                 llvm::ArrayRef<NodeId> Children = {}, uint32_t Ref = 0,
                 TypeId Type = VoidType);
  bool reachedLimits();
  uint32_t variable(const clang::VarDecl *Of);
  uint32_t label(const clang::LabelDecl *Of);
  NodeId statement(const clang::Stmt *S);
  NodeId statementOfClass(const clang::Stmt *S);
  NodeId outermostBlock();
  NodeId declarations(const clang::DeclStmt *S);
  NodeId assembly(const clang::AsmStmt *S);

  // BodyExpressions.cpp
  static bool yieldsFirstArgument(const clang::CallExpr *E);
  /// Such a call sets a `va_list`, and does nothing to the heap.
  static bool managesVarargs(const clang::CallExpr *E);
  NodeId expression(const clang::Expr *E);
  NodeId expressionOfClass(const clang::Expr *E);
  NodeId optional(const clang::Expr *E) {
    return E ? expression(E) : make(NodeKind::Empty, nullptr);
  }
  NodeId constant(const clang::Expr *E, int64_t Value);
  NodeId address(const clang::Expr *E, int64_t Bits);
  NodeId evaluated(const clang::Expr *E);
  NodeId folded(const clang::Expr *E, Node New,
                llvm::ArrayRef<NodeId> Operands);
  NodeId reference(const clang::DeclRefExpr *E);
  NodeId member(const clang::MemberExpr *E);
  NodeId conversion(const clang::CastExpr *E);
  NodeId unary(const clang::UnaryOperator *E);
  /// In Atomics.cpp. NoId unless it adds to an integer or subtracts from one.
  NodeId atomicUpdate(const clang::Expr *E);
  NodeId binary(const clang::BinaryOperator *E);
  NodeId call(const clang::CallExpr *E);
  NodeId aggregate(const clang::InitListExpr *E);

  // SideOperands.cpp: what runs beside an expression's own operands.
  NodeList lengthsOf(clang::QualType Of, const clang::Stmt *From);
  NodeList sideOperandsOf(const clang::Expr *E);
  void declareLengths(clang::QualType Of, const clang::Stmt *From,
                      NodeList &Declared);

  // Opaque.cpp: constructs with no capture of their own.
  NodeId opaqueExpression(const clang::Expr *E);
  NodeId opaqueStatement(const clang::Stmt *S);
  NodeId useOfNamed(const clang::Stmt *S);
  NodeId useOfAll(const clang::Stmt *From);
  NodeId opaqueUse(const clang::Stmt *From, llvm::ArrayRef<uint32_t> Variables);
  NodeId anyTruth(const clang::Stmt *From);
  NodeId sealed(const clang::Stmt *From, llvm::ArrayRef<NodeId> Statements);

  // OpenMP.cpp
  NodeId region(const clang::OMPExecutableDirective *S);
  NodeId hasOtherThreads(const clang::Stmt *From);
  NodeId withPrivateCopies(const clang::OMPExecutableDirective *S);

  const clang::FunctionDecl *Definition;
  Declarations &Known;
  clang::ASTContext &Context;
  Locator Where;
  Function Result;
  llvm::DenseMap<const clang::Decl *, uint32_t> Indices;
  unsigned Depth = 0;
  bool PastLimits = false;
};

} // namespace heapmend

#endif

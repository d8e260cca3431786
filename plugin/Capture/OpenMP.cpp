// An OpenMP region, as ordinary code that stands for all of its threads:
//
//   #pragma omp parallel     do { ... } while (?);
//   #pragma omp single       if (?) { ... }
//   #pragma omp task         may keep all that it names; then { ... }
//
// A loop that is shared out runs each pass once, as it does without OpenMP.

#include "Capture/BodyCapture.h"
#include "clang/AST/StmtOpenMP.h"

using namespace clang;

namespace heapmend {

/// Whether each of several threads or teams runs all of it.
static bool isReplicated(const OMPExecutableDirective *S) {
  OpenMPDirectiveKind Kind = S->getDirectiveKind();
  return (isOpenMPParallelDirective(Kind) || isOpenMPTeamsDirective(Kind)) &&
         !isOpenMPLoopDirective(Kind) && !isOpenMPWorksharingDirective(Kind);
}

/// Whether it may still run when the code after it does.
static bool isDeferred(const OMPExecutableDirective *S) {
  OpenMPDirectiveKind Kind = S->getDirectiveKind();
  return isOpenMPTaskingDirective(Kind) ||
         (isOpenMPTargetExecutionDirective(Kind) &&
          S->hasClausesOfKind<OMPNowaitClause>());
}

static bool isForSomeThreads(const OMPExecutableDirective *S) {
  return isa<OMPSingleDirective, OMPMasterDirective, OMPMaskedDirective,
             OMPSectionDirective>(S);
}

NodeId BodyCapture::withPrivateCopies(const OMPExecutableDirective *S) {
  NodeList Copies;
  llvm::SmallVector<std::pair<const Decl *, uint32_t>, 4> Shared;
  for (const OMPClause *Clause : S->clauses()) {
    if (!isa<OMPPrivateClause, OMPFirstprivateClause>(Clause))
      continue;
    for (const Stmt *Listed : Clause->children()) {
      const auto *Name = dyn_cast_or_null<DeclRefExpr>(Listed);
      auto Outer = Name ? Indices.find(Name->getDecl()) : Indices.end();
      if (Outer == Indices.end())
        continue;
      Variable Copy = Result.Variables[Outer->second];
      Copy.Cleanup = NoId;
      NodeList Start;
      if (isa<OMPFirstprivateClause>(Clause))
        Start.push_back(implied(
            NodeKind::Load, S,
            implied(NodeKind::Variable, S, {}, Outer->second, Copy.Type), 0,
            Copy.Type));
      Shared.emplace_back(Outer->first, Outer->second);
      Outer->second = Result.Variables.size();
      Result.Variables.push_back(Copy);
      Copies.push_back(implied(NodeKind::Declare, S, Start, Outer->second));
    }
  }
  NodeId Declared = implied(NodeKind::Declarations, S, Copies);
  NodeId Inside = statement(S->getRawStmt());
  for (auto [Name, Index] : llvm::reverse(Shared))
    Indices[Name] = Index;
  return implied(NodeKind::Block, S, {Declared, Inside});
}

NodeId BodyCapture::region(const OMPExecutableDirective *S) {
  NodeList Parts;
  for (const OMPClause *Clause : S->clauses())
    for (const Stmt *Child : Clause->children())
      if (const auto *Operand = dyn_cast_or_null<Expr>(Child))
        Parts.push_back(implied(NodeKind::Evaluate, S, expression(Operand)));
  // Other threads wait for it or at it, so it is an effect.
  if (S->isStandaloneDirective() || !S->hasAssociatedStmt()) {
    Parts.push_back(implied(NodeKind::Evaluate, S, opaqueUse(S, {})));
    return sealed(S, Parts);
  }
  if (isDeferred(S))
    Parts.push_back(
        implied(NodeKind::Evaluate, S, useOfNamed(S->getRawStmt())));
  NodeId Inside = withPrivateCopies(S);
  uint32_t End = Result[Result.child(Inside, 1)].Range.End;
  if (isReplicated(S))
    Inside = implied(NodeKind::DoWhile, S, {Inside, anyTruth(S)});
  else if (isForSomeThreads(S))
    Inside = implied(NodeKind::If, S, {anyTruth(S), Inside});
  Parts.push_back(Inside);
  NodeId Whole = sealed(S, Parts);
  ByteRange &Range = Result.Nodes[Whole].Range;
  Range.End = std::max(Range.End, End);
  return Whole;
}

} // namespace heapmend

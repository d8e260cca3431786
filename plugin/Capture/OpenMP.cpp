// An OpenMP region, as ordinary code. `others` is false with a team of one
// thread, which is the run that Pulse follows. The proof takes it both ways.
//
//   #pragma omp parallel     do { ... } while (others);
//   #pragma omp single       if (!others) { ... }
//   #pragma omp task         may keep all that it names; then { ... }
//
// A loop that is shared out runs each pass once, as it does without OpenMP.

#include "Capture/BodyCapture.h"
#include "clang/AST/StmtOpenMP.h"
#include "llvm/ADT/MapVector.h"

using namespace clang;

namespace heapmend {

static bool startsTeam(const OMPExecutableDirective *S) {
  return isOpenMPParallelDirective(S->getDirectiveKind()) ||
         isOpenMPTeamsDirective(S->getDirectiveKind());
}

/// Whether each thread of the team runs all of it.
static bool isReplicated(const OMPExecutableDirective *S) {
  return startsTeam(S) && !isOpenMPLoopDirective(S->getDirectiveKind()) &&
         !isOpenMPWorksharingDirective(S->getDirectiveKind());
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

template <class Clause>
static void forEachListed(const OMPExecutableDirective *S,
                          llvm::function_ref<void(const DeclRefExpr *)> Visit) {
  for (const Clause *One : S->getClausesOfKind<Clause>())
    for (const Stmt *Listed : One->children())
      if (const auto *Name = dyn_cast_or_null<DeclRefExpr>(Listed))
        Visit(Name);
}

NodeId BodyCapture::withPrivateCopies(const OMPExecutableDirective *S) {
  struct Copy {
    const DeclRefExpr *Name = nullptr;
    bool IsCopiedIn = false;
    bool IsCopiedOut = false;
    uint32_t Own = NoId;
    uint32_t Outer = NoId; ///< NoId for a global.
  };
  llvm::MapVector<const Decl *, Copy> Copies;
  auto CopyOf = [&](const DeclRefExpr *Name) -> Copy & {
    Copy &Found = Copies[Name->getDecl()];
    Found.Name = Name;
    return Found;
  };
  forEachListed<OMPPrivateClause>(S, CopyOf);
  forEachListed<OMPFirstprivateClause>(
      S, [&](const DeclRefExpr *Name) { CopyOf(Name).IsCopiedIn = true; });
  forEachListed<OMPLastprivateClause>(
      S, [&](const DeclRefExpr *Name) { CopyOf(Name).IsCopiedOut = true; });
  auto Read = [&](NodeId Place) {
    return implied(NodeKind::Load, S, Place, 0, Result[Place].Type);
  };

  NodeList Declared;
  for (auto &[Original, One] : Copies) {
    NodeList Start;
    if (One.IsCopiedIn)
      Start.push_back(Read(reference(One.Name)));
    One.Own = Result.Variables.size();
    Result.Variables.push_back({Known.string(One.Name->getDecl()->getName()),
                                Known.type(One.Name->getType())});
    Declared.push_back(implied(NodeKind::Declare, S, Start, One.Own));
    auto [Entry, IsNew] = Indices.try_emplace(Original, One.Own);
    if (!IsNew)
      One.Outer = std::exchange(Entry->second, One.Own);
  }
  NodeList Parts{implied(NodeKind::Declarations, S, Declared),
                 statement(S->getRawStmt())};
  for (const auto &[Original, One] : Copies) {
    if (One.Outer == NoId)
      Indices.erase(Original);
    else
      Indices[Original] = One.Outer;
    if (!One.IsCopiedOut)
      continue;
    TypeId Type = Result.Variables[One.Own].Type;
    NodeId Last = Read(implied(NodeKind::Variable, S, {}, One.Own, Type));
    Parts.push_back(implied(
        NodeKind::Evaluate, S,
        implied(NodeKind::Assign, S, {reference(One.Name), Last}, 0, Type)));
  }
  return implied(NodeKind::Block, S, Parts);
}

NodeId BodyCapture::hasOtherThreads(const Stmt *From) {
  NodeId Others = anyTruth(From);
  Result.Nodes[Others].Value = 1;
  return Others;
}

NodeId BodyCapture::region(const OMPExecutableDirective *S) {
  NodeList Parts;
  auto Run = [&](NodeId Expression) {
    Parts.push_back(implied(NodeKind::Evaluate, S, Expression));
  };
  for (const OMPClause *Clause : S->clauses())
    for (const Stmt *Child : Clause->children())
      if (const auto *Operand = dyn_cast_or_null<Expr>(Child))
        Run(expression(Operand));
  // Other threads wait for it or at it, so it is an effect.
  if (S->isStandaloneDirective() || !S->hasAssociatedStmt()) {
    Run(opaqueUse(S, {}));
    return sealed(S, Parts);
  }
  if (isDeferred(S))
    Run(useOfNamed(S->getRawStmt()));
  NodeId Inside = withPrivateCopies(S);
  uint32_t End = Result[Result.child(Inside, 1)].Range.End;
  if (isReplicated(S))
    Inside = implied(NodeKind::DoWhile, S, {Inside, hasOtherThreads(S)});
  else if (isForSomeThreads(S))
    Inside = implied(NodeKind::If, S,
                     {hasOtherThreads(S), implied(NodeKind::Empty, S), Inside});
  Parts.push_back(Inside);
  // Every thread of the team gets these values.
  forEachListed<OMPCopyprivateClause>(
      S, [&](const DeclRefExpr *Name) { Run(useOfNamed(Name)); });
  NodeId Whole = sealed(S, Parts);
  Result.Nodes[Result.child(Whole, 0)].Value =
      startsTeam(S) || isOpenMPWorksharingDirective(S->getDirectiveKind());
  ByteRange &Range = Result.Nodes[Whole].Range;
  Range.End = std::max(Range.End, End);
  return Whole;
}

} // namespace heapmend

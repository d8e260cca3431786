// A construct with no capture of its own may use, keep and change all that it
// names. So what is not understood never passes for "no use".

#include "Capture/BodyCapture.h"
#include "llvm/ADT/SetVector.h"
#include <numeric>

using namespace clang;
using llvm::ArrayRef;

namespace heapmend {

NodeId BodyCapture::opaqueExpression(const Expr *E) {
  NodeList Operands;
  for (const Stmt *Child : E->children())
    if (const auto *Operand = dyn_cast_or_null<Expr>(Child))
      Operands.push_back(expression(Operand));
    else if (Child)
      Operands.push_back(useOfNamed(Child));
  if (const auto *Block = dyn_cast<BlockExpr>(E))
    for (const BlockDecl::Capture &Captured : Block->getBlockDecl()->captures())
      Operands.push_back(
          implied(NodeKind::Variable, E, {}, variable(Captured.getVariable()),
                  Known.type(Captured.getVariable()->getType())));
  if (const auto *Opaque = dyn_cast<OpaqueValueExpr>(E))
    if (Opaque->getSourceExpr())
      Operands.push_back(expression(Opaque->getSourceExpr()));
  return make(NodeKind::Unknown, E, Operands);
}

/// Its children need not be all that it names: OpenACC's clauses are not. Each
/// may run, which keeps their jumps and labels.
NodeId BodyCapture::opaqueStatement(const Stmt *S) {
  NodeList Parts{implied(NodeKind::Evaluate, S, useOfAll(S))};
  for (const Stmt *Child : S->children())
    if (Child)
      Parts.push_back(
          implied(NodeKind::If, S, {anyTruth(S), statement(Child)}));
  return sealed(S, Parts);
}

NodeId BodyCapture::useOfNamed(const Stmt *S) {
  llvm::SmallSetVector<uint32_t, 8> Named;
  auto Note = [&](const Decl *One) {
    if (auto Entered = Indices.find(One); Entered != Indices.end())
      Named.insert(Entered->second);
  };
  for (llvm::SmallVector<const Stmt *, 16> Pending{S}; !Pending.empty();) {
    const Stmt *Next = Pending.pop_back_val();
    if (!Next)
      continue;
    llvm::append_range(Pending, Next->children());
    if (const auto *Name = dyn_cast<DeclRefExpr>(Next)) {
      Note(Name->getDecl());
    } else if (const auto *Region = dyn_cast<CapturedStmt>(Next)) {
      Pending.push_back(Region->getCapturedStmt());
    } else if (const auto *Block = dyn_cast<BlockExpr>(Next)) {
      Pending.push_back(Block->getBody());
    }
  }
  return opaqueUse(S, Named.getArrayRef());
}

NodeId BodyCapture::useOfAll(const Stmt *From) {
  std::vector<uint32_t> All(Result.Variables.size());
  std::iota(All.begin(), All.end(), 0);
  return opaqueUse(From, All);
}

NodeId BodyCapture::opaqueUse(const Stmt *From, ArrayRef<uint32_t> Variables) {
  // With no operand it would be a mere value, and leave the globals alone.
  NodeList Operands{implied(NodeKind::Constant, From, {}, 0, IntType)};
  for (uint32_t Index : Variables)
    Operands.push_back(implied(NodeKind::Variable, From, {}, Index,
                               Result.Variables[Index].Type));
  return implied(NodeKind::Unknown, From, Operands);
}

NodeId BodyCapture::anyTruth(const Stmt *From) {
  return implied(NodeKind::Unknown, From, {}, 0, IntType);
}

/// One statement for \p From, so that no patch goes between its parts.
NodeId BodyCapture::sealed(const Stmt *From, ArrayRef<NodeId> Statements) {
  NodeId Inside = implied(NodeKind::Block, From, Statements);
  return make(NodeKind::Evaluate, From,
              implied(NodeKind::Statements, From, Inside));
}

} // namespace heapmend

// An atomic addition is captured as the `+=` that it is on one thread, so that
// counts of references and of bytes can be read. Other atomic operations are
// there to let another thread act, and stay opaque.

#include "Capture/BodyCapture.h"
#include "clang/AST/ASTContext.h"
#include "clang/Basic/Builtins.h"
#include <optional>

using namespace clang;

namespace heapmend {

namespace {

struct AtomicStep {
  const Expr *Pointer = nullptr;
  const Expr *Amount = nullptr;
  bool Adds = false;
  bool GivesOld = false;
};

std::optional<AtomicStep> stepOf(const AtomicExpr *E, const ASTContext &In) {
  auto Step = [&](bool Adds, bool GivesOld) -> std::optional<AtomicStep> {
    if (E->getOrder()->HasSideEffects(In))
      return std::nullopt;
    return AtomicStep{E->getPtr(), E->getVal1(), Adds, GivesOld};
  };
  switch (E->getOp()) {
  case AtomicExpr::AO__c11_atomic_fetch_add:
  case AtomicExpr::AO__atomic_fetch_add:
    return Step(true, true);
  case AtomicExpr::AO__c11_atomic_fetch_sub:
  case AtomicExpr::AO__atomic_fetch_sub:
    return Step(false, true);
  case AtomicExpr::AO__atomic_add_fetch:
    return Step(true, false);
  case AtomicExpr::AO__atomic_sub_fetch:
    return Step(false, false);
  default:
    return std::nullopt;
  }
}

/// Clang has replaced the name by that for the operand's size.
std::optional<AtomicStep> stepOf(const CallExpr *E, const ASTContext &In) {
  if (E->getBuiltinCallee() == 0 || E->getNumArgs() != 2)
    return std::nullopt;
  std::string Spelled(In.BuiltinInfo.getName(E->getBuiltinCallee()));
  llvm::StringRef Name = llvm::StringRef(Spelled).rtrim("_0123456789");
  bool GivesOld =
      Name == "__sync_fetch_and_add" || Name == "__sync_fetch_and_sub";
  if (!GivesOld && Name != "__sync_add_and_fetch" &&
      Name != "__sync_sub_and_fetch")
    return std::nullopt;
  return AtomicStep{E->getArg(0), E->getArg(1), Name.contains("add"), GivesOld};
}

} // namespace

NodeId BodyCapture::atomicUpdate(const Expr *E) {
  std::optional<AtomicStep> Step;
  if (const auto *Atomic = dyn_cast<AtomicExpr>(E))
    Step = stepOf(Atomic, Context);
  else if (const auto *Call = dyn_cast<CallExpr>(E))
    Step = stepOf(Call, Context);
  if (!Step || !E->getType()->isIntegerType() ||
      E->getType()->isBooleanType() || Context.getTypeSize(E->getType()) > 64)
    return NoId;
  const auto *Address =
      dyn_cast<UnaryOperator>(Step->Pointer->IgnoreParenImpCasts());
  NodeId Place =
      Address && Address->getOpcode() == UO_AddrOf
          ? expression(Address->getSubExpr())
          : implied(NodeKind::Dereference, E, expression(Step->Pointer), 0,
                    Known.type(E->getType()));
  NodeId Amount = expression(Step->Amount);
  Node New = start(NodeKind::Update, E);
  New.Op = Step->Adds ? Operator::Add : Operator::Subtract;
  New.Flags |= Step->GivesOld ? Node::Postfix : 0;
  return Result.add(New, {Place, Amount});
}

} // namespace heapmend

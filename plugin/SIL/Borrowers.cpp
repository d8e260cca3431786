#include "SIL/Borrowers.h"

namespace heapmend {

/// HEAPMEND_GIVES_STATUS and its like lie above the effect's own bits.
static constexpr unsigned EffectBits = 8;

std::optional<Borrower> borrowerOf(const Program &Linked,
                                   ProcedureId Contract) {
  const Function &Body = *Linked.definition(Contract);
  if (Body.Body == NoId || Body[Body.Body].ChildCount != 1 ||
      Body[Body.child(Body.Body, 0)].Kind != NodeKind::Evaluate)
    return std::nullopt;
  NodeId Call = Body.child(Body.child(Body.Body, 0), 0);
  if (Body[Call].Kind != NodeKind::Call || Body[Call].ChildCount != 2 ||
      Body.directCallee(Call) == NoId ||
      Linked[Linked.linksOf(Contract).Callees[Body.directCallee(Call)]]
              .Builtin != Intrinsic::Effect)
    return std::nullopt;
  int64_t Said = Body[Body.uncast(Body.child(Call, 1))].Value;
  return Borrower{static_cast<ContractEffect>(Said % (1 << EffectBits)),
                  static_cast<Borrower::Result>(Said >> EffectBits)};
}

} // namespace heapmend

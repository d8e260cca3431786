// The order in which procedures are analysed: callees first.

#ifndef HEAPMEND_SIL_CALLGRAPH_H
#define HEAPMEND_SIL_CALLGRAPH_H

#include "SIL/StaticFacts.h"

namespace heapmend {

/// A call through a pointer with more possible targets counts as unknown.
constexpr size_t MaxPointerTargets = 12;

class CallGraph {
public:
  CallGraph(const Program &Linked, const StaticFacts &Facts);

  /// Every procedure with a definition. A callee precedes its caller unless
  /// they are recursive; so, where possible, does a target of a pointer.
  llvm::ArrayRef<ProcedureId> order() const { return Order; }

  /// The index in order(), or NoId for a procedure that is not there.
  uint32_t rank(ProcedureId Id) const {
    return Id < Ranks.size() ? Ranks[Id] : NoId;
  }

  /// The procedures that name \p Id in a call.
  llvm::ArrayRef<ProcedureId> callers(ProcedureId Id) const {
    return Callers[Id];
  }

private:
  std::vector<ProcedureId> Order;
  std::vector<uint32_t> Ranks;
  std::vector<std::vector<ProcedureId>> Callers;
};

} // namespace heapmend

#endif

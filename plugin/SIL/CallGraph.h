// The order in which procedures are analysed: callees first.

#ifndef HEAPMEND_SIL_CALLGRAPH_H
#define HEAPMEND_SIL_CALLGRAPH_H

#include "SIL/StaticFacts.h"

namespace heapmend {

/// A pointer with more possible targets has no say in the order.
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

  /// \p Id and the procedures that it is recursive with, in order; empty if it
  /// is not recursive.
  llvm::ArrayRef<ProcedureId> cycleOf(ProcedureId Id) const {
    return Id < CycleIndices.size() ? Cycles[CycleIndices[Id]] : Cycles[0];
  }
  bool areInOneCycle(ProcedureId A, ProcedureId B) const {
    return !cycleOf(A).empty() && cycleOf(A).data() == cycleOf(B).data();
  }

  /// The procedures that name \p Id in a call.
  llvm::ArrayRef<ProcedureId> callers(ProcedureId Id) const {
    return Callers[Id];
  }

  /// Those whose summaries \p Id is likely to ask for, as the order has it.
  llvm::ArrayRef<ProcedureId> needs(ProcedureId Id) const { return Needs[Id]; }

private:
  std::vector<std::vector<ProcedureId>> Needs;
  std::vector<ProcedureId> Order;
  std::vector<uint32_t> Ranks;
  std::vector<std::vector<ProcedureId>> Callers;
  std::vector<std::vector<ProcedureId>> Cycles{1}; ///< The first is empty.
  std::vector<uint32_t> CycleIndices;
};

} // namespace heapmend

#endif

// Follows a shared block in the function that copies the struct, from the copy
// to the store that replaces the field.

#ifndef HEAPMEND_PROOF_COPIERMONITOR_H
#define HEAPMEND_PROOF_COPIERMONITOR_H

#include "Proof/SharingMonitor.h"

namespace heapmend {

class CopierMonitor : public SharingMonitor {
public:
  CopierMonitor(SharedField &Of, const flow::Code &Whole,
                const ErrorConvention &Failing, const StructCopy &Made,
                NodeId Hole);

private:
  uint32_t parameterOf(NamedStruct Named) const;
  bool spells(Role Whose, NodeId Place) const override {
    return (Whose == Copy ? Made.To : Made.From)
        .hasPart(In.Body, Place, Of.Field.BitOffset);
  }
  void checkResult(const State &At, const Value &Result) override;
  bool stopsAt(NodeId) const override { return true; }
  void atStatement(State At, NodeId Statement,
                   std::vector<State> &Next) override;
  void beforeAssignment(State &At, uint32_t Variable) override;
  void beforeStore(State &At, const Value &Pointer, const flow::Access *How,
                   const Value &New, Position Where) override;
  void beforeUnseenStores(State &At, const FunctionFacts &Does) override;
  void onCall(State &At, ProcedureId Callee, llvm::ArrayRef<Value> Arguments,
              Position Where) override;

  const StructCopy &Made;
  const NodeId Hole;
  /// What the expressions for the two structs read.
  std::set<uint32_t> Variables;
  std::set<MemoryLocation> Places;
};

} // namespace heapmend

#endif

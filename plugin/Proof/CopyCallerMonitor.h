// Follows a shared block in a caller, after the call that copies the struct has
// failed.

#ifndef HEAPMEND_PROOF_COPYCALLERMONITOR_H
#define HEAPMEND_PROOF_COPYCALLERMONITOR_H

#include "Proof/SharingMonitor.h"

namespace heapmend {

class CopyCallerMonitor : public SharingMonitor {
public:
  CopyCallerMonitor(SharedField &Of, const flow::Code &Whole,
                    const ErrorConvention &Failing, const FailedCopy &Below)
      : SharingMonitor(Of, Whole, Failing), Below(Below) {}

private:
  bool copyMayLive() const override { return Below.MayLive; }
  void checkResult(const State &At, const Value &Result) override;
  void aroundCall(const Instruction &Step, State At, std::vector<State> &Next,
                  CallRunner Run) override;
  void beforeStore(State &At, const Value &Pointer, const flow::Access *How,
                   const Value &New, Position Where) override;
  void onCall(State &At, ProcedureId Callee, llvm::ArrayRef<Value> Arguments,
              Position Where) override;

  const FailedCopy &Below;
};

} // namespace heapmend

#endif

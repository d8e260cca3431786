// Is this edit harmless? It is if, on every input on which the original
// function runs without a fault, the patched one has the same events in the
// same order: the same result, visible stores, calls and exit status, and the
// same objects released, but for those that the original loses.
//
// The check knows nothing of the bug, so it holds even where a report is false.

#ifndef HEAPMEND_PROOF_REFINEMENTCHECK_H
#define HEAPMEND_PROOF_REFINEMENTCHECK_H

#include "Proof/GhostProgram.h"
#include "Proof/Obligation.h"
#include "Proof/OriginalRun.h"

namespace heapmend {

/// For the edits at one site.
class RefinementCheck {
public:
  /// \p Links must also hold the callees that the draft's nodes add.
  RefinementCheck(flow::Interpreter &Machine, const ProgramFacts &Facts,
                  const Program &Linked, ProcedureId Id,
                  const LinkedUnit &Links, const Draft &Open,
                  const ErrorConvention &Failing);

  /// Nothing if the edit is proved. It gives up once the interpreter's work,
  /// which other checks may add to, reaches \p WorkLimit.
  std::optional<Unproved> check(const Edit &Change,
                                size_t WorkLimit = SIZE_MAX);

  /// For a new exit at the site.
  const CleanupObligations &cleanup();

private:
  std::optional<Unproved> run(const GhostProgram &Ghost,
                              const CleanupObligations *Obligations,
                              size_t WorkLimit);
  size_t workLeft(size_t WorkLimit) const;

  flow::Interpreter &Machine;
  const ProgramFacts &Facts;
  const Draft &Open;
  const ErrorConvention &Failing;
  flow::Code Opened;
  std::optional<OriginalRun> Original;
  std::optional<CleanupObligations> Owed;
};

} // namespace heapmend

#endif

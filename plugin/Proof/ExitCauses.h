// Why a function takes one of its early exits, which decides how much that exit
// says about a new one.

#ifndef HEAPMEND_PROOF_EXITCAUSES_H
#define HEAPMEND_PROOF_EXITCAUSES_H

#include "Conventions/ErrorConvention.h"
#include "Proof/EffectGraph.h"

namespace heapmend {

/// Whether it returns, and with no success.
bool isFailureExit(const EffectGraph &In, const EarlyExit &One,
                   const ErrorConvention &Failing);

/// Whether its test reads nothing but arguments, as the caller gave them. It
/// may be that no caller ever meets such an exit.
bool testsOnlyArguments(const Function &Body, const EarlyExit &One);

/// Those of \p Earlier on which it may depend whether the exit is taken. So it
/// does not show that the function may fail once they have run:
///
///   if (job) queue->head = job->next;  if (!job) return -1;
std::vector<NodeId> decidingEffects(const EffectGraph &In, const EarlyExit &One,
                                    llvm::ArrayRef<NodeId> Earlier);

/// Whether it prints the cause for a person. Output to any other stream may be
/// a reply, for which a peer waits.
bool isDiagnostic(const EffectGraph &In, NodeId Effect);

} // namespace heapmend

#endif

// Does the value that a new exit returns mean failure? The search ranks values
// by how they sound and who else uses them. Here only an argument counts.

#ifndef HEAPMEND_PROOF_FAILUREEVIDENCE_H
#define HEAPMEND_PROOF_FAILUREEVIDENCE_H

#include "Conventions/ErrorConvention.h"
#include "Proof/EffectGraph.h"
#include "Proof/ProofResult.h"

namespace heapmend {

/// \p In is the function as it was, and \p Opened the same with the \p Hole.
ProofResult checkFailureValue(const flow::Interpreter &Machine,
                              const ProgramFacts &Facts, const FunctionView &In,
                              const ErrorConvention &Failing,
                              const EffectGraph &Opened, NodeId Hole,
                              const FailureValue &Returned);

} // namespace heapmend

#endif

// Opening a site may rewrite the code beside the hole, and the rest of the
// proof takes the result for the original. So the rewrite must change no run.

#ifndef HEAPMEND_PROOF_REWRITES_H
#define HEAPMEND_PROOF_REWRITES_H

#include "Proof/EffectRecorder.h"
#include "Proof/Obligation.h"
#include "Tree/Edit.h"

namespace heapmend {

/// \p Opened is the draft's body. \p Does are its effects, which only a Hoist
/// needs. That a DeadCheck is dead takes a run, and is not seen to here.
std::optional<Unproved> checkRewrite(const Draft &Open,
                                     const flow::Code &Opened,
                                     const ProgramFacts &Facts,
                                     const RecordedEffects *Does);

} // namespace heapmend

#endif

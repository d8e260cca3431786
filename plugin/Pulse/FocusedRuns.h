// A leak survives what does not concern it: each block that a function may lose
// gets a run of its own. See Pulse/Domain/Focus.h.

#ifndef HEAPMEND_PULSE_FOCUSEDRUNS_H
#define HEAPMEND_PULSE_FOCUSEDRUNS_H

#include "Pulse/Analysis.h"

namespace heapmend {

ProcedureResult findFocusedLeaks(const Analysis &Whole, ProcedureId Id,
                                 SummarySource &Callees,
                                 llvm::ArrayRef<Suspect> Suspects,
                                 RuleSet Followed);

} // namespace heapmend

#endif

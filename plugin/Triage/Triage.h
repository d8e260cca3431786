// The one place that shows a finding or holds it back. Pulse only records the
// rules that a finding rests on.

#ifndef HEAPMEND_TRIAGE_TRIAGE_H
#define HEAPMEND_TRIAGE_TRIAGE_H

#include "Pulse/Analysis.h"

namespace heapmend {

/// The rules that hold the finding back, other than \p Disabled. With none, it
/// is shown.
std::vector<AppliedRule> triage(const Analysis &Analysed, const Bug &Found,
                                RuleSet Disabled);

} // namespace heapmend

#endif

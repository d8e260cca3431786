// The one place that shows a finding or holds it back. Pulse only records the
// rules that a finding rests on.

#ifndef HEAPMEND_TRIAGE_TRIAGE_H
#define HEAPMEND_TRIAGE_TRIAGE_H

#include "Pulse/Analysis.h"
#include <set>

namespace heapmend {

/// The findings that hints tell of, each with the indices of those hints. No
/// rule holds them back.
using VouchedBugs = std::map<const Bug *, std::set<size_t>>;

/// The rules that hold the finding back, other than \p Disabled. With none, it
/// is shown.
std::vector<AppliedRule> triage(const Analysis &Analysed, const Bug &Found,
                                RuleSet Disabled);

} // namespace heapmend

#endif

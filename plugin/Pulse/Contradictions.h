// The nulls that a function both tests for and uses; see
// Pulse/Suspects/NullTests.h. Each such test gets a run of its own.

#ifndef HEAPMEND_PULSE_CONTRADICTIONS_H
#define HEAPMEND_PULSE_CONTRADICTIONS_H

#include "Pulse/Analysis.h"

namespace heapmend {

/// Adds them to \p Bugs, which the run \p General has shown, and to that run
/// what they need of the callers. It follows the rules that \p Log does.
void addContradictions(const Analysis &Whole, ProcedureId Id,
                       SummarySource &Callees, const Graph &Code, Journal &Log,
                       Run &General, std::vector<Bug> &Bugs);

} // namespace heapmend

#endif

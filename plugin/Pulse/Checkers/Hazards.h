// A bug that needs particular inputs, in a function whose calls are all in
// sight, is one only if some caller can give those inputs:
//
//   static void add(struct node *parent) { n = make(); if (parent) link(n); }
//
// leaks only if a caller passes null. The function's summary carries what the
// bug needs, and each caller refutes that, meets it or passes it on.

#ifndef HEAPMEND_PULSE_CHECKERS_HAZARDS_H
#define HEAPMEND_PULSE_CHECKERS_HAZARDS_H

#include "Pulse/Domain/Finding.h"

namespace heapmend {

/// Returns the answers of procedure \p Id to its callees' hazards, and leaves
/// in \p Finished the hazards for its own callers.
std::vector<HazardVerdict> settleHazards(ProcedureId Id, bool IsClosed,
                                         const Graph &Code, Run &Finished);

} // namespace heapmend

#endif

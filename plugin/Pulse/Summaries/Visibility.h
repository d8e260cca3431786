// Cuts a final state down to what a caller can observe or must provide.
//
// Effects are copied into every caller, and from there into theirs, so their
// size decides the cost of the whole analysis. What lies far from the
// arguments and the result is therefore reduced to "changed" and "escaped".

#ifndef HEAPMEND_PULSE_SUMMARIES_VISIBILITY_H
#define HEAPMEND_PULSE_SUMMARIES_VISIBILITY_H

#include "Pulse/Domain/Memory.h"

namespace heapmend {

/// A deeper term is a computation that no caller's branch will decide.
constexpr unsigned MaxExportedDepth = 6;

/// \pre The state's one slot holds the result.
void hideInternals(Journal &Log, Memory &Heap, State &Final);

} // namespace heapmend

#endif

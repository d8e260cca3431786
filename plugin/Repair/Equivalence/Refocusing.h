// A leak in a function whose paths are too many for a search is searched in a
// run that follows its block alone; see Pulse/Domain/Focus.h. The proof is the
// same in either.

#ifndef HEAPMEND_REPAIR_EQUIVALENCE_REFOCUSING_H
#define HEAPMEND_REPAIR_EQUIVALENCE_REFOCUSING_H

#include "Repair/Localisation/BugContext.h"
#include <memory>

namespace heapmend {

/// The bug as such a run shows it. Null if it has been found in one, is no leak
/// of a call's result, or does not show there.
std::unique_ptr<BugContext> inFocus(const BugContext &Of);

} // namespace heapmend

#endif

// Where a release belongs, once its object has been used for the last time:
//
//   a = make(); b = make(); use(a, b); report(); free(b); /* here */ return;

#ifndef HEAPMEND_REPAIR_LOCALISATION_RESTINGPLACE_H
#define HEAPMEND_REPAIR_LOCALISATION_RESTINGPLACE_H

#include "Repair/Localisation/BugContext.h"

namespace heapmend {

/// The statement to put the release of \p Variable after: in the next row of
/// releases, which go in the reverse order of their acquisitions. It is
/// \p LastUse if its block has no such row before a jump.
NodeId restingPlaceOf(const BugContext &Of, uint32_t Variable, NodeId LastUse);

/// The variable that the statement releases, or releases a part of. NoId if it
/// does anything else.
uint32_t variableReleasedBy(const BugContext &Of, NodeId Statement);

} // namespace heapmend

#endif

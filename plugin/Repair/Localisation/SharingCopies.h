// The copies of structs that may have given a stale block its second owner.

#ifndef HEAPMEND_REPAIR_LOCALISATION_SHARINGCOPIES_H
#define HEAPMEND_REPAIR_LOCALISATION_SHARINGCOPIES_H

#include "Repair/Localisation/BugContext.h"

namespace heapmend {

/// Those in the bug's function and its callees, nearest first, that copy a
/// field which the releasing code names.
std::vector<Target> copiesBehind(const Analysis &Analysed, const Bug &Found);

} // namespace heapmend

#endif

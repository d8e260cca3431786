// The sources that a change brings in, and that no build has compiled yet.

#ifndef HEAPMEND_DRIVER_ADDEDSOURCES_H
#define HEAPMEND_DRIVER_ADDEDSOURCES_H

#include "Driver/Git.h"
#include "Driver/Provenance.h"

namespace heapmend {

/// A unit for each, parsed with a neighbour's flags; a missing one if that
/// fails. \p Origins is of \p Code.
std::vector<CapturedUnit> captureAddedSources(const Project &Found,
                                              const Captures &Code,
                                              const TreeChange &Change,
                                              const Sources &Texts,
                                              Provenance &Origins);

} // namespace heapmend

#endif

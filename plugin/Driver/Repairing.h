// Has the bugs of a run repaired, in the files that may be patched.

#ifndef HEAPMEND_DRIVER_REPAIRING_H
#define HEAPMEND_DRIVER_REPAIRING_H

#include "Driver/Provenance.h"
#include "Driver/Study.h"

namespace heapmend {

/// Adds the patches to \p Results, whose bugs are \p Bugs, and lays the best
/// over \p Texts. Unless the user has asked for it, none of those touches a
/// foreign file or rests on one that does. A review goes to \p Out.
void repairAll(const Project &Found, Study &Now, Provenance &Origins,
               Sources &Texts, llvm::ArrayRef<Bug> Bugs, llvm::raw_ostream &Out,
               Report &Results, RepairAdjuster Adjust = nullptr);

} // namespace heapmend

#endif

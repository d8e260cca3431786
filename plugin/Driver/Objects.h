// Notices C that was compiled unseen, as on a hit in ccache or in a build that
// was not clean, by the object file that it left.

#ifndef HEAPMEND_DRIVER_OBJECTS_H
#define HEAPMEND_DRIVER_OBJECTS_H

#include "Driver/CapturedUnit.h"

namespace heapmend {

/// One missing unit for each source that an object below \p Directories names,
/// and that none of \p Units holds. The source must be below \p Top, or beside
/// one that is captured.
std::vector<CapturedUnit>
findUncaptured(llvm::ArrayRef<CapturedUnit> Units,
               llvm::ArrayRef<std::string> Directories, llvm::StringRef Top,
               llvm::StringRef Root);

} // namespace heapmend

#endif

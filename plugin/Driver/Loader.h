// Gathers the units of a run: the project's, up to date, and the models.

#ifndef HEAPMEND_DRIVER_LOADER_H
#define HEAPMEND_DRIVER_LOADER_H

#include "Driver/CapturedUnit.h"
#include "Driver/Project.h"

namespace heapmend {

struct Captures {
  std::vector<CapturedUnit> Units;
  std::vector<UnitHeader> Gone; ///< The commands of sources that are gone.
  /// The store that holds the caches; empty if no store was read.
  std::string Store;
};

/// Takes the project's stored units. Captures stale, moved and damaged ones
/// again, drops those whose source is gone, and names those that are missing.
/// \p Extend may add more. Fails if that leaves no C.
llvm::Expected<Captures>
loadUnits(Project &Found, const Sources &Texts,
          llvm::function_ref<llvm::Error(Captures &)> Extend = nullptr);

} // namespace heapmend

#endif

// The unit files of some stores, with their headers as they hold for the tree
// where it is now.

#ifndef HEAPMEND_DRIVER_STOREDUNITS_H
#define HEAPMEND_DRIVER_STOREDUNITS_H

#include "Tree/Unit.h"
#include "llvm/Support/MemoryBuffer.h"

namespace heapmend {

struct StoredUnit {
  std::string File; ///< Or a directory that may hold units, and cannot be read.
  std::unique_ptr<llvm::MemoryBuffer> Bytes;
  UnitHeader Header;
  std::string Damage; ///< Why it has no header, and what to do.
  std::string Moved;  ///< How its tree has moved, in words; empty if not.
  /// The store belongs to another copy of the tree, and so is not written to.
  bool IsBorrowed = false;
};

/// Those of `$HEAPMEND_DIR`, or else of every store below \p Directory,
/// followed by the directories that cannot be read. Leaves out a moved unit
/// whose compile has been seen again in the new place.
std::vector<StoredUnit> readStoredUnits(llvm::StringRef Directory,
                                        llvm::StringRef Top, unsigned Threads);

} // namespace heapmend

#endif

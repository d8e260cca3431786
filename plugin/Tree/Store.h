// The directories that hold unit files.

#ifndef HEAPMEND_TREE_STORE_H
#define HEAPMEND_TREE_STORE_H

#include "Tree/Unit.h"
#include "llvm/Support/Error.h"

namespace heapmend {

/// `$HEAPMEND_DIR`, or empty when it is not set.
std::string storeFromEnvironment();

/// Where a compiler that runs in \p Directory keeps its units.
std::string storeFor(llvm::StringRef Directory);

/// Creates the store if need be. A later compile of the same source to the
/// same output replaces the unit.
llvm::Error saveUnit(llvm::StringRef Store, const Unit &Captured);

/// The unit files of one store, sorted.
std::vector<std::string> unitsInStore(llvm::StringRef Store);

/// The unit files of every store below \p Directory, sorted.
std::vector<std::string> unitsBelow(llvm::StringRef Directory);

/// Readers see the old contents or the new, never a part. An existing file
/// keeps its mode.
llvm::Error writeAtomically(llvm::StringRef Path, llvm::StringRef Contents);

/// \p Path made absolute against \p Directory, with symbolic links resolved
/// where the file exists.
std::string realPath(llvm::StringRef Directory, llvm::StringRef Path);

} // namespace heapmend

#endif

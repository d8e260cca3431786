// The directories that hold unit files.

#ifndef HEAPMEND_TREE_STORE_H
#define HEAPMEND_TREE_STORE_H

#include "Tree/Unit.h"
#include "llvm/Support/Error.h"

namespace heapmend {

constexpr llvm::StringLiteral StoreName(".heapmend");

/// `$HEAPMEND_DIR`, or empty when it is not set.
std::string storeFromEnvironment();

/// Where a compiler that runs in \p Directory keeps its units.
std::string storeFor(llvm::StringRef Directory);

/// Equal for two compiles of one source to one output.
std::string unitFileFor(llvm::StringRef Store, const UnitHeader &Header);

/// Creates the store if need be. \p Bytes are an encoded unit or command.
llvm::Error saveUnit(llvm::StringRef Store, const UnitHeader &Header,
                     llvm::StringRef Bytes);

/// Is told of each directory that is there and cannot be listed.
using UnreadableHandler =
    llvm::function_ref<void(llvm::StringRef, std::error_code)>;

/// The unit files of one store, sorted.
std::vector<std::string> unitsInStore(llvm::StringRef Store,
                                      UnreadableHandler Unreadable = nullptr);

/// The unit files of every store below \p Directory, sorted.
std::vector<std::string> unitsBelow(llvm::StringRef Directory,
                                    UnreadableHandler Unreadable);

/// Enters no link, no store, no `.git` and no `lost+found`.
void forEachEntryBelow(llvm::StringRef Directory,
                       llvm::function_ref<void(const std::string &)> Visit,
                       UnreadableHandler Unreadable = nullptr);

/// Whether CMake or Meson was only trying out the compiler.
bool isBuildScratch(llvm::StringRef Path);
bool isBuildProbe(const UnitHeader &Header);

} // namespace heapmend

#endif

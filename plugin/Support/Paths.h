// The names of files.

#ifndef HEAPMEND_SUPPORT_PATHS_H
#define HEAPMEND_SUPPORT_PATHS_H

#include "llvm/ADT/Twine.h"

namespace heapmend {

std::string joinedPath(llvm::StringRef Directory, const llvm::Twine &Name);

/// \p Path made absolute against \p Directory, with symbolic links resolved
/// where the file exists.
std::string realPath(llvm::StringRef Directory, llvm::StringRef Path);

/// \pre Both are absolute and free of `.` and `..`.
std::string relativePath(llvm::StringRef Path, llvm::StringRef Root);
bool isInside(llvm::StringRef Path, llvm::StringRef Root);

/// How many components the two paths start with in common.
size_t sharedDepth(llvm::StringRef A, llvm::StringRef B);

/// Whether the glob names the file, or a directory above it.
bool matchesPath(const std::string &Pattern, const std::string &Path);

} // namespace heapmend

#endif

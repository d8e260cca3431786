// Unified diffs that `git apply` and `patch -p1` accept. They work on bytes, so
// encodings and line endings pass through.

#ifndef HEAPMEND_REWRITE_DIFF_H
#define HEAPMEND_REWRITE_DIFF_H

#include "llvm/ADT/StringRef.h"
#include <string>

namespace heapmend {

/// Empty when the texts are equal.
std::string unifiedDiff(llvm::StringRef Path, llvm::StringRef Old,
                        llvm::StringRef New);

/// \pre Both are absolute and free of `.` and `..`.
std::string relativePath(llvm::StringRef Path, llvm::StringRef Root);
bool isInside(llvm::StringRef Path, llvm::StringRef Root);

} // namespace heapmend

#endif

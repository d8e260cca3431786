// Unified diffs that `git apply` and `patch -p1` accept. They work on bytes, so
// encodings and line endings pass through.

#ifndef HEAPMEND_REWRITE_DIFF_H
#define HEAPMEND_REWRITE_DIFF_H

#include "Rewrite/Replacement.h"

namespace heapmend {

/// The two lines that name the file.
std::string diffHeader(llvm::StringRef Path);

/// Empty when the texts are equal.
std::string unifiedDiff(llvm::StringRef Path, llvm::StringRef Old,
                        llvm::StringRef New);

/// The same changes, as replacements of whole lines.
TextEdit lineEditBetween(llvm::StringRef Old, llvm::StringRef New);
/// Likewise, each without the bytes that its lines keep at either end.
TextEdit editBetween(llvm::StringRef Old, llvm::StringRef New);

} // namespace heapmend

#endif

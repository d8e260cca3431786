// Writing patched sources.

#ifndef HEAPMEND_REWRITE_APPLY_H
#define HEAPMEND_REWRITE_APPLY_H

#include "Tree/Sources.h"
#include "llvm/Support/Error.h"

namespace heapmend {

/// One diff of all the files that differ between the two overlays.
std::string diffBetween(const Sources &Texts, const FileOverlay &Old,
                        const FileOverlay &New, llvm::StringRef Root);

/// Writes the overlay to disk. Nothing is written unless every file is still as
/// it was read and may be written, and each file is replaced in one step.
llvm::Error writeOverlay(const Sources &Texts);

} // namespace heapmend

#endif

// Writing patched sources.

#ifndef HEAPMEND_REWRITE_APPLY_H
#define HEAPMEND_REWRITE_APPLY_H

#include "Rewrite/Replacement.h"
#include "Tree/Sources.h"
#include "llvm/Support/Error.h"

namespace heapmend {

/// One diff of all the files that differ between the two overlays.
std::string diffBetween(const Sources &Texts, const FileOverlay &Old,
                        const FileOverlay &New, llvm::StringRef Root);

/// The same difference as edits of the files on disk; empty if it may rest on
/// what \p Old has changed. \p FunctionAt gives the function around an offset
/// in a file of \p Old.
FileEdits editsOnOriginal(
    const Sources &Texts, const FileOverlay &Old, const FileOverlay &New,
    llvm::function_ref<ByteRange(llvm::StringRef, uint32_t)> FunctionAt);

/// Writes the overlay to disk. No file is replaced until every one is still as
/// it was read, may be written, and has its new contents on the disk.
llvm::Error writeOverlay(const Sources &Texts, llvm::StringRef Root);

} // namespace heapmend

#endif

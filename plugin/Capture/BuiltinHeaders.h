// Another compiler's own headers are on the search path for those that Clang
// lacks, such as <quadmath.h>. Its twins of Clang's are written in its own
// built-in functions, and Clang's <stdatomic.h> would pass on to them.

#ifndef HEAPMEND_CAPTURE_BUILTINHEADERS_H
#define HEAPMEND_CAPTURE_BUILTINHEADERS_H

#include "llvm/Support/VirtualFileSystem.h"

namespace clang {
class HeaderSearchOptions;
} // namespace clang

namespace heapmend {

/// \p Files without those twins.
llvm::IntrusiveRefCntPtr<llvm::vfs::FileSystem> withoutOtherBuiltinHeaders(
    llvm::IntrusiveRefCntPtr<llvm::vfs::FileSystem> Files,
    const clang::HeaderSearchOptions &Search);

} // namespace heapmend

#endif

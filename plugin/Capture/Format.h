// Lays out new code by the project's `.clang-format`, with Clang's own library.

#ifndef HEAPMEND_CAPTURE_FORMAT_H
#define HEAPMEND_CAPTURE_FORMAT_H

#include "Tree/Tree.h"
#include "llvm/ADT/StringRef.h"
#include <string>

namespace heapmend {

/// The options that hold for the file, as YAML. Empty if no folder above it has
/// any, if they turn formatting off, or if this Clang cannot read them.
std::string formatOptionsFor(llvm::StringRef Path);

/// What those options would change in \p Lines of \p Code, in order.
std::vector<std::pair<ByteRange, std::string>>
formatLines(llvm::StringRef Options, llvm::StringRef Code,
            llvm::ArrayRef<ByteRange> Lines);

} // namespace heapmend

#endif

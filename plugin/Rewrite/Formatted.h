// An edit whose new lines follow the project's `.clang-format`, if it has one.

#ifndef HEAPMEND_REWRITE_FORMATTED_H
#define HEAPMEND_REWRITE_FORMATTED_H

#include "Rewrite/Replacement.h"

namespace heapmend {

/// \p Change lies within \p Function. Lines that it leaves alone stay as they
/// are, and so does all of it where the function is indented in another way
/// than the options ask.
TextEdit formatted(llvm::StringRef Path, llvm::StringRef Text,
                   ByteRange Function, TextEdit Change);

} // namespace heapmend

#endif

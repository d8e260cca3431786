// A Tree edit as changes to the bytes of its file.

#ifndef HEAPMEND_REWRITE_TEXTEDIT_H
#define HEAPMEND_REWRITE_TEXTEDIT_H

#include "Rewrite/Printer.h"

namespace heapmend {

struct Replacement {
  ByteRange Range;
  std::string Text;
};

/// Sorted, and none overlaps another.
using TextEdit = std::vector<Replacement>;

TextEdit renderEdit(llvm::StringRef Text, const Style &Layout,
                    const Draft &Open, const Edit &Change);

std::string applyEdit(llvm::StringRef Text, const TextEdit &Change);

/// Where the byte at \p Offset is afterwards; for one that was replaced, where
/// its replacement starts.
uint32_t offsetAfter(const TextEdit &Change, uint32_t Offset);

} // namespace heapmend

#endif

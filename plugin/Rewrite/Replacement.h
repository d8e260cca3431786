// Changes to the bytes of one file.

#ifndef HEAPMEND_REWRITE_REPLACEMENT_H
#define HEAPMEND_REWRITE_REPLACEMENT_H

#include "Tree/Tree.h"
#include "llvm/ADT/StringRef.h"
#include <map>
#include <optional>

namespace heapmend {

struct Replacement {
  ByteRange Range;
  std::string Text;
};

/// Sorted, and none overlaps another.
using TextEdit = std::vector<Replacement>;

/// By real path.
using FileEdits = std::map<std::string, TextEdit>;

std::string applyEdit(llvm::StringRef Text, const TextEdit &Change);

/// Where the byte at \p Offset is afterwards; for one that was replaced, where
/// its replacement starts.
uint32_t offsetAfter(const TextEdit &Change, uint32_t Offset);

/// \p Later, an edit of what \p Earlier gives, as an edit of what \p Earlier is
/// given. Nothing if the two touch.
std::optional<TextEdit> commuted(const TextEdit &Earlier, TextEdit Later);

} // namespace heapmend

#endif

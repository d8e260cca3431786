// Small operations on text.

#ifndef HEAPMEND_SUPPORT_WORDS_H
#define HEAPMEND_SUPPORT_WORDS_H

#include "llvm/ADT/Twine.h"

namespace heapmend {

// StringRef has no name for these two that every supported LLVM shares.
inline bool startsWith(llvm::StringRef Text, llvm::StringRef Prefix) {
  return Text.take_front(Prefix.size()) == Prefix;
}
inline bool endsWith(llvm::StringRef Text, llvm::StringRef Suffix) {
  return Text.take_back(Suffix.size()) == Suffix;
}

/// `1 bug`, `2 bugs`.
inline std::string counted(size_t Count, llvm::StringRef Noun) {
  return (llvm::Twine(Count) + " " + Noun + (Count == 1 ? "" : "s")).str();
}

} // namespace heapmend

#endif

// The tokens of a source as it is written, from Clang's raw lexer.

#ifndef HEAPMEND_CAPTURE_TOKENS_H
#define HEAPMEND_CAPTURE_TOKENS_H

#include "Tree/Tree.h"
#include "llvm/ADT/StringRef.h"

namespace heapmend {

struct WrittenTokens {
  std::vector<ByteRange> Comments;
  std::vector<ByteRange> Code; ///< Without the preprocessor's lines.
};

WrittenTokens tokensOf(llvm::StringRef Text);

} // namespace heapmend

#endif

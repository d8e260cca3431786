// Where in the real file a piece of Clang's AST is written.

#ifndef HEAPMEND_CAPTURE_LOCATOR_H
#define HEAPMEND_CAPTURE_LOCATOR_H

#include "Capture/Declarations.h"

namespace heapmend {

class Locator {
public:
  /// Offsets refer to the file that holds \p Whole, a function's range.
  Locator(Declarations &Known, clang::SourceRange Whole);

  clang::FileID file() const { return File; }
  llvm::StringRef text(ByteRange Range) const {
    return Text.slice(Range.Begin, Range.End);
  }

  /// Sets the node's range, its macro, and the flags that tell how the range
  /// relates to it.
  void locate(clang::SourceRange Written, Node &Into);

private:
  uint32_t tokenEnd(clang::SourceLocation Token, uint32_t Offset);
  StringId macroAt(clang::SourceLocation Invocation);

  Declarations &Known;
  const clang::SourceManager &Sources;
  clang::FileID File;
  llvm::StringRef Text;
  /// The range given to nodes that are written in another file.
  ByteRange Fallback;
  // The last token and macro that were looked up. Nested nodes mostly ask for
  // the same again.
  ByteRange LastToken;
  clang::SourceLocation LastInvocation;
  StringId LastMacro = 0;
};

} // namespace heapmend

#endif

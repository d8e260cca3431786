// C as it is written, in tokens, for text that no tree stands for.

#ifndef HEAPMEND_REPAIR_BUILDS_WRITTENCODE_H
#define HEAPMEND_REPAIR_BUILDS_WRITTENCODE_H

#include "Tree/Sources.h"

namespace heapmend {

struct WrittenToken {
  llvm::StringRef Text;
  /// In the function's file. What a macro gives has that of the invocation.
  uint32_t Offset = 0;
  /// It names a variable that the tree has at this place too.
  bool IsCompiled = false;

  bool isName() const;
  bool isOneOf(llvm::ArrayRef<llvm::StringRef> Spellings) const {
    return llvm::is_contained(Spellings, Text);
  }
  /// A keyword that parentheses follow, as they do the name in a call.
  bool isKeyword() const {
    return isOneOf({"if", "while", "for", "switch", "return", "else", "case"});
  }
  bool isAssignment() const {
    return isOneOf({"=", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "<<=",
                    ">>=", "++", "--"});
  }
  /// What follows it in parentheses is not run.
  bool isUnevaluating() const {
    return isOneOf({"sizeof", "typeof", "__typeof", "__typeof__", "_Alignof",
                    "offsetof", "__attribute__", "_Pragma", "_Static_assert"});
  }
};
using WrittenCode = std::vector<WrittenToken>;

/// Without comments and directives.
WrittenCode writtenCodeOf(llvm::StringRef Text, ByteRange Range);

/// The index of the bracket that closes the one at \p Open, or the size of \p
/// Code if none does.
size_t closingBracket(llvm::ArrayRef<WrittenToken> Code, size_t Open);

/// For code that starts with a name and a `(`.
std::vector<llvm::ArrayRef<WrittenToken>>
argumentsOf(llvm::ArrayRef<WrittenToken> Call);

} // namespace heapmend

#endif

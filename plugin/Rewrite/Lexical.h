// What an edit needs to know of the bytes between a Tree's nodes.

#ifndef HEAPMEND_REWRITE_LEXICAL_H
#define HEAPMEND_REWRITE_LEXICAL_H

#include "Tree/Sources.h"

namespace heapmend {

constexpr unsigned TabWidth = 8;

/// The next byte that is not blank, a comment or a preprocessor line.
size_t nextToken(llvm::StringRef Text, size_t From);

/// If only blanks and comments follow \p From on its line, where that line's
/// ending starts; else npos.
size_t restOfLine(llvm::StringRef Text, size_t From);

/// Whether only blanks and comments precede \p Offset on its line.
bool startsLine(llvm::StringRef Text, size_t Offset);

/// The end of the last token that lies between \p From and \p Limit, or \p
/// From.
size_t endOfLastToken(llvm::StringRef Text, size_t From, size_t Limit);

/// The blanks that start the line around \p Offset.
llvm::StringRef indentationAt(llvm::StringRef Text, size_t Offset);
unsigned widthOf(llvm::StringRef Blanks);

/// The statement with its closing semicolon.
ByteRange wholeStatement(llvm::StringRef Text, const Node &Statement);

/// Such a line keeps its own indentation wherever the code around it goes.
inline bool isDirectiveLine(llvm::StringRef Line) {
  return Line.ltrim().take_front() == "#";
}

struct Directive {
  ByteRange Range; ///< From its `#`, and without the line ending.
  llvm::StringRef Name;
  llvm::StringRef AfterName; ///< To the end of the file.
  std::string Operand;       ///< On one line, without comments.

  /// The name that a `#define` or an `#undef` is about.
  llvm::StringRef macro() const;
};
/// \pre The range does not begin inside a comment or a literal.
std::vector<Directive> directivesIn(llvm::StringRef Text, ByteRange Range);
bool hasDirective(llvm::StringRef Text, ByteRange Range);
/// Whether the range's two ends lie in different branches of an `#if`.
bool crossesConditional(llvm::StringRef Text, ByteRange Range);

/// Calls \p Visit with the bytes of each comment, markers included.
void forEachComment(llvm::StringRef Text,
                    llvm::function_ref<void(size_t, size_t)> Visit);

bool isWordCharacter(char Next);
bool containsWord(llvm::StringRef Text, llvm::StringRef Word);

/// For comparing code whatever its spacing.
std::string withoutBlanks(llvm::StringRef Text);

} // namespace heapmend

#endif

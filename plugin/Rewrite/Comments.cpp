// The comments in and beside the text that an edit replaces.

#include "Rewrite/Renderer.h"
#include "Support/Words.h"
#include "llvm/ADT/StringExtras.h"
#include <set>

using namespace llvm;

namespace heapmend {

/// A comment there may be what tells a compiler that the fall is meant.
bool Renderer::fallsIntoCase(size_t End) const {
  StringRef Word = Text.substr(nextToken(Text, End)).take_while([](char Next) {
    return isAlnum(Next) || Next == '_';
  });
  return Word == "case" || Word == "default";
}

Lines Renderer::linesWithRemark(NodeId Statement) const {
  ByteRange Range = extent(Statement);
  Lines Found = Print.linesOf(Range);
  size_t End = restOfLine(Text, Range.End);
  if (End != StringRef::npos && startsLine(Text, Range.Begin) &&
      !fallsIntoCase(Range.End))
    Found.back().Text += Text.slice(Range.End, End).rtrim();
  return Found;
}

/// Puts each comment that no new text has at the end of what replaces it.
void Renderer::keepComments() {
  std::multiset<std::string> Written;
  for (const Replacement &One : Result)
    forEachComment(One.Text, [&](size_t Begin, size_t End) {
      Written.insert(withoutBlanks(StringRef(One.Text).slice(Begin, End)));
    });
  for (Replacement &One : Result) {
    StringRef Old = Text.slice(One.Range.Begin, One.Range.End);
    bool TakesWholeLines = One.Text.empty() && endsWith(Old, "\n");
    std::string Indentation = indentationAt(Text, One.Range.Begin).str();
    bool EndsInLineComment = false;
    forEachComment(Old, [&](size_t Begin, size_t End) {
      StringRef Comment = Old.slice(Begin, End).rtrim();
      if (auto Kept = Written.find(withoutBlanks(Comment));
          Kept != Written.end()) {
        Written.erase(Kept);
      } else if (TakesWholeLines) {
        One.Text +=
            Indentation + Comment.str() + std::string(Layout.LineEnding);
      } else {
        One.Text += EndsInLineComment
                        ? std::string(Layout.LineEnding) + Indentation
                        : " ";
        One.Text += Comment;
        EndsInLineComment = startsWith(Comment, "//");
      }
    });
    if (EndsInLineComment &&
        !Text.substr(One.Range.End).split('\n').first.trim().empty())
      One.Text += std::string(Layout.LineEnding) + Indentation;
  }
}

} // namespace heapmend

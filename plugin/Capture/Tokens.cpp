#include "Capture/Tokens.h"
#include "clang/Basic/LangOptions.h"
#include "clang/Lex/Lexer.h"

using namespace clang;

namespace heapmend {

WrittenTokens tokensOf(StringRef Text) {
  std::string Terminated = Text.str();
  const char *Start = Terminated.c_str();
  LangOptions Language;
  Language.LineComment = true;
  Lexer Raw(SourceLocation(), Language, Start, Start, Start + Text.size());
  Raw.SetCommentRetentionState(true);
  WrittenTokens Found;
  bool IsInDirective = false;
  Token Next;
  for (Raw.LexFromRawLexer(Next); Next.isNot(tok::eof);
       Raw.LexFromRawLexer(Next)) {
    uint32_t End = Raw.getBufferLocation() - Start;
    if (Next.isAtStartOfLine())
      IsInDirective = Next.is(tok::hash);
    if (Next.is(tok::comment) || !IsInDirective)
      (Next.is(tok::comment) ? Found.Comments : Found.Code)
          .push_back({End - Next.getLength(), End});
  }
  return Found;
}

} // namespace heapmend

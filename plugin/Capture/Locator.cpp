#include "Capture/Locator.h"
#include "clang/AST/ASTContext.h"
#include "clang/Basic/SourceManager.h"
#include "clang/Lex/Lexer.h"

using namespace clang;

namespace heapmend {

Locator::Locator(Declarations &Known, SourceRange Whole)
    : Known(Known), Sources(Known.context().getSourceManager()) {
  auto [Holder, Offset] = Sources.getDecomposedExpansionLoc(Whole.getEnd());
  File = Holder;
  Text = Sources.getBufferData(File);
  Fallback = {Offset, Offset};
}

uint32_t Locator::tokenEnd(SourceLocation Token, uint32_t Offset) {
  if (LastToken.Begin != Offset || LastToken.End == 0)
    LastToken = {Offset,
                 Offset + Lexer::MeasureTokenLength(
                              Token, Sources, Known.context().getLangOpts())};
  return LastToken.End;
}

StringId Locator::macroAt(SourceLocation Invocation) {
  if (Invocation != LastInvocation) {
    LastInvocation = Invocation;
    LastMacro = Known.string(Lexer::getSourceText(
        CharSourceRange::getTokenRange(Invocation, Invocation), Sources,
        Known.context().getLangOpts()));
  }
  return LastMacro;
}

void Locator::locate(SourceRange Written, Node &Into) {
  Into.Range = Fallback;
  if (Written.isInvalid()) {
    Into.Flags |= Node::Hidden;
    return;
  }
  CharSourceRange Range = CharSourceRange::getTokenRange(Written);
  if (Written.getBegin().isMacroID() || Written.getEnd().isMacroID()) {
    CharSourceRange Expansion = Sources.getExpansionRange(Written);
    if (Written.getBegin().isMacroID())
      Into.Macro = macroAt(Expansion.getBegin());
    Range =
        Lexer::makeFileCharRange(Range, Sources, Known.context().getLangOpts());
    if (Range.isInvalid()) {
      Range = Expansion;
      Into.Flags |= Node::Hidden;
    } else if (Range.getBegin() != Expansion.getBegin()) {
      Into.Flags |= Node::InMacroArgument;
    }
  }
  auto [BeginFile, Begin] = Sources.getDecomposedLoc(Range.getBegin());
  auto [EndFile, End] = Sources.getDecomposedLoc(Range.getEnd());
  if (BeginFile != File || EndFile != File || End < Begin) {
    Into.Flags |= Node::Hidden;
    return;
  }
  Into.Range = {Begin,
                Range.isTokenRange() ? tokenEnd(Range.getEnd(), End) : End};
}

} // namespace heapmend

#include "Driver/IgnoreComments.h"
#include "Capture/Tokens.h"
#include "Pulse/Domain/Finding.h"
#include "Report/Terminal.h"
#include "Rewrite/Lexical.h"
#include "Support/Paths.h"
#include "Support/Words.h"
#include "llvm/ADT/StringExtras.h"

using namespace llvm;

namespace heapmend {

static constexpr StringLiteral Marker("heapmend-ignore");

static bool isInName(char Next) {
  return isAlnum(Next) || Next == '-' || Next == '_';
}

/// All that stands in brackets is meant as kinds. Without brackets, the kinds
/// end where a reason begins.
static std::vector<StringRef> kindsAfterMarker(StringRef Rest) {
  Rest = Rest.ltrim(" \t");
  bool IsBracketed = startsWith(Rest, "(") || startsWith(Rest, "[");
  if (IsBracketed)
    Rest = Rest.take_front(Rest.find_first_of(")]"));
  std::vector<StringRef> Kinds;
  for (;;) {
    Rest = Rest.ltrim(" \t:,([");
    StringRef Word = Rest.take_while(isInName);
    if (Word.empty() || (!IsBracketed && !isKindName(Word)))
      return Kinds;
    Kinds.push_back(Word);
    Rest = Rest.drop_front(Word.size());
  }
}

/// The pieces of code that a comment can be for: each simple statement or
/// declaration, the head of each compound one, each label and each brace.
static std::vector<ByteRange> statementsIn(StringRef Text,
                                           ArrayRef<ByteRange> Tokens) {
  auto IsAnyOf = [](StringRef Word, ArrayRef<StringRef> Choices) {
    return is_contained(Choices, Word);
  };
  std::vector<ByteRange> Found;
  StringRef First;
  unsigned Depth = 0;
  bool HasValue = false;
  for (ByteRange Token : Tokens) {
    StringRef Word = Text.slice(Token.Begin, Token.End);
    if (First.empty()) {
      First = Word;
      Found.push_back(Token);
    }
    Found.back().End = Token.End;
    // A brace after one of these opens a value, and no block.
    HasValue |= Depth == 0 && IsAnyOf(Word, {"=", "?", "return"});
    if (IsAnyOf(Word, {"(", "["}) ||
        (Word == "{" && (Depth != 0 || HasValue))) {
      ++Depth;
      continue;
    }
    bool Closes = Depth != 0 && IsAnyOf(Word, {")", "]", "}"});
    Depth -= Closes;
    // The branches of an #if may open more brackets than they close.
    if (Word == "}" && startOfLine(Text, Token.Begin) == Token.Begin)
      Depth = 0;
    if (Depth == 0 && (Closes ? IsAnyOf(First, {"if", "while", "for", "switch"})
                              : IsAnyOf(Word, {";", "{", "}", "else", "do"}) ||
                                    (Word == ":" && !HasValue))) {
      First = "";
      HasValue = false;
    }
  }
  return Found;
}

/// The line around \p Offset, with those of each statement that is on it.
static ByteRange linesOfStatementsAt(StringRef Text, size_t Offset,
                                     ArrayRef<ByteRange> Statements) {
  auto EndOfLine = [&](size_t At) {
    return std::min(Text.find('\n', At), Text.size());
  };
  size_t Begin = startOfLine(Text, Offset);
  size_t End = EndOfLine(Offset);
  ByteRange Lines{uint32_t(Begin), uint32_t(End)};
  for (ByteRange One : Statements)
    if (One.End > Begin && One.Begin < End) {
      Lines.Begin = std::min<size_t>(Lines.Begin, startOfLine(Text, One.Begin));
      Lines.End = std::max<size_t>(Lines.End, EndOfLine(One.End));
    }
  return Lines;
}

std::vector<IgnoreComments::Directive> &
IgnoreComments::directivesIn(const std::string &Path) {
  auto [Entry, IsNew] = ByPath.try_emplace(Path);
  StringRef Text = Texts.original(Path);
  if (!IsNew || !Text.contains(Marker))
    return Entry->second;
  WrittenTokens Tokens = tokensOf(Text);
  std::vector<ByteRange> Statements = statementsIn(Text, Tokens.Code);
  for (auto [Begin, End] : Tokens.Comments) {
    StringRef Comment = Text.slice(Begin, End);
    size_t At = Comment.find(Marker);
    StringRef Rest = Comment.substr(At).substr(Marker.size());
    if (At == StringRef::npos || (!Rest.empty() && isInName(Rest.front())))
      continue;
    Directive &New = Entry->second.emplace_back();
    New.OwnLine = lineColumnAt(Text, Begin).Line;
    New.Kinds = kindsAfterMarker(Rest);
    bool StandsAlone =
        startsLine(Text, Begin) && restOfLine(Text, End) != StringRef::npos;
    New.Covered = {
        linesOfStatementsAt(Text, StandsAlone ? nextToken(Text, End) : Begin,
                            Statements)
            .Begin,
        linesOfStatementsAt(Text, StandsAlone ? nextToken(Text, End) : End,
                            Statements)
            .End};
    New.FirstLine = lineColumnAt(Text, New.Covered.Begin).Line;
    New.LastLine = lineColumnAt(Text, New.Covered.End).Line;
    for (StringRef Kind : New.Kinds)
      if (!isKindName(Kind)) {
        New.NeedsNoWarning = true;
        tellUser(relativePath(Path, Root) + ":" + Twine(New.OwnLine) +
                 ": there is no kind '" + Kind +
                 "' to ignore; the kinds are: " + allKindNames());
      }
  }
  return Entry->second;
}

bool IgnoreComments::covers(const ReportedBug &Bug) {
  bool IsCovered = false;
  for (Directive &One : directivesIn(Bug.Where.Path)) {
    auto Holds = [&](uint32_t Line) {
      return One.FirstLine <= Line && Line <= One.LastLine;
    };
    if ((Holds(Bug.Where.Position.Line) || Holds(Bug.OriginLine)) &&
        (One.Kinds.empty() || is_contained(One.Kinds, Bug.Kind)))
      IsCovered = One.NeedsNoWarning = true;
  }
  return IsCovered;
}

void IgnoreComments::warnOfUnused(const std::string &Path,
                                  const Function &Body) {
  for (Directive &One : directivesIn(Path)) {
    auto IsOnItsLines = [&](const Node &Code) {
      return One.Covered.contains({Code.Range.Begin, Code.Range.Begin}) ||
             One.Covered.contains({Code.Range.End, Code.Range.End});
    };
    if (One.NeedsNoWarning || none_of(Body.Nodes, IsOnItsLines))
      continue;
    One.NeedsNoWarning = true;
    tellUser(relativePath(Path, Root) + ":" + Twine(One.OwnLine) + ": this " +
             Marker + " comment hides no bug, and can go");
  }
}

} // namespace heapmend

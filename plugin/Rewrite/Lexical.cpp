#include "Rewrite/Lexical.h"
#include "llvm/ADT/StringExtras.h"

using namespace llvm;

namespace heapmend {
namespace {

/// Where the line ends that a backslash may continue.
size_t endOfLogicalLine(StringRef Text, size_t From) {
  for (;; ++From) {
    From = std::min(Text.find('\n', From), Text.size());
    StringRef Line = Text.take_front(From).rtrim('\r');
    if (From == Text.size() || Line.empty() || Line.back() != '\\')
      return Line.size();
  }
}

/// The end of the comment at \p At, or \p At if there is none.
size_t skipComment(StringRef Text, size_t At) {
  if (Text.substr(At, 2) == "//")
    return endOfLogicalLine(Text, At);
  if (Text.substr(At, 2) != "/*")
    return At;
  return std::min(Text.find("*/", At + 2), Text.size() - 2) + 2;
}

size_t skipWithinLine(StringRef Text, size_t At) {
  for (size_t Before = StringRef::npos; Before != At;) {
    Before = At;
    At = skipComment(
        Text, std::min(Text.find_first_not_of(" \t\f\v", At), Text.size()));
  }
  return At;
}

/// A stray quote, as in a block under `#if 0`, ends with its line.
size_t endOfCharacterOrLiteral(StringRef Text, size_t At) {
  char Opening = Text[At++];
  if (Opening != '"' && Opening != '\'')
    return At;
  size_t Limit = endOfLogicalLine(Text, At);
  while (At < Limit && Text[At] != Opening)
    At += Text[At] == '\\' ? 2 : 1;
  return std::min(At + 1, Text.size());
}

/// Without comments, and with each run of blanks as one space.
std::string operandOfDirective(StringRef Text, size_t &At) {
  std::string Operand;
  for (size_t End = endOfLogicalLine(Text, At); At < End;) {
    size_t Next = skipComment(Text, At);
    if (Next == At && !isSpace(Text[At]) && Text[At] != '\\') {
      Next = endOfCharacterOrLiteral(Text, At);
      Operand += Text.slice(At, Next);
    } else if (!Operand.empty() && Operand.back() != ' ') {
      Operand += ' ';
    }
    At = std::max(Next, At + 1);
    // A comment may carry the directive on to another line.
    if (At > End)
      End = endOfLogicalLine(Text, At);
  }
  return StringRef(Operand).rtrim().str();
}

} // namespace

bool isWordCharacter(char Next) { return isAlnum(Next) || Next == '_'; }

StringRef Directive::macro() const {
  return AfterName.ltrim().take_while(isWordCharacter);
}

std::vector<Directive> directivesIn(StringRef Text, ByteRange Range) {
  std::vector<Directive> Found;
  for (size_t At = Range.Begin;
       At < std::min<size_t>(Range.End, Text.size());) {
    if (Text[At] != '#' || !startsLine(Text, At)) {
      size_t Next = skipComment(Text, At);
      At = Next != At ? Next : endOfCharacterOrLiteral(Text, At);
      continue;
    }
    Directive &New = Found.emplace_back();
    New.Range.Begin = At;
    At = skipWithinLine(Text, At + 1);
    New.Name = Text.substr(At).take_while(isWordCharacter);
    At += New.Name.size();
    New.AfterName = Text.substr(At);
    New.Operand = operandOfDirective(Text, At);
    New.Range.End = At;
  }
  return Found;
}

size_t nextToken(StringRef Text, size_t From) {
  for (;; ++From) {
    From = skipWithinLine(Text, From);
    if (From < Text.size() && Text[From] == '#')
      From = endOfLogicalLine(Text, From);
    if (From >= Text.size() || (!isSpace(Text[From]) && Text[From] != '\\'))
      return std::min(From, Text.size());
  }
}

size_t restOfLine(StringRef Text, size_t From) {
  From = skipWithinLine(Text, From);
  return From == Text.size() || Text[From] == '\n' || Text[From] == '\r'
             ? From
             : StringRef::npos;
}

bool startsLine(StringRef Text, size_t Offset) {
  return skipWithinLine(Text.take_front(Offset), startOfLine(Text, Offset)) ==
         Offset;
}

size_t endOfLastToken(StringRef Text, size_t From, size_t Limit) {
  Text = Text.take_front(Limit);
  size_t End = From;
  for (size_t At = nextToken(Text, From); At < Limit; At = nextToken(Text, End))
    End = endOfCharacterOrLiteral(Text, At);
  return End;
}

StringRef indentationAt(StringRef Text, size_t Offset) {
  return Text.substr(startOfLine(Text, Offset)).take_while([](char Next) {
    return Next == ' ' || Next == '\t';
  });
}

unsigned widthOf(StringRef Blanks) {
  unsigned Width = 0;
  for (char Next : Blanks)
    Width = Next == '\t' ? (Width / TabWidth + 1) * TabWidth : Width + 1;
  return Width;
}

ByteRange wholeStatement(StringRef Text, const Node &Statement) {
  ByteRange Range = Statement.Range;
  size_t Next = nextToken(Text, Range.End);
  if (Range.End > 0 && Range.End <= Text.size() && Text[Range.End - 1] != ';' &&
      Text.substr(Next, 1) == ";")
    Range.End = Next + 1;
  return Range;
}

bool hasDirective(StringRef Text, ByteRange Range) {
  return !directivesIn(Text, Range).empty();
}

bool crossesConditional(StringRef Text, ByteRange Range) {
  int Depth = 0;
  bool Left = false;
  for (const Directive &One : directivesIn(Text, Range)) {
    StringRef Name = One.Name;
    Left |= Depth == 0 && (Name.take_front(2) == "el" || Name == "endif");
    Depth += (Name.take_front(2) == "if") - (Name == "endif");
  }
  return Left || Depth != 0;
}

void forEachComment(StringRef Text, function_ref<void(size_t, size_t)> Visit) {
  for (size_t At = 0; At < Text.size();) {
    size_t End = skipComment(Text, At);
    if (End != At)
      Visit(At, End);
    At = End != At ? End : endOfCharacterOrLiteral(Text, At);
  }
}

bool containsWord(StringRef Text, StringRef Word) {
  for (size_t At = Text.find(Word); At != StringRef::npos;
       At = Text.find(Word, At + 1)) {
    size_t End = At + Word.size();
    if ((At == 0 || !isWordCharacter(Text[At - 1])) &&
        (End == Text.size() || !isWordCharacter(Text[End])))
      return true;
  }
  return false;
}

std::string withoutBlanks(StringRef Text) {
  std::string Packed;
  copy_if(Text, std::back_inserter(Packed),
          [](char Next) { return !isSpace(Next); });
  return Packed;
}

} // namespace heapmend

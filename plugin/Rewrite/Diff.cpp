#include "Rewrite/Diff.h"
#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/Twine.h"
#include <vector>

using namespace llvm;

namespace heapmend {
namespace {

constexpr size_t ContextLines = 3;

struct ScriptLine {
  char Sign;
  StringRef Text; ///< With its ending, if it has one.
};

std::vector<StringRef> linesOf(StringRef Text) {
  std::vector<StringRef> Lines;
  while (!Text.empty()) {
    Lines.push_back(
        Text.take_front(std::min(Text.find('\n'), Text.size() - 1) + 1));
    Text = Text.drop_front(Lines.back().size());
  }
  return Lines;
}

/// Myers's algorithm; its cost grows with the square of the lines changed.
std::vector<ScriptLine> shortestScript(ArrayRef<StringRef> Old,
                                       ArrayRef<StringRef> New) {
  // Rounds[D][I]: how far into Old a script with I deletions and D - I
  // insertions gets.
  std::vector<std::vector<size_t>> Rounds;
  auto Inserts = [&](size_t D, size_t I) {
    return I == 0 || (I < D && Rounds[D - 1][I - 1] < Rounds[D - 1][I]);
  };
  size_t Deleted = 0;
  for (bool Done = false; !Done;) {
    size_t D = Rounds.size();
    Rounds.emplace_back();
    for (size_t I = 0; I <= D && !Done; ++I) {
      size_t X = D == 0          ? 0
                 : Inserts(D, I) ? Rounds[D - 1][I]
                                 : Rounds[D - 1][I - 1] + 1;
      size_t Y = X + D - 2 * I;
      for (; X < Old.size() && Y < New.size() && Old[X] == New[Y]; ++Y)
        ++X;
      Rounds[D].push_back(X);
      Done = X == Old.size() && Y == New.size();
      Deleted = I;
    }
  }

  std::vector<ScriptLine> Script;
  size_t X = Old.size();
  for (size_t D = Rounds.size() - 1; D > 0; --D) {
    bool IsInsertion = Inserts(D, Deleted);
    size_t Start =
        IsInsertion ? Rounds[D - 1][Deleted] : Rounds[D - 1][Deleted - 1] + 1;
    while (X > Start)
      Script.push_back({' ', Old[--X]});
    if (IsInsertion) {
      Script.push_back({'+', New[X + D - 2 * Deleted - 1]});
    } else {
      Script.push_back({'-', Old[--X]});
      --Deleted;
    }
  }
  while (X > 0)
    Script.push_back({' ', Old[--X]});
  std::reverse(Script.begin(), Script.end());
  return Script;
}

/// Git's form: C escapes in quotes where a tool would misread the name, and a
/// closing tab where it holds a space.
std::string headerName(StringRef Prefix, StringRef Path) {
  if (none_of(Path, [](char C) {
        return (C >= 0 && C < ' ') || C == '"' || C == '\\';
      }))
    return (Prefix + Path + (Path.contains(' ') ? "\t" : "")).str();
  std::string Quoted = "\"" + Prefix.str();
  for (unsigned char Next : Path)
    if (Next < ' ' || Next == '"' || Next == '\\')
      Quoted += {'\\', char('0' + (Next >> 6)), char('0' + (Next >> 3 & 7)),
                 char('0' + (Next & 7))};
    else
      Quoted += static_cast<char>(Next);
  return Quoted + "\"";
}

std::string hunkRange(ArrayRef<ScriptLine> Before, ArrayRef<ScriptLine> Hunk,
                      char Other) {
  auto Counts = [&](const ScriptLine &One) { return One.Sign != Other; };
  size_t Length = count_if(Hunk, Counts);
  return std::to_string(count_if(Before, Counts) + (Length != 0)) + "," +
         std::to_string(Length);
}

/// Parts neither a UTF-8 character nor a CRLF.
void trim(StringRef Old, Replacement &Change) {
  StringRef Before = Old.slice(Change.Range.Begin, Change.Range.End);
  StringRef After = Change.Text;
  auto Parts = [](StringRef Text, size_t At) {
    return At > 0 && At < Text.size() &&
           ((Text[At] & 0xc0) == 0x80 || Text.substr(At - 1, 2) == "\r\n");
  };
  size_t Head =
      std::mismatch(Before.begin(), Before.end(), After.begin(), After.end())
          .first -
      Before.begin();
  while (Parts(Before, Head) || Parts(After, Head))
    --Head;
  Before = Before.drop_front(Head);
  After = After.drop_front(Head);
  size_t Tail = 0;
  while (Tail < std::min(Before.size(), After.size()) &&
         Before[Before.size() - 1 - Tail] == After[After.size() - 1 - Tail])
    ++Tail;
  while (Parts(Before, Before.size() - Tail) ||
         Parts(After, After.size() - Tail))
    --Tail;
  Change.Range.Begin += Head;
  Change.Range.End -= Tail;
  Change.Text = After.drop_back(Tail).str();
}

} // namespace

std::string diffHeader(StringRef Path) {
  return "--- " + headerName("a/", Path) + "\n+++ " + headerName("b/", Path) +
         "\n";
}

std::string unifiedDiff(StringRef Path, StringRef Old, StringRef New) {
  if (Old == New)
    return "";
  std::vector<ScriptLine> Lines = shortestScript(linesOf(Old), linesOf(New));
  ArrayRef<ScriptLine> Script = Lines;
  std::string Diff = diffHeader(Path);
  for (size_t First = 0; First < Script.size(); ++First) {
    if (Script[First].Sign == ' ')
      continue;
    size_t Last = First;
    for (size_t At = First;
         At < Script.size() && At <= Last + 2 * ContextLines + 1; ++At)
      if (Script[At].Sign != ' ')
        Last = At;
    size_t Begin = First - std::min(First, ContextLines);
    size_t End = std::min(Last + 1 + ContextLines, Script.size());
    ArrayRef<ScriptLine> Before = Script.take_front(Begin);
    ArrayRef<ScriptLine> Hunk = Script.slice(Begin, End - Begin);
    Diff += "@@ -" + hunkRange(Before, Hunk, '+') + " +" +
            hunkRange(Before, Hunk, '-') + " @@\n";
    for (const ScriptLine &One : Hunk) {
      Diff += One.Sign + One.Text.str();
      if (One.Text.back() != '\n')
        Diff += "\n\\ No newline at end of file\n";
    }
    First = End - 1;
  }
  return Diff;
}

TextEdit lineEditBetween(StringRef Old, StringRef New) {
  TextEdit Change;
  uint32_t Offset = 0;
  bool IsOpen = false;
  for (const ScriptLine &One : shortestScript(linesOf(Old), linesOf(New))) {
    if (!std::exchange(IsOpen, One.Sign != ' ') && IsOpen)
      Change.push_back({{Offset, Offset}, ""});
    if (One.Sign == '+')
      Change.back().Text += One.Text;
    else
      Offset += One.Text.size();
    if (One.Sign == '-')
      Change.back().Range.End = Offset;
  }
  return Change;
}

TextEdit editBetween(StringRef Old, StringRef New) {
  TextEdit Change = lineEditBetween(Old, New);
  for (Replacement &One : Change)
    trim(Old, One);
  return Change;
}

} // namespace heapmend

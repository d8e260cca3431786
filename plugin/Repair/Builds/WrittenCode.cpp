#include "Repair/Builds/WrittenCode.h"
#include "Capture/Tokens.h"
#include "Rewrite/Lexical.h"
#include "Support/Words.h"
#include "llvm/ADT/StringExtras.h"

using namespace llvm;

namespace heapmend {

/// Past these, a macro stays as it is, and counts as a call of unseen code.
static constexpr size_t MaxMacroDepth = 8;
static constexpr size_t MaxExpandedTokens = 4096;

bool WrittenToken::isName() const {
  return !Text.empty() && !isDigit(Text.front()) &&
         all_of(Text, isWordCharacter);
}

WrittenCode writtenCodeOf(StringRef Text, ByteRange Range) {
  StringRef Own = Text.slice(Range.Begin, Range.End);
  WrittenCode Code;
  // A token may begin with the backslash that continues its line.
  for (ByteRange One : tokensOf(Own).Code)
    Code.push_back({Own.slice(One.Begin, One.End).ltrim("\\\r\n"),
                    Range.Begin + One.Begin});
  return Code;
}

size_t closingBracket(ArrayRef<WrittenToken> Code, size_t Open) {
  for (int Depth = 0; Open < Code.size(); ++Open) {
    Depth += Code[Open].isOneOf({"(", "[", "{"});
    Depth -= Code[Open].isOneOf({")", "]", "}"});
    if (Depth <= 0)
      break;
  }
  return Open;
}

const std::vector<StringRef> &MacroDefinitions::writtenAs(StringRef Name) {
  auto [Entry, IsNew] = Written.try_emplace(Name);
  if (!IsNew)
    return Entry->second;
  for (const SourceFile &File : Header.Files) {
    if (File.IsSystem)
      continue;
    auto [Own, IsUnread] = Read.try_emplace(File.Path);
    StringRef Text = IsUnread ? Texts.original(File.Path) : "";
    for (const Directive &One :
         directivesIn(Text, {0, static_cast<uint32_t>(Text.size())}))
      if (StringRef Macro = One.macro(); One.Name == "define")
        Own->second[Macro].push_back(
            Text.slice(Macro.end() - Text.begin(), One.Range.End));
    append_range(Entry->second, Own->second.lookup(Name));
  }
  return Entry->second;
}

/// Those that stand for anything.
std::vector<MacroDefinitions::Definition>
MacroDefinitions::definitionsOf(StringRef Name) {
  std::vector<Definition> Found;
  for (StringRef Text : writtenAs(Name)) {
    Definition New;
    WrittenCode Code =
        writtenCodeOf(Text, {0, static_cast<uint32_t>(Text.size())});
    New.TakesArguments = startsWith(Text, "(");
    size_t End = New.TakesArguments ? closingBracket(Code, 0) : 0;
    for (size_t At = 1; At < End; ++At) {
      New.IsVariadic = Code[At].Text == "...";
      if (Code[At].isName())
        New.Parameters.push_back(Code[At].Text);
      else if (New.IsVariadic && !Code[At - 1].isName())
        New.Parameters.emplace_back("__VA_ARGS__");
    }
    End += New.TakesArguments;
    bool DoesNothing = all_of(drop_begin(Code, std::min(End, Code.size())),
                              [](const WrittenToken &One) {
                                return One.isOneOf({"do", "while", "void", "0",
                                                    "(", ")", "{", "}", ";"});
                              });
    if (DoesNothing)
      continue;
    New.Replacement.assign(Code.begin() + End, Code.end());
    Found.push_back(std::move(New));
  }
  return Found;
}

WrittenCode MacroDefinitions::substituted(const Definition &Macro,
                                          ArrayRef<WrittenToken> Invocation) {
  std::vector<WrittenCode> Arguments(Macro.Parameters.size() + 1);
  size_t Index = 0;
  for (size_t At = 2; At + 1 < Invocation.size(); ++At) {
    bool TakesRest = Index + Macro.IsVariadic >= Macro.Parameters.size();
    size_t Last =
        std::min(closingBracket(Invocation, At), Invocation.size() - 2);
    if (Invocation[At].Text == "," && !TakesRest)
      ++Index;
    else
      append_range(Arguments[Index], Invocation.slice(At, Last - At + 1));
    At = Last;
  }
  WrittenCode Code;
  bool IsQuoted = false;
  for (const WrittenToken &One : Macro.Replacement) {
    auto Parameter = find(Macro.Parameters, One.Text);
    if (std::exchange(IsQuoted, One.Text == "#") || One.isOneOf({"#", "##"}))
      continue;
    if (Parameter == Macro.Parameters.end())
      Code.push_back({One.Text, Invocation[0].Offset});
    else
      append_range(Code, Arguments[Parameter - Macro.Parameters.begin()]);
  }
  if (!Macro.TakesArguments)
    append_range(Code, Invocation.drop_front());
  return Code;
}

void MacroDefinitions::expand(ArrayRef<WrittenToken> Code, WrittenCode &Into) {
  for (size_t At = 0; At < Code.size(); ++At) {
    const WrittenToken &Name = Code[At];
    size_t Last = At + 1 < Code.size() && Code[At + 1].Text == "("
                      ? closingBracket(Code, At + 1)
                      : At;
    std::vector<Definition> Choices;
    if (Name.isName() && Last < Code.size() && Into.size() < TokenLimit &&
        Expanding.size() < MaxMacroDepth && !is_contained(Expanding, Name.Text))
      Choices = definitionsOf(Name.Text);
    erase_if(Choices, [&](const Definition &One) {
      return One.TakesArguments && Last == At;
    });
    if (Choices.empty()) {
      Into.push_back(Name);
      continue;
    }
    auto Add = [&](ArrayRef<StringRef> Spellings) {
      for (StringRef One : Spellings)
        Into.push_back({One, Name.Offset});
    };
    bool IsStatement =
        (At == 0 || Code[At - 1].isOneOf({";", "{", "}", ")", ":", "else"})) &&
        (Last + 1 == Code.size() || Code[Last + 1].Text == ";") &&
        (Into.empty() ||
         Into.back().isOneOf({";", "{", "}", ")", ":", "else"}));
    bool HasChoice = hasSeveral(Name.Text);
    Expanding.push_back(Name.Text);
    // As `if (1) { a; } else if (1) { b; } else`, or as `(a, b)`. The value of
    // a condition is never read.
    for (const Definition &One : Choices) {
      if (HasChoice && IsStatement)
        Add({"if", "(", "1", ")", "{"});
      else if (Choices.size() > 1)
        Add({&One == Choices.data() ? "(" : ","});
      expand(substituted(One, Code.slice(At, Last - At + 1)), Into);
      if (HasChoice && IsStatement)
        Add({";", "}", "else"});
    }
    if (HasChoice && IsStatement)
      Into.pop_back();
    else if (Choices.size() > 1)
      Add({")"});
    Expanding.pop_back();
    At = Last;
  }
}

WrittenCode MacroDefinitions::expanded(ArrayRef<WrittenToken> Code) {
  WrittenCode Result;
  TokenLimit = Code.size() + MaxExpandedTokens;
  expand(Code, Result);
  return Result;
}

} // namespace heapmend

#include "Repair/Builds/Expansion.h"

using namespace llvm;

namespace heapmend {

/// Past these, a macro stays as it is, and counts as a call of unseen code.
static constexpr size_t MaxMacroDepth = 8;
static constexpr size_t MaxExpandedTokens = 4096;

static WrittenCode substituted(const MacroDefinition &Macro,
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

namespace {

struct MacroExpander {
  void expand(ArrayRef<WrittenToken> Code, WrittenCode &Into);

  UnitText &Text;
  size_t TokenLimit;
  std::vector<StringRef> Expanding{};
};

void MacroExpander::expand(ArrayRef<WrittenToken> Code, WrittenCode &Into) {
  for (size_t At = 0; At < Code.size(); ++At) {
    const WrittenToken &Name = Code[At];
    size_t Last = At + 1 < Code.size() && Code[At + 1].Text == "("
                      ? closingBracket(Code, At + 1)
                      : At;
    std::vector<MacroDefinition> Choices;
    if (Name.isName() && Last < Code.size() && Into.size() < TokenLimit &&
        Expanding.size() < MaxMacroDepth && !is_contained(Expanding, Name.Text))
      Choices = Text.definitionsOf(Name.Text);
    erase_if(Choices, [&](const MacroDefinition &One) {
      return One.doesNothing() || (One.TakesArguments && Last == At);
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
    bool HasChoice = Text.definitionsOf(Name.Text).size() > 1;
    Expanding.push_back(Name.Text);
    // As `if (1) { a; } else if (1) { b; } else`, or as `(a, b)`. The value of
    // a condition is never read.
    for (const MacroDefinition &One : Choices) {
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

} // namespace

WrittenCode expanded(ArrayRef<WrittenToken> Code, UnitText &Text) {
  WrittenCode Result;
  MacroExpander{Text, Code.size() + MaxExpandedTokens}.expand(Code, Result);
  return Result;
}

} // namespace heapmend

#include "Repair/Builds/Evaluation.h"
#include "Support/Words.h"

using namespace llvm;

namespace heapmend {

/// The name and the position in the call that the macro starts with, if it
/// passes its argument on as it is.
static std::optional<std::pair<StringRef, size_t>>
firstReceiverOf(const MacroDefinition &Macro, size_t Position) {
  ArrayRef<WrittenToken> Code = Macro.Replacement;
  if (!Macro.TakesArguments && Code.size() == 1)
    return {{Code[0].Text, Position}};
  Code = Code.drop_while([](const WrittenToken &One) {
    return One.isOneOf({"do", "{", "(", "void", ")"});
  });
  ArrayRef<StringRef> Parameters = Macro.Parameters;
  if (Parameters.empty() || Code.size() < 3 || Code[1].Text != "(" ||
      is_contained(Parameters, Code[0].Text))
    return std::nullopt;
  size_t Own = std::min(Position, Parameters.size() - 1);
  bool IsRest = Macro.IsVariadic && Own + 1 == Parameters.size();
  size_t Index = 0;
  for (ArrayRef<WrittenToken> Passed : argumentsOf(Code)) {
    if (IsRest && !Passed.empty() && Passed[0].Text == "##")
      Passed = Passed.drop_front();
    while (!IsRest && Passed.size() > 2 && Passed[0].Text == "(" &&
           closingBracket(Passed, 0) + 1 == Passed.size())
      Passed = Passed.drop_front().drop_back();
    if (Passed.size() == 1 && Passed[0].Text == Parameters[Own])
      return {{Code[0].Text, Index + Position - Own}};
    // The positions after a `...` are not known.
    if (Macro.IsVariadic && !Passed.empty() &&
        Passed.back().Text == Parameters.back())
      break;
    ++Index;
  }
  return std::nullopt;
}

bool alwaysEvaluates(StringRef Name, size_t Position, const Outcomes &Known,
                     const FunctionView &In, UnitText &Files) {
  // Ends the search at a macro that names itself.
  constexpr size_t MaxSteps = 64;
  std::vector<std::pair<StringRef, size_t>> Left{{Name, Position}};
  for (size_t Step = 0; Step < MaxSteps && !Left.empty(); ++Step) {
    auto [Next, Index] = Left.back();
    Left.pop_back();
    ArrayRef<MacroDefinition> All = Files.definitionsOf(Next);
    bool IsFunction = !startsWith(Next, "__builtin") &&
                      In.Linked.resolve(In.Linked[In.Id].Unit, Next) != NoId;
    std::vector<Outcomes> Cases;
    for (const MacroDefinition &One : All)
      Cases.push_back(One.When);
    if (All.empty() ? !IsFunction : !coverAllBuilds(Cases, Known))
      return false;
    for (const MacroDefinition &One : All) {
      auto Receiver = firstReceiverOf(One, Index);
      if (!Receiver)
        return false;
      Left.push_back(*Receiver);
    }
  }
  return Left.empty();
}

} // namespace heapmend

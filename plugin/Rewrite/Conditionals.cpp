#include "Rewrite/Conditionals.h"
#include "Rewrite/Lexical.h"
#include "Support/Words.h"
#include "llvm/ADT/StringExtras.h"

using namespace llvm;

namespace heapmend {
namespace {

/// The X of `defined X` or `defined(X)`; empty for any other test.
StringRef macroAskedFor(StringRef Test) {
  if (!Test.consume_front("defined") || Test.empty() ||
      isWordCharacter(Test.front()))
    return "";
  Test = Test.trim(" ()");
  return all_of(Test, isWordCharacter) ? Test : "";
}

bool isOneOperand(StringRef Test) {
  return all_of(Test, isWordCharacter) || !macroAskedFor(Test).empty();
}

/// The test in one spelling for all its usual forms, and the outcome that
/// enters the branch.
std::pair<std::string, bool> testOf(const Directive &One) {
  StringRef Test = One.Operand;
  if (endsWith(One.Name, "def"))
    return {"defined(" + Test.str() + ")", !endsWith(One.Name, "ndef")};
  bool IsNegated = startsWith(Test, "!") && isOneOperand(Test.substr(1).trim());
  Test = Test.drop_front(IsNegated).trim();
  StringRef Macro = macroAskedFor(Test);
  return {Macro.empty() ? Test.str() : "defined(" + Macro.str() + ")",
          !IsNegated};
}

/// Whatever their arguments, these give a new object or fail.
bool alwaysAcquires(StringRef Function) {
  return is_contained(ArrayRef<StringRef>{"malloc", "calloc", "strdup",
                                          "strndup", "fopen", "open", "openat",
                                          "opendir", "socket"},
                      Function);
}

/// The `int fd = open` of text that is only `int fd = open(...);`, or the like
/// with another function that always acquires. Without blanks; else empty.
std::string startOfAssignedCall(StringRef Text) {
  std::string Packed = withoutBlanks(Text);
  auto [Target, Value] = StringRef(Packed).split('=');
  StringRef Arguments = Value.drop_while(isWordCharacter);
  if (Target.find_first_of("(;{/") != StringRef::npos ||
      !alwaysAcquires(Value.take_while(isWordCharacter)) ||
      !startsWith(Arguments, "(") || !Arguments.consume_back(");"))
    return "";
  int Depth = 0;
  for (char Next : Arguments)
    if (Depth += (Next == '(') - (Next == ')'); Depth == 0)
      return "";
  return Packed.substr(0, Arguments.data() - Packed.data());
}

} // namespace

BuildCondition both(BuildCondition One, const BuildCondition &Other) {
  One.insert(Other.begin(), Other.end());
  return One;
}

BuildCondition beyond(const BuildCondition &Wanted,
                      const BuildCondition &Known) {
  BuildCondition Rest;
  std::set_difference(Wanted.begin(), Wanted.end(), Known.begin(), Known.end(),
                      std::inserter(Rest, Rest.end()));
  return Rest;
}

BuildCondition inCommon(const BuildCondition &One,
                        const BuildCondition &Other) {
  return beyond(One, beyond(One, Other));
}

bool contradicts(const BuildCondition &One, const BuildCondition &Other) {
  return any_of(One, [&](auto Outcome) {
    return Other.count({Outcome.first, !Outcome.second}) != 0;
  });
}

Conditionals::Stretch Conditionals::narrowed(Stretch Outer, StringRef Spelling,
                                             bool Holds) {
  if (Spelling == "0" || Spelling == "1") {
    Outer.IsNever |= (Spelling == "1") != Holds;
    return Outer;
  }
  size_t Redefinitions = count_if(
      Redefined, [&](StringRef Name) { return containsWord(Spelling, Name); });
  size_t Index = find_if(Tests,
                         [&](const Test &Known) {
                           return Known.Spelling == Spelling &&
                                  Known.Redefinitions == Redefinitions;
                         }) -
                 Tests.begin();
  if (Index == Tests.size())
    Tests.push_back({Spelling.str(), Redefinitions});
  Outer.When.emplace(Index, Holds);
  return Outer;
}

/// \p Lines are the last three directives: an `#if`, an `#else` and an
/// `#endif`.
void Conditionals::mergeAlikeBranches(StringRef Text,
                                      ArrayRef<ByteRange> Lines) {
  auto StartAfter = [&](size_t Index) {
    return startOfAssignedCall(
        Text.slice(Lines[Index].End, Lines[Index + 1].Begin));
  };
  if (StartAfter(0).empty() || StartAfter(0) != StartAfter(1))
    return;
  for (Stretch &One :
       MutableArrayRef<Stretch>(Stretches).drop_back().take_back(2)) {
    One.When = Stretches.back().When;
    One.EndOfSharedTarget = Text.find('=', One.Begin) + 1;
  }
}

Conditionals::Conditionals(StringRef Text, ByteRange Range) : Stretches(1) {
  struct Group {
    Stretch Around;
    Stretch Untaken; ///< No branch so far has been entered.
  };
  std::vector<Group> Open;
  std::vector<Directive> Seen;
  for (const Directive &One : directivesIn(Text, Range)) {
    if (One.Name == "define" || One.Name == "undef")
      Redefined.push_back(One.macro());
    bool Opens = startsWith(One.Name, "if");
    if (!Opens && !startsWith(One.Name, "el") && One.Name != "endif")
      continue;
    if (Opens)
      Open.push_back({Stretches.back(), Stretches.back()});
    // The group began above the function's first brace.
    if (Open.empty())
      Open.push_back({{}, narrowed({}, "", false)});
    Stretch Next = Open.back().Untaken;
    if (One.Name == "endif") {
      Next = Open.back().Around;
      Open.pop_back();
    } else if (One.Name != "else") {
      auto [Spelling, Holds] = testOf(One);
      Open.back().Untaken = narrowed(Next, Spelling, !Holds);
      Next = narrowed(Next, Spelling, Holds);
    }
    Next.Begin = One.Range.End;
    Stretches.push_back(std::move(Next));
    Seen.push_back(One);
    if (ArrayRef<Directive> Last = ArrayRef<Directive>(Seen).take_back(3);
        Last.size() == 3 && startsWith(Last[0].Name, "if") &&
        Last[1].Name == "else" && One.Name == "endif")
      mergeAlikeBranches(Text, {Last[0].Range, Last[1].Range, One.Range});
  }
}

size_t Conditionals::indexAt(uint32_t Offset) const {
  return partition_point(
             Stretches,
             [&](const Stretch &One) { return One.Begin <= Offset; }) -
         Stretches.begin() - 1;
}

std::vector<bool> Conditionals::compiledIn(const Function &Body) const {
  std::vector<bool> IsCompiled;
  for (const Stretch &One : Stretches)
    IsCompiled.push_back(One.When.empty() && !One.IsNever &&
                         One.EndOfSharedTarget == 0);
  for (const Node &One : Body.Nodes)
    if (One.Range.Begin < One.Range.End)
      for (uint32_t Offset : {One.Range.Begin, One.Range.End - 1})
        IsCompiled[indexAt(Offset)] = true;
  return IsCompiled;
}

std::string Conditionals::directiveFor(const BuildCondition &When) const {
  std::vector<std::string> Terms;
  for (auto [Index, Holds] : When) {
    const std::string &Spelling = Tests[Index].Spelling;
    StringRef Macro = macroAskedFor(Spelling);
    if (When.size() == 1 && !Macro.empty())
      return (Holds ? "#ifdef " : "#ifndef ") + Macro.str();
    bool IsBare = isOneOperand(Spelling) || (When.size() == 1 && Holds);
    Terms.push_back((Holds ? "" : "!") +
                    (IsBare ? Spelling : "(" + Spelling + ")"));
  }
  return "#if " + join(Terms, " && ");
}

} // namespace heapmend

#include "Support/Shell.h"
#include "Dice.h"
#include "llvm/ADT/StringExtras.h"
#include "gtest/gtest.h"

using namespace llvm;

namespace heapmend {
namespace {

using Words = std::vector<std::string>;

/// Part of a word, in one of the ways that a shell can be given it.
std::string spelled(StringRef Text, Dice &Roll) {
  uint64_t Way = Roll.below(3);
  if (Way == 0 && !Text.contains('\''))
    return ("'" + Text + "'").str();
  bool IsQuoted = Way == 1 || Text.empty() || Text.contains('\n');
  std::string Spelling;
  for (char Next : Text) {
    if (IsQuoted ? StringRef("$`\"\\").contains(Next) : !isAlnum(Next))
      Spelling += '\\';
    Spelling += Next;
  }
  return IsQuoted ? '"' + Spelling + '"' : Spelling;
}

TEST(ShellTest, EverySpellingOfAWordGivesThatWord) {
  StringRef Alphabet = "a1 \t\n\\'\"$#;&|<>()=";
  Dice Roll(1);
  for (unsigned Round = 0; Round < 2000; ++Round) {
    Words Wanted{"cc"};
    std::string Line = "cc";
    for (uint64_t Count = Roll.below(4); Count != 0; --Count) {
      Wanted.emplace_back();
      Line += Roll.flip() ? " " : "\t\\\n ";
      for (uint64_t Parts = 1 + Roll.below(3); Parts != 0; --Parts) {
        std::string Part(Roll.below(4), ' ');
        for (char &Next : Part)
          Next = Alphabet[Roll.below(Alphabet.size())];
        Wanted.back() += Part;
        Line += spelled(Part, Roll);
      }
    }
    ASSERT_EQ(splitShellLine(Line), std::vector<Words>{Wanted}) << Line;
  }
}

TEST(ShellTest, OnlyTheWordsOfCommandsAreKept) {
  EXPECT_EQ(splitShellLine("A=1 cc -DB=2 >log 2>&1 a#b&&(ls|wc) # no"),
            (std::vector<Words>{{"cc", "-DB=2", "a#b"}, {"ls"}, {"wc"}}));
  EXPECT_EQ(splitShellLine(R"(cc "\x" '\x' \x)"),
            (std::vector<Words>{{"cc", "\\x", "\\x", "x"}}));
}

} // namespace
} // namespace heapmend

#include "Rewrite/Diff.h"
#include "Dice.h"
#include "Support/Paths.h"
#include "gtest/gtest.h"
#include <vector>

using namespace llvm;

namespace heapmend {
namespace {

using Lines = std::vector<std::string>;

/// Each with its ending, if it has one.
Lines linesOf(StringRef Text) {
  Lines All;
  for (char Next : Text) {
    if (All.empty() || All.back().back() == '\n')
      All.emplace_back();
    All.back() += Next;
  }
  return All;
}

/// Few different lines, so that many match; some look like a diff's own.
std::string randomLine(Dice &Roll) {
  static const char *const Choices[] = {"a\n",    "b\n",     "a\r\n", "\n",
                                        "\xe9\n", "-- a/\n", "@@\n",  "\\\n"};
  return Choices[Roll.below(std::size(Choices))];
}

std::pair<std::string, std::string> randomVersions(Dice &Roll) {
  std::string Old;
  std::string New;
  for (uint64_t Left = Roll.below(40); Left > 0; --Left) {
    std::string Line = randomLine(Roll);
    Old += Line;
    New += Roll.below(10) == 0 ? "" : Line;
    New += Roll.below(10) == 0 ? randomLine(Roll) : "";
  }
  for (std::string *Text : {&Old, &New})
    *Text += Roll.below(4) == 0 ? "unended" : "";
  return {Old, New};
}

/// One side of a hunk's header.
struct Span {
  size_t Skipped = 0;
  size_t Length = 0;
};

Span takeSpan(StringRef &Header, StringRef Prefix) {
  Span Read;
  EXPECT_TRUE(Header.consume_front(Prefix) &&
              !Header.consumeInteger(10, Read.Skipped) &&
              Header.consume_front(",") &&
              !Header.consumeInteger(10, Read.Length));
  Read.Skipped -= Read.Length != 0;
  return Read;
}

/// With no fuzz: every number and every line of context must be right.
std::string applied(StringRef Diff, StringRef Old) {
  Lines Script;
  for (const std::string &Line : linesOf(Diff))
    if (Line == "\\ No newline at end of file\n")
      Script.back().pop_back();
    else
      Script.push_back(Line);

  Lines Source = linesOf(Old);
  Lines Result;
  size_t Read = 0;
  for (size_t At = 2; At < Script.size();) {
    StringRef Header = Script[At++];
    Span From = takeSpan(Header, "@@ -");
    Span To = takeSpan(Header, " +");
    while (Read < From.Skipped)
      Result.push_back(Source.at(Read++));
    EXPECT_EQ(Read, From.Skipped);
    EXPECT_EQ(Result.size(), To.Skipped);
    for (; At < Script.size() && Script[At][0] != '@'; ++At) {
      std::string Text = Script[At].substr(1);
      if (Script[At][0] != '+') {
        EXPECT_EQ(Source.at(Read++), Text);
      }
      if (Script[At][0] != '-')
        Result.push_back(Text);
    }
    EXPECT_EQ(Read, From.Skipped + From.Length);
    EXPECT_EQ(Result.size(), To.Skipped + To.Length);
  }
  std::string New;
  for (const std::string &Line : Result)
    New += Line;
  while (Read < Source.size())
    New += Source[Read++];
  return New;
}

size_t longestCommonSubsequence(const Lines &A, const Lines &B) {
  std::vector<size_t> Row(B.size() + 1);
  for (const std::string &Line : A) {
    std::vector<size_t> Above = Row;
    for (size_t At = 0; At < B.size(); ++At)
      Row[At + 1] =
          Line == B[At] ? Above[At] + 1 : std::max(Above[At + 1], Row[At]);
  }
  return Row.back();
}

TEST(DiffTest, AppliedGivesTheNewText) {
  Dice Roll(1);
  for (unsigned Round = 0; Round < 2000 && !HasFailure(); ++Round) {
    auto [Old, New] = randomVersions(Roll);
    std::string Diff = unifiedDiff("a.c", Old, New);
    SCOPED_TRACE(Diff);
    EXPECT_EQ(applied(Diff, Old), New);
    EXPECT_EQ(Diff.empty(), Old == New);
  }
}

TEST(DiffTest, DeletesNoMoreLinesThanItMust) {
  Dice Roll(2);
  for (unsigned Round = 0; Round < 500; ++Round) {
    auto [Old, New] = randomVersions(Roll);
    std::string Diff = unifiedDiff("a.c", Old, New);
    ASSERT_EQ(StringRef(Diff).count("\n-"),
              linesOf(Old).size() -
                  longestCommonSubsequence(linesOf(Old), linesOf(New)))
        << Diff;
  }
}

TEST(DiffTest, EditBetweenGivesTheNewText) {
  Dice Roll(3);
  for (unsigned Round = 0; Round < 2000; ++Round) {
    auto [Old, New] = randomVersions(Roll);
    ASSERT_EQ(applyEdit(Old, editBetween(Old, New)), New);
  }
}

TEST(DiffTest, CommutedEditsGiveTheSameText) {
  Dice Roll(4);
  unsigned Commuted = 0;
  for (unsigned Round = 0; Round < 2000; ++Round) {
    auto [Old, Middle] = randomVersions(Roll);
    auto Begin = static_cast<uint32_t>(Roll.below(Middle.size() + 1));
    auto End =
        static_cast<uint32_t>(std::min(Begin + Roll.below(4), Middle.size()));
    TextEdit Later{{{Begin, End}, "new"}};
    TextEdit Both = editBetween(Old, Middle);
    std::optional<TextEdit> First = commuted(Both, Later);
    if (!First)
      continue;
    ++Commuted;
    append_range(Both, *First);
    llvm::sort(Both, [](const Replacement &A, const Replacement &B) {
      return A.Range.Begin < B.Range.Begin;
    });
    ASSERT_EQ(applyEdit(Old, Both), applyEdit(Middle, Later));
  }
  EXPECT_GT(Commuted, 500U);
}

TEST(DiffTest, PathsCompareByWholeComponents) {
  EXPECT_EQ(relativePath("/top/src/a.c", "/top"), "src/a.c");
  EXPECT_EQ(relativePath("/top/src/a.c", "/top/build"), "../src/a.c");
  EXPECT_TRUE(isInside("/top/..a.c", "/top"));
  EXPECT_FALSE(isInside("/topmost/a.c", "/top"));
}

} // namespace
} // namespace heapmend

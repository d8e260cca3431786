#include "Repair/Synthesis/Grammar.h"
#include "gtest/gtest.h"
#include <set>

namespace heapmend {
namespace {

enum Symbol : uint8_t { Body, Step, Endless };
enum RuleIndex : uint8_t { Single, Sequence, Stuck, Free, Reset, Spin };
constexpr unsigned MaxHeight = 4;

/// Its sentences are one to three steps, each of two kinds.
Grammar steps(bool Learns, uint64_t Seed) {
  auto Rule = [](Symbol Left, std::vector<uint32_t> Right, double Prior = 1) {
    Grammar::Rule New;
    New.Left = Left;
    New.Right = std::move(Right);
    New.Prior = Prior;
    return New;
  };
  return Grammar({Rule(Body, {Step}), Rule(Body, {Step, Body}),
                  Rule(Body, {Endless}), Rule(Step, {}, 3), Rule(Step, {}),
                  Rule(Endless, {Endless})},
                 MaxHeight, SearchOptions{Seed, Learns, Learns});
}

std::set<Derivation> everySentence() {
  std::set<Derivation> All{{Single, Free}, {Single, Reset}};
  for (unsigned Height = 3; Height <= MaxHeight; ++Height)
    for (const Derivation &Tail : std::set<Derivation>(All))
      for (uint32_t Head : {Free, Reset}) {
        Derivation Longer = Tail;
        Longer.insert(Longer.begin(), {Sequence, Head});
        All.insert(Longer);
      }
  return All;
}

TEST(GrammarTest, SamplesExactlyTheSentencesWithinTheHeight) {
  Grammar Rules = steps(false, 1);
  std::set<Derivation> Drawn;
  for (unsigned Round = 0; Round < 2000; ++Round)
    Drawn.insert(Rules.sample());
  EXPECT_EQ(Drawn, everySentence());
}

TEST(GrammarTest, VariationsStayInTheLanguage) {
  Grammar Rules = steps(true, 2);
  std::set<Derivation> Reached;
  Derivation Current = Rules.sample();
  for (unsigned Round = 0; Round < 5000; ++Round) {
    Current = Rules.vary(Current);
    Reached.insert(Current);
  }
  EXPECT_EQ(Reached, everySentence());
}

TEST(GrammarTest, SimplificationsDropAStepOrSwapOne) {
  std::vector<Derivation> Found =
      steps(true, 0).simplifications({Sequence, Free, Single, Reset});
  std::set<Derivation> Wanted{{Single, Free},
                              {Single, Reset},
                              {Sequence, Reset, Single, Reset},
                              {Sequence, Free, Single, Free}};
  EXPECT_EQ(std::set<Derivation>(Found.begin(), Found.end()), Wanted);
}

TEST(GrammarTest, TheSeedFixesTheSamples) {
  auto Samples = [](uint64_t Seed) {
    Grammar Rules = steps(true, Seed);
    std::vector<Derivation> Drawn(50);
    for (Derivation &One : Drawn)
      One = Rules.sample();
    return Drawn;
  };
  EXPECT_EQ(Samples(3), Samples(3));
  EXPECT_NE(Samples(3), Samples(4));
}

TEST(GrammarTest, SamplesFollowPriorsAndRewards) {
  Grammar Rules = steps(true, 5);
  auto ShareOfFree = [&] {
    constexpr unsigned Rounds = 10000;
    double Count = 0;
    for (unsigned Round = 0; Round < Rounds; ++Round)
      Count += Rules.sample()[1] == Free;
    return Count / Rounds;
  };
  EXPECT_NEAR(Rules.probabilities()[Free], 0.75, 1e-9);
  EXPECT_NEAR(ShareOfFree(), 0.75, 0.02);
  Rules.reward({Single, Reset}, 50, 50);
  EXPECT_LT(Rules.probabilities()[Free], 0.5);
  EXPECT_NEAR(ShareOfFree(), Rules.probabilities()[Free], 0.02);
}

TEST(GrammarTest, UniformIgnoresPriorsAndRewards) {
  Grammar Rules = steps(false, 6);
  Rules.reward({Single, Reset}, 50, 50);
  for (uint32_t Index : {Single, Sequence, Free, Reset})
    EXPECT_DOUBLE_EQ(Rules.probabilities()[Index], 0.5);
}

} // namespace
} // namespace heapmend

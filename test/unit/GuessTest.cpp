#include "Assumptions/Guess.h"
#include "gtest/gtest.h"

using namespace heapmend;

namespace {

Reliance relianceOnRules(llvm::ArrayRef<GuessRule> Rules) {
  std::vector<Guess> Guesses;
  for (GuessRule Rule : Rules)
    addGuess(Guesses, {Rule, NoId, "", {}});
  return relianceOn(Guesses);
}

TEST(Guess, PrecedentComesBeforeHint) {
  EXPECT_LT(relianceOnRules({GuessRule::UsualRelease, GuessRule::OwnObject}),
            relianceOnRules({GuessRule::ReportedLeak}));
}

TEST(Guess, RepeatCountsOnce) {
  EXPECT_EQ(relianceOnRules({GuessRule::OwnObject, GuessRule::OwnObject}),
            relianceOnRules({GuessRule::OwnObject}));
}

} // namespace

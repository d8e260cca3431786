#include "Assumptions/Guess.h"

using namespace llvm;

namespace heapmend {

void addGuess(std::vector<Guess> &To, Guess New) {
  auto Same = find_if(To, [&](const Guess &Old) {
    return Old.Rule == New.Rule && Old.At == New.At &&
           Old.Subject == New.Subject;
  });
  if (Same == To.end())
    return To.push_back(std::move(New));
  Same->Weight = std::max(Same->Weight, New.Weight);
  for (ProgramPoint Point : New.Evidence)
    if (!is_contained(Same->Evidence, Point))
      Same->Evidence.push_back(Point);
}

Reliance relianceOn(ArrayRef<Guess> Guesses) {
  // A hint alone answers for the owner, the destructor and the last use. So an
  // edit with a precedent comes first, though that takes two guesses.
  constexpr size_t GuessesInReport = 3;
  Reliance Sum(0, 0);
  for (const Guess &One : Guesses) {
    Sum.first += One.Rule == GuessRule::ReportedLeak ? GuessesInReport : 1;
    Sum.second += One.Weight;
  }
  return Sum;
}

} // namespace heapmend

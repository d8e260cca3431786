// The proof's three answers: proved, assumed or refuted.

#ifndef HEAPMEND_PROOF_PROOFRESULT_H
#define HEAPMEND_PROOF_PROOFRESULT_H

#include "Assumptions/Guess.h"
#include "Proof/Obligation.h"
#include <optional>

namespace heapmend {

struct ProofResult {
  /// A path does harm, or nothing speaks for the guess that it would take.
  std::optional<Unproved> Blocker;
  /// Without a blocker, the edit is harmless if these hold.
  std::vector<Guess> Guesses;

  static ProofResult refuted(Unproved Why) { return {Why, {}}; }

  /// Makes this the answer for both. The first blocker stands.
  void include(ProofResult Other) {
    if (!Blocker)
      Blocker = Other.Blocker;
    for (Guess &One : Other.Guesses)
      addGuess(Guesses, std::move(One));
  }

  bool isRefuted() const { return Blocker.has_value(); }
  bool isAssumed() const { return !Blocker && !Guesses.empty(); }
  bool isProved() const { return !Blocker && Guesses.empty(); }
};

} // namespace heapmend

#endif

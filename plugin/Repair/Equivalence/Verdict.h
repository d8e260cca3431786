// How near a class of patches comes to fixing the bug.

#ifndef HEAPMEND_REPAIR_EQUIVALENCE_VERDICT_H
#define HEAPMEND_REPAIR_EQUIVALENCE_VERDICT_H

#include <cstdint>

#include "Proof/ProofResult.h"

namespace heapmend {

struct Verdict {
  /// From the furthest to the nearest.
  enum class Flaw : uint8_t {
    NoEffect,
    Error,       ///< The inserted code itself goes wrong.
    OtherPaths,  ///< It changes a path without the bug.
    MissesPaths, ///< It leaves a path with the bug as it was.
    BugRemains,
    NewBug,
    Unexplored, ///< The paths that would tell were cut short.
    Unproved,   ///< It repairs the bug, but may do harm.
    Assumed,    ///< It is harmless if some guesses hold.
    None,
  };

  Flaw Worst = Flaw::NoEffect;
  /// The number of things still wrong, among verdicts with a like flaw.
  unsigned Remaining = 0;
  /// The paper's rewards: 0, 1 or 3.
  unsigned PathTokens = 0;
  unsigned EffectTokens = 0;
  /// Added to a patch's size when it is ranked, as when the evidence for its
  /// failure value is weak.
  unsigned Doubt = 0;
  /// The bug is left on some path that may not exist. Any guard on forgotten
  /// values can bring that about, so only the simplest is believed.
  bool RestsOnDoubt = false;
  /// It mends the paths through its site, and others need edits of their own.
  bool IsPartial = false;
  Unproved Blocker; ///< Why the proof failed, if the flaw is Unproved.
  std::vector<Guess> Guesses; ///< If the flaw is Assumed.

  bool isPlausible() const { return Worst == Flaw::None; }
  /// Whether it can be offered, as a patch or as a suggestion.
  bool isAcceptable() const { return Worst >= Flaw::Assumed; }
  const char *describe() const {
    static const char *const Words[] = {"no effect on the bug's path",
                                        "goes wrong itself",
                                        "changes other paths",
                                        "misses a path",
                                        "leaves the bug",
                                        "adds a bug",
                                        "rests on a cut path",
                                        "not proved",
                                        "assumed",
                                        "plausible"};
    return Words[static_cast<unsigned>(Worst)];
  }
};

} // namespace heapmend

#endif

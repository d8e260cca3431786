// How near a class of patches comes to fixing the bug.

#ifndef HEAPMEND_REPAIR_EQUIVALENCE_VERDICT_H
#define HEAPMEND_REPAIR_EQUIVALENCE_VERDICT_H

#include <cstdint>

namespace heapmend {

struct Verdict {
  /// From the furthest to the nearest.
  enum class Flaw : uint8_t {
    NoEffect,
    Error,       ///< The inserted code itself goes wrong.
    MayBeKept,   ///< It releases what something else may hold.
    OtherPaths,  ///< It changes a path without the bug.
    MissesPaths, ///< It leaves a path with the bug as it was.
    BugRemains,
    Behaviour, ///< It changes a result, a visible store or a call.
    NewBug,
    Duties,       ///< A new exit skips an unlock or the like.
    FailureValue, ///< A new exit does not tell the caller that it failed.
    Unexplored,   ///< Its safety rests on paths that were cut short.
    None,
  };

  Flaw Worst = Flaw::NoEffect;
  /// The number of things still wrong, among verdicts with a like flaw.
  unsigned Remaining = 0;
  /// The paper's rewards: 0, 1 or 3.
  unsigned PathTokens = 0;
  unsigned EffectTokens = 0;
  /// Added to the size: the evidence for a failure value may be weak.
  unsigned Doubt = 0;
  /// The bug is left on some path that may not exist. Any guard on forgotten
  /// values can bring that about, so only the simplest is believed.
  bool RestsOnDoubt = false;

  bool isPlausible() const { return Worst == Flaw::None; }
  const char *describe() const {
    static const char *const Words[] = {"no effect on the bug's path",
                                        "goes wrong itself",
                                        "releases what may be kept",
                                        "changes other paths",
                                        "misses a path",
                                        "leaves the bug",
                                        "changes behaviour",
                                        "adds a bug",
                                        "skips a duty",
                                        "does not report the failure",
                                        "rests on a cut path",
                                        "plausible"};
    return Words[static_cast<unsigned>(Worst)];
  }
};

} // namespace heapmend

#endif

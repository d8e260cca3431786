// What repair has for one bug.

#ifndef HEAPMEND_REPAIR_VALIDATION_REPAIRRESULT_H
#define HEAPMEND_REPAIR_VALIDATION_REPAIRRESULT_H

#include "Repair/Equivalence/Statistics.h"
#include "Repair/Synthesis/Learning.h"
#include "Rewrite/Replacement.h"

namespace heapmend {

struct ValidatedPatch {
  /// It applies to the sources with the best patches of the earlier bugs.
  std::string Diff;
  std::string Effect;
  size_t ClassSize = 0;
  /// The same patch as edits of the sources on disk; empty if it rests on an
  /// earlier patch.
  FileEdits Edits;
};

struct RepairResult {
  std::vector<ValidatedPatch> Patches; ///< Best first.
  /// The index of the bug whose patch fixed this one too, or NoId.
  size_t FixedWith = NoId;
  std::string Unrepaired;
  LearningCurve Learned;
  SearchStatistics Cost;
  /// It has no patch, and no patch of another bug would give it a chance.
  bool IsSettled = false;
};

/// A reviewer's answer.
struct Choice {
  enum class Answer : uint8_t { Take, Skip, Quit };

  Answer Kind = Answer::Take;
  size_t Patch = 0;
};

} // namespace heapmend

#endif

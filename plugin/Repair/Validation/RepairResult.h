// What repair has for one bug.

#ifndef HEAPMEND_REPAIR_VALIDATION_REPAIRRESULT_H
#define HEAPMEND_REPAIR_VALIDATION_REPAIRRESULT_H

#include "Assumptions/Assumption.h"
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
  /// What makes it a suggestion; empty if it is proved.
  std::vector<Assumption> Assumptions;
};

struct RepairResult {
  std::vector<ValidatedPatch> Patches; ///< The proved ones, best first.
  /// Those that rest on guesses, best first. Only a bug with no patch has any.
  std::vector<ValidatedPatch> Suggestions;
  /// The first suggestion is in the series, as the first patch would be.
  bool IsSuggestionTaken = false;
  /// The index of the bug whose patch fixed this one too, or NoId.
  size_t FixedWith = NoId;
  std::string Unrepaired; ///< Why nothing was taken.
  LearningCurve Learned;
  SearchStatistics Cost;
  /// It has no patch, and no patch of another bug would give it a chance.
  bool IsSettled = false;

  /// The edit that is in the series and then its alternatives, if there is one.
  llvm::ArrayRef<ValidatedPatch> taken() const {
    return IsSuggestionTaken ? Suggestions : Patches;
  }
  std::vector<ValidatedPatch> &taken() {
    return IsSuggestionTaken ? Suggestions : Patches;
  }
};

/// A reviewer's answer.
struct Choice {
  enum class Answer : uint8_t { Take, Skip, Quit };

  Answer Kind = Answer::Take;
  size_t Patch = 0;
};

} // namespace heapmend

#endif

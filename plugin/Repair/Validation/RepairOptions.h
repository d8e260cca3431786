// What a user can say about a repair.

#ifndef HEAPMEND_REPAIR_VALIDATION_REPAIROPTIONS_H
#define HEAPMEND_REPAIR_VALIDATION_REPAIROPTIONS_H

#include "Pulse/Analysis.h"
#include "Repair/Synthesis/SearchOptions.h"
#include "Repair/Validation/RepairResult.h"
#include "Tree/Sources.h"
#include "llvm/Support/Error.h"
#include <functional>

namespace heapmend {

struct RepairOptions {
  SearchOptions Search;
  std::string Root;
  unsigned Threads = 1;
  /// Whether a bug with no patch has its best suggestion taken, as a patch is.
  bool TakesSuggestions = false;
  /// Whether hints tell of the bugs, which is evidence for a suggestion.
  bool AreHinted = false;
  /// Why no patch may touch a file, by its real path; empty if one may.
  std::function<std::string(llvm::StringRef)> WhyLeftAlone;
  /// Whether the bugs that a patch brings out in a file do not count.
  std::function<bool(llvm::StringRef)> IsExcluded;
  /// If set, it is asked about each bug that has something to take, by the
  /// bug's index, and all bugs make one job.
  std::function<Choice(size_t, llvm::ArrayRef<ValidatedPatch>)> Choose;
  /// If set, it may refuse a validated edit, given the texts before and after.
  /// Any thread may ask it. What comes of such a repair must not be saved.
  std::function<llvm::Error(const Sources &, const Sources &)> Veto;

  /// A cache of jobs, which are reused where their inputs are unchanged. Its
  /// stamp must cover these options.
  Cache *Kept = nullptr;
  const Fingerprints *Names = nullptr; ///< Set if Kept is.
  std::vector<uint64_t> BugNames;      ///< By bug; the same in every run.
};

/// Has the last word on the options of a repair.
using RepairAdjuster = llvm::function_ref<void(RepairOptions &)>;

} // namespace heapmend

#endif

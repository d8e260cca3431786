// Repairs a program's bugs, with one job for the bugs of each file.
//
// Jobs run side by side, each on a copy of the program. Those that can be put
// in an order in which none has read what an earlier one changed are accepted:
// one thread would have got the same in that order. The others run again, on
// top of them. Neither the clock nor the number of threads has a say.

#ifndef HEAPMEND_REPAIR_REPAIRER_H
#define HEAPMEND_REPAIR_REPAIRER_H

#include "Pulse/Analysis.h"
#include "Repair/Remedy.h"
#include "Repair/SearchOptions.h"
#include "Tree/Sources.h"

namespace heapmend {

struct RepairOptions {
  SearchOptions Search;
  std::string Root;
  unsigned Threads = 1;
  /// Whether a file, by its real path, must be left alone.
  std::function<bool(llvm::StringRef)> IsExcluded;
  /// If set, it is asked about each bug that has patches, by the bug's index,
  /// and all bugs make one job.
  std::function<Choice(size_t, llvm::ArrayRef<ValidatedPatch>)> Choose;

  /// If set, jobs are taken from it where their inputs are unchanged. Its stamp
  /// must cover these options.
  Cache *Kept = nullptr;
  const Fingerprints *Names = nullptr; ///< Set if Kept is.
  std::vector<uint64_t> BugNames;      ///< By bug; the same in every run.
};

/// One remedy per bug. Afterwards the overlay of \p Texts holds the best patch
/// of each. Ticks once per bug.
std::vector<Remedy> repairBugs(const Analysis &Analysed, Sources &Texts,
                               llvm::ArrayRef<Bug> Bugs,
                               const RepairOptions &Options, Tick Finished);

} // namespace heapmend

#endif

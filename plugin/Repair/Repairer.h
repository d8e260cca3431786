// Repairs a program's bugs in turn, each on top of the last: the paper's Main.

#ifndef HEAPMEND_REPAIR_REPAIRER_H
#define HEAPMEND_REPAIR_REPAIRER_H

#include "Repair/Remedy.h"
#include "Repair/Workspace.h"

namespace heapmend {

struct RepairOptions {
  SearchOptions Search;
  std::string Root;
  unsigned Threads = 1;
  /// Whether a file, by its real path, must be left alone.
  std::function<bool(llvm::StringRef)> IsExcluded;
  /// If set, it is asked about each bug that has patches, by the bug's index.
  std::function<Choice(size_t, llvm::ArrayRef<ValidatedPatch>)> Choose;
  std::function<void()> Finished; ///< Told once per bug.
};

/// One remedy per bug. Afterwards the overlay of \p Texts holds the best patch
/// of each, and the program and its analysis are those of the patched sources.
std::vector<Remedy> repairBugs(Program &Linked, Analysis &Analysed,
                               Sources &Texts, llvm::ArrayRef<Bug> Bugs,
                               const RepairOptions &Options,
                               SearchStatistics &Cost);

} // namespace heapmend

#endif

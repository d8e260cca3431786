// Repairs a program's bugs in turn, each on top of the last: the paper's Main.

#ifndef HEAPMEND_REPAIR_REPAIRER_H
#define HEAPMEND_REPAIR_REPAIRER_H

#include "Repair/Workspace.h"

namespace heapmend {

struct ValidatedPatch {
  /// Against the sources with the best patches of the earlier bugs.
  std::string Diff;
  std::string Effect;
  size_t ClassSize = 0;
};

struct Remedy {
  std::vector<ValidatedPatch> Patches; ///< Best first.
  /// The index of the bug whose patch fixed this one too, or NoId.
  size_t FixedWith = NoId;
  std::string Unrepaired;
};

struct RepairOptions {
  SearchOptions Search;
  std::string Root;
  unsigned Threads = 1;
  /// Whether a file, by its real path, must be left alone.
  std::function<bool(llvm::StringRef)> IsExcluded;
};

/// One remedy per bug. Afterwards the overlay of \p Texts holds the best patch
/// of each, and the program and its analysis are those of the patched sources.
std::vector<Remedy> repairBugs(Program &Linked, Analysis &Analysed,
                               Sources &Texts, llvm::ArrayRef<Bug> Bugs,
                               const RepairOptions &Options,
                               SearchStatistics &Cost);

} // namespace heapmend

#endif

// Repairs a program's bugs, with one job for the bugs of each file.
//
// Jobs run side by side, each on a copy of the program. Those that can be put
// in an order in which none has read what an earlier one changed are accepted:
// one thread would have got the same in that order. The others run again, on
// top of them. Neither the clock nor the number of threads has a say.

#ifndef HEAPMEND_REPAIR_SCHEDULING_REPAIRER_H
#define HEAPMEND_REPAIR_SCHEDULING_REPAIRER_H

#include "Repair/Validation/RepairOptions.h"
#include "Tree/Sources.h"

namespace heapmend {

/// A patch that was taken.
struct TakenPatch {
  size_t Bug = 0;
  FileEdits Changes; ///< Its edits of the texts that the earlier patches leave.
};

struct Repairs {
  std::vector<RepairResult> Remedies; ///< By bug.
  std::vector<TakenPatch> Series;
};

/// Afterwards the overlay of \p Texts holds the best patch of each bug. Ticks
/// once per bug. A bug whose search crashes has that as its reason.
Repairs repairBugs(const Analysis &Analysed, Sources &Texts,
                   llvm::ArrayRef<Bug> Bugs, const RepairOptions &Options,
                   Tick Finished);

} // namespace heapmend

#endif

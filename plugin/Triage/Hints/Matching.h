// Finds the bug that a hint tells of: among the bugs that are shown, else among
// the findings that rules hold back, else by presuming what the hint implies.

#ifndef HEAPMEND_TRIAGE_HINTS_MATCHING_H
#define HEAPMEND_TRIAGE_HINTS_MATCHING_H

#include "Triage/Hints/Placement.h"
#include "Triage/Triage.h"

namespace heapmend {

/// \p Analysed gets the findings that only a hint brings out, and keeps them up
/// to date when their functions are patched. \p Placed is by hint.
VouchedBugs matchHints(Analysis &Analysed, const Sources &Texts,
                       llvm::ArrayRef<ProcedureId> Shown,
                       llvm::ArrayRef<Hint> Hints,
                       llvm::ArrayRef<PlacedHint> Placed);

} // namespace heapmend

#endif

// One report for each cause. A block that is lost at three exits is three bugs
// to the analysis, the filters and the repair, each with an id, and one report
// with three sites to the reader.

#ifndef HEAPMEND_REPORT_CAUSES_H
#define HEAPMEND_REPORT_CAUSES_H

#include "Pulse/Checkers/Bug.h"
#include "Report/Report.h"

namespace heapmend {

/// Brings the sites of each cause together, and the causes that need no failed
/// allocation to the front, both of the shown bugs and of the held-back
/// findings after them. \p Bugs is in the report's order, and stays so.
void orderByWorth(std::vector<Bug> &Bugs, Report &Results);

/// Leaves one report for each cause, whose patch is those of all its sites.
/// Suggestions stay with their sites.
/// \pre The bugs are in the order that orderByWorth gave them.
void foldCauses(llvm::ArrayRef<Bug> Bugs, Report &Results);

} // namespace heapmend

#endif

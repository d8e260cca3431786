// The states that reach the locations of one bug.

#ifndef HEAPMEND_REPAIR_LOCALISATION_REACHINGSTATES_H
#define HEAPMEND_REPAIR_LOCALISATION_REACHINGSTATES_H

#include "Repair/Localisation/BugContext.h"
#include "Tree/Edit.h"

namespace heapmend {

/// One run from the function's entry serves every site that is only a hole
/// beside a statement.
class ReachingStates {
public:
  ReachingStates(const BugContext &Of, std::vector<Site> Sites);

  /// Gives \p Log and \p Whole as they are after a run that probes \p Where
  /// alone. False if that site needs a run of its own.
  bool serves(const Site &Where, Journal &Log, Run &Whole);

  size_t work() const { return Shared.Work; }

private:
  const BugContext &Of;
  std::vector<Site> Plain;
  std::vector<NodeId> Holes; ///< Empty until the run is needed.
  SummaryProvider Callees;
  Journal Shared;
  Run Ran;
  std::vector<std::pair<NodeId, State>> Probed;
};

} // namespace heapmend

#endif

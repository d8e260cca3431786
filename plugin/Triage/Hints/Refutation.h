// Why a hint has no bug: what the function does with the pointers at its line.

#ifndef HEAPMEND_TRIAGE_HINTS_REFUTATION_H
#define HEAPMEND_TRIAGE_HINTS_REFUTATION_H

#include "Pulse/Analysis.h"
#include "Triage/Hints/Placement.h"

namespace heapmend {

struct Refutation {
  /// All paths were followed, and none has the bug. It never holds against a
  /// run.
  bool IsConclusive = false;
  std::string Reason;
  ProcedureId In = NoId;
  /// The nodes that show it, each with what happens there.
  std::vector<std::pair<NodeId, std::string>> Evidence;
};

/// \pre The hint is placed, and no finding matches it.
Refutation refute(const Analysis &Analysed, const Hint &Given,
                  const PlacedHint &Placed);

} // namespace heapmend

#endif

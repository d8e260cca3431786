// The labels that a `return` could jump to instead:
//
//   return -1;    // or: status = -1; goto out;
//   ...
//   out: free(name); return status;

#ifndef HEAPMEND_REPAIR_LOCALISATION_CLEANUPLABELS_H
#define HEAPMEND_REPAIR_LOCALISATION_CLEANUPLABELS_H

#include "Repair/Localisation/BugContext.h"

namespace heapmend {

struct CleanupLabel {
  uint32_t Label = 0;
  /// From there to the function's end or a `return`, with no other jump.
  std::vector<NodeId> Statements;
  /// The read of a variable that has to be set first, or NoId.
  NodeId Status = NoId;
  /// The function's ordinary path runs into it, so it is not for failures only.
  bool IsShared = false;
};

std::vector<CleanupLabel> cleanupLabelsFor(const BugContext &Of, NodeId Return);

} // namespace heapmend

#endif

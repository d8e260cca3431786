// A leak's log shows only where the block was made. This follows it from there,
// up the stack and into the calls that get it:
//
//   copy = strdup(name);       // the frame
//   list_add(users, copy);     // a carrier, which stores it in `node.value`

#ifndef HEAPMEND_TRIAGE_HINTS_WHEREABOUTS_H
#define HEAPMEND_TRIAGE_HINTS_WHEREABOUTS_H

#include "SIL/Locations.h"
#include "Triage/Hints/Placement.h"
#include "llvm/ADT/SetVector.h"
#include <set>

namespace heapmend {

struct Whereabouts {
  /// The fields and globals that may get the block, the first to get it first.
  llvm::SetVector<MemoryLocation> Fields;
  /// The calls that are given it, in the functions of the stack.
  std::set<std::pair<ProcedureId, NodeId>> Carriers;
  /// The structs that it is taken for.
  std::set<llvm::StringRef> Records;
  /// Their fields that lead to another of the same.
  std::set<MemoryLocation> Links;
  /// How many frames, from the innermost, get the block itself: as a result, or
  /// through an out-parameter.
  size_t Receivers = 0;
};

Whereabouts whereaboutsOf(const Program &Linked, const PlacedStack &Allocation);

/// The innermost, but for a leak the first that does not just return the block,
/// as an allocator's wrapper does. Null if there is none.
const PlacedFrame *frameToShow(const Program &Linked, const PlacedHint &Placed);

} // namespace heapmend

#endif

// A run that follows one block alone. Contracts stand in for its callees, and
// nothing else is owned in it, so its paths part only over what concerns that
// block.

#ifndef HEAPMEND_PULSE_DOMAIN_FOCUS_H
#define HEAPMEND_PULSE_DOMAIN_FOCUS_H

#include "Logic/IntervalSet.h"
#include "Pulse/Suspects/Suspects.h"
#include <map>

namespace heapmend {

/// By call: the results with which the caller has the block afterwards.
using OwningResults = std::map<NodeId, IntervalSet>;

struct Focus : Suspect {
  /// For the calls that may fill the holder or take the block, which tell only
  /// by their results. The function's other paths show how it reads those.
  OwningResults Owning;

  bool isSet() const { return Kind != Form::None; }
  bool operator==(const Focus &Other) const {
    return digest() == Other.digest() && Owning == Other.Owning;
  }
};

} // namespace heapmend

#endif

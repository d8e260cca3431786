// Whether one effect takes another back, so that the two leave nothing to see:
//
//   depth++;  ...  depth--;        lock(&m);  ...  unlock(&m);

#ifndef HEAPMEND_PROOF_UNDOING_H
#define HEAPMEND_PROOF_UNDOING_H

#include "Proof/EffectGraph.h"

namespace heapmend {

enum class Undoing : uint8_t {
  No,
  /// It goes the other way, but one of the two may do more.
  Partly,
  Wholly,
};

/// \p Earlier is an effect of \p Original. \p Later is one of \p Version, which
/// has all the original's nodes too.
Undoing undoingOf(const EffectGraph &Original, NodeId Earlier,
                  const EffectGraph &Version, NodeId Later);

} // namespace heapmend

#endif

// Where a patch could go.

#ifndef HEAPMEND_REPAIR_LOCALISATION_LOCALISATION_H
#define HEAPMEND_REPAIR_LOCALISATION_LOCALISATION_H

#include "Repair/Localisation/BugContext.h"
#include "Tree/Edit.h"

namespace heapmend {

struct FixLocation {
  Site Where;
  double Ochiai = 0;
  /// Added to the size of every patch there: what opening the site disturbs,
  /// and how far it is from where a maintainer would look.
  unsigned Cost = 0;
};

/// The paths of the baseline stand in for tests: those with the bug fail and
/// the others pass. The cheapest locations come first.
std::vector<FixLocation> localise(const BugContext &Of);

/// The assignment `p = f(p, ...)` in the statement that \p Fault is or is part
/// of, or NoId.
NodeId resizeInPlaceAt(const Function &Body, NodeId Fault);

/// The call in `p = f(p, ...)` whose failure loses the bug's block, if the
/// function goes on with no test of `p`; else NoId. A release there would only
/// hide that the block's contents are gone.
NodeId uncheckedResizeOf(const BugContext &Of);

} // namespace heapmend

#endif

// The proof sees the branches of an `#if` that this build compiles. A patch
// lands in the others too, so it must keep clear of what they handle:
//
//   #ifdef TWO_PIPES
//     out = second[1];   // here `close(out)` is no second close of `in`

#ifndef HEAPMEND_REPAIR_EQUIVALENCE_OTHERBUILDS_H
#define HEAPMEND_REPAIR_EQUIVALENCE_OTHERBUILDS_H

#include "Proof/Obligation.h"
#include "Tree/Edit.h"
#include <optional>

namespace heapmend {

/// Blocks an edit that releases or resets a variable, or takes its release
/// away, if left-out code of the function names it. \p Text is that of its
/// file.
std::optional<Unproved> checkOtherBuilds(llvm::StringRef Text,
                                         const Draft &Open, const Edit &Change);

} // namespace heapmend

#endif

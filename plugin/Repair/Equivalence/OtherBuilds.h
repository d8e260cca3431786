// The proof sees the branches of an `#if` that this build compiles. A patch
// lands in the others too, where a release may not be one too many:
//
//   #ifdef TWO_PIPES
//     out = second[1];   // here `close(out)` is no second close of `in`

#ifndef HEAPMEND_REPAIR_EQUIVALENCE_OTHERBUILDS_H
#define HEAPMEND_REPAIR_EQUIVALENCE_OTHERBUILDS_H

#include "Proof/Obligation.h"
#include "Tree/Edit.h"
#include <optional>

namespace heapmend {

/// Blocks an edit that takes a release away if code under an `#if` elsewhere in
/// the function names its variable. \p Text is that of the function's file.
std::optional<Unproved> checkOtherBuilds(llvm::StringRef Text,
                                         const Draft &Open, const Edit &Change);

} // namespace heapmend

#endif

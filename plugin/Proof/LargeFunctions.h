// The edits, beside releases, that may be suggested in a function with too many
// paths to prove:
//
//   free(line); /* line = NULL; */
//   /* if (!item) goto fail; */     // as the function's nearest exit does

#ifndef HEAPMEND_PROOF_LARGEFUNCTIONS_H
#define HEAPMEND_PROOF_LARGEFUNCTIONS_H

#include "Conventions/ErrorConvention.h"
#include "Tree/Edit.h"

namespace heapmend {

/// The statement that speaks for the insertion, or NoId.
NodeId precedentWithoutRun(const Draft &Open, const Edit &Change,
                           const ErrorConvention &Failing);

} // namespace heapmend

#endif

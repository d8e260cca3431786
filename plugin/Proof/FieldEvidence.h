// What speaks for the release of a field whose struct is being taken apart: the
// project releases that field elsewhere, or its like beside it.
//
//   free(user->name);
//   /* free(user->mail)? */
//   free(user);

#ifndef HEAPMEND_PROOF_FIELDEVIDENCE_H
#define HEAPMEND_PROOF_FIELDEVIDENCE_H

#include "Proof/ReleaseEvidence.h"

namespace heapmend {

/// Nothing unless \p New releases a field of a variable's struct, has such a
/// precedent, and the function does no more with the struct than release it.
std::optional<AssumedRelease>
evidenceForField(flow::Interpreter &Machine, const ProgramFacts &Facts,
                 const flow::Code &Opened, NodeId Hole, const ReleaseCall &New);

} // namespace heapmend

#endif

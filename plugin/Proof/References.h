// A new call that drops a reference which the function itself has taken:
//
//   page = page_find(key);
//   size = page->size;
//   /* page_drop(page); */
//
// If nothing in between touches the count, it goes back to what it was.

#ifndef HEAPMEND_PROOF_REFERENCES_H
#define HEAPMEND_PROOF_REFERENCES_H

#include "Proof/ReleaseEvidence.h"

namespace heapmend {

/// Nothing unless \p New is such a call. It has no reasons if the count and the
/// call that has raised it are checked.
std::optional<AssumedRelease>
evidenceForReference(flow::Interpreter &Machine, const ProgramFacts &Facts,
                     const Ownership &Known, const flow::Code &Opened,
                     NodeId Hole, const ReleaseCall &New, uint32_t Variable);

} // namespace heapmend

#endif

// What a new exit may have to run. These are only candidates for the search;
// the proof never asks for them.
//
//   view->frozen++;
//   /* a new exit here is offered the last line */
//   view->frozen--;

#ifndef HEAPMEND_CONVENTIONS_LIKELYCLEANUP_H
#define HEAPMEND_CONVENTIONS_LIKELYCLEANUP_H

#include "Conventions/ErrorConvention.h"
#include "Tree/Edit.h"

namespace heapmend {

/// Statements of the original function, and calls that stand inside one, in the
/// order in which to run them. \p In is the body of \p Open, and \p Code its
/// graph.
std::vector<NodeId> likelyCleanupAt(const Draft &Open, const FunctionView &In,
                                    const Graph &Code,
                                    const ProgramFacts &Facts,
                                    const ErrorConvention &Failing);

} // namespace heapmend

#endif

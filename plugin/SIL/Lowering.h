// Tree to SIL. One lowering serves original and edited functions.

#ifndef HEAPMEND_SIL_LOWERING_H
#define HEAPMEND_SIL_LOWERING_H

#include "SIL/Graph.h"

namespace heapmend {

/// \p Links may be a copy of a unit's that an edit has added callees to.
/// \pre \p Body has a body.
Graph lowerFunction(const Program &Linked, const StaticFacts &Facts,
                    const LinkedUnit &Links, const Function &Body);

/// Lowers one statement to run on states of \p Whole, the graph of \p Body.
/// Every way out is a Leave: by the jump's node, or NoId at the end.
Graph lowerFragment(const Program &Linked, const StaticFacts &Facts,
                    const LinkedUnit &Links, const Function &Body,
                    const Graph &Whole, NodeId Statement);

Scalar scalarOf(const Type &Of);

} // namespace heapmend

#endif

// C's integer arithmetic on sets of values. Every result holds all that the
// operation can give; signed overflow is taken not to happen.

#ifndef HEAPMEND_FACTS_FLOW_RANGES_H
#define HEAPMEND_FACTS_FLOW_RANGES_H

#include "Logic/IntervalSet.h"
#include "SIL/Graph.h"

namespace heapmend::flow {

IntervalSet rangeOf(Scalar Type);

/// The union, with gaps filled in where it has too many to stay cheap.
IntervalSet boundedUnion(const IntervalSet &A, const IntervalSet &B);

/// Widening: a set that holds \p New, and that further calls can grow only a
/// few more times.
IntervalSet widened(const IntervalSet &Old, const IntervalSet &New);

IntervalSet converted(const IntervalSet &Values, Scalar To);

/// \pre \p Op is no comparison.
IntervalSet computed(Operator Op, Scalar Type, const IntervalSet &Left,
                     const IntervalSet &Right);

/// Those of \p Left for which the comparison holds with one of \p Right.
IntervalSet satisfying(Operator Op, Scalar Type, const IntervalSet &Left,
                       const IntervalSet &Right);

} // namespace heapmend::flow

#endif

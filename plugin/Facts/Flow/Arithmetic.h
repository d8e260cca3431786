// Operations on values, and what a branch tells of their operands.

#ifndef HEAPMEND_FACTS_FLOW_ARITHMETIC_H
#define HEAPMEND_FACTS_FLOW_ARITHMETIC_H

#include "Facts/Flow/State.h"

namespace heapmend::flow {

/// For a Binary, Convert or Offset instruction. A model's test of a size
/// against zero takes it that the size has not wrapped. \pre The operands have
/// names or are constant.
Value evaluate(State &At, const Instruction &Step, const Value &A,
               const Value &B, bool IsInModel);

/// These return false if no run is left.
bool assume(State &At, const Value &Test, bool IsTrue);
bool narrow(State &At, const Value &Known, const IntervalSet &To);

} // namespace heapmend::flow

#endif

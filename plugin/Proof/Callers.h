// What runs around a function, in its callers and in theirs:
//
//   fputs("key=", out);
//   print_value(out);    // an `exit` in here writes out half a line

#ifndef HEAPMEND_PROOF_CALLERS_H
#define HEAPMEND_PROOF_CALLERS_H

#include "Assumptions/Guess.h"
#include "Facts/Flow/Interpreter.h"

namespace heapmend {

/// Gets a caller, one of its calls, and one that may lead to the function.
using CallPairTest =
    llvm::function_ref<bool(const FunctionView &, NodeId Other, NodeId Down)>;

/// A call that \p Matches in a caller at any height, or the body of a caller if
/// there are too many to search. Its Node is NoId if there is none.
ProgramPoint findInCallers(const flow::Interpreter &Machine,
                           const ProgramFacts &Facts,
                           const FunctionView &Called, CallPairTest Matches);

/// Whether the one call may have returned when the other begins.
bool mayPrecede(const Function &Body, NodeId Earlier, NodeId Later);

} // namespace heapmend

#endif

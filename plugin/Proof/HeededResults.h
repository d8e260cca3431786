// Whether a new failure gets through. Each caller has to fail in its turn, up
// to one that ends the program or crashes, that fails so when its own
// allocation does, or that the program does not call:
//
//   status = load(path);  if (status < 0) return status;

#ifndef HEAPMEND_PROOF_HEEDEDRESULTS_H
#define HEAPMEND_PROOF_HEEDEDRESULTS_H

#include "Facts/Flow/Interpreter.h"

namespace heapmend {

/// With \p IsNewNull the function has never given null, so a caller that leaves
/// on one was written for this failure.
bool allCallersFailOn(const flow::Interpreter &Machine,
                      const ProgramFacts &Facts, const FunctionView &Called,
                      int64_t Result, bool IsNewNull);

} // namespace heapmend

#endif

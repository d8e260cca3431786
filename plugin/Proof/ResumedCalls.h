// A library function may remember an argument, and go on with it later:
//
//   strtok(line, " ");  ...  strtok(NULL, " ");    // reads `line` again

#ifndef HEAPMEND_PROOF_RESUMEDCALLS_H
#define HEAPMEND_PROOF_RESUMEDCALLS_H

#include "Facts/Flow/Interpreter.h"

namespace heapmend {

/// Whether the program may call \p Model, after \p In has returned, to go on
/// with the first argument that it got during \p In.
bool mayBeResumed(const flow::Interpreter &Machine, const ProgramFacts &Facts,
                  const FunctionView &In, ProcedureId Model);

} // namespace heapmend

#endif

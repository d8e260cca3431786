// Whether a function can hold on to a pointer that it is given.
//
// This is asked where no summary can be used: in recursion, and for a call that
// has several possible targets. It ignores control flow.

#ifndef HEAPMEND_SIL_RETENTION_H
#define HEAPMEND_SIL_RETENTION_H

#include "SIL/StaticFacts.h"

namespace heapmend {

/// False only if no run of \p Callee stores, returns or releases the argument.
bool mayRetain(const Program &Linked, const StaticFacts &Facts,
               ProcedureId Callee, unsigned Parameter,
               llvm::function_ref<void(ProcedureId)> Consulted);

} // namespace heapmend

#endif

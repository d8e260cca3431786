// Whether a declaration is of the function that a model of its name is for. A
// project's own `void link(void *, void *)` is not the one in libc.

#ifndef HEAPMEND_SIL_MODELBINDING_H
#define HEAPMEND_SIL_MODELBINDING_H

#include "SIL/Program.h"

namespace heapmend {

/// Compares the number and the kinds of the parameters. Their sizes differ
/// between the unit's target and the host, for which models are captured.
bool hasTypeOfModel(const Program &Linked, ProcedureId Model,
                    const Unit &Declaring, const Callee &Declared);

} // namespace heapmend

#endif

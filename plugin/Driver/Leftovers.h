// Warnings for ignore comments and baseline entries that no longer match a bug.

#ifndef HEAPMEND_DRIVER_LEFTOVERS_H
#define HEAPMEND_DRIVER_LEFTOVERS_H

#include "Driver/Baseline.h"
#include "Driver/IgnoreComments.h"
#include "Driver/Options.h"
#include "SIL/Program.h"

namespace heapmend {

/// Says nothing where the bug may only be out of this run's sight: in code that
/// was not analysed in full, or through a callee that the run lacks.
void warnOfLeftovers(const Options &Given, const Program &Linked,
                     llvm::ArrayRef<ProcedureId> Shown, const Report &Results,
                     IgnoreComments &Comments,
                     llvm::ArrayRef<Baseline::Entry> Unused);

} // namespace heapmend

#endif

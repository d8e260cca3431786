// Writes the files that the command line asks for.

#ifndef HEAPMEND_DRIVER_OUTPUTS_H
#define HEAPMEND_DRIVER_OUTPUTS_H

#include "Driver/Options.h"
#include "Report/Report.h"

namespace heapmend {

/// Finds a missing or read-only directory before any work is done.
llvm::Error checkOutputs(const OutputFiles &To);

/// The overlay of \p Texts, as a diff and as exported fixes.
llvm::Error writePatches(const OutputFiles &To, const Report &Results,
                         const Sources &Texts);

/// One that fails does not stop the others.
llvm::Error writeReports(const OutputFiles &To, const Report &Results,
                         llvm::ArrayRef<ReportedBug> ForBaseline,
                         const Sources &Texts);

} // namespace heapmend

#endif

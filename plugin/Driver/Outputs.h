// Writes the files that the command line asks for.

#ifndef HEAPMEND_DRIVER_OUTPUTS_H
#define HEAPMEND_DRIVER_OUTPUTS_H

#include "Driver/Options.h"
#include "Report/Documents.h"

namespace heapmend {

/// The overlay of \p Texts, as a diff, as commits and as exported fixes.
llvm::Error writePatches(const OutputFiles &To, const Report &Results,
                         const Sources &Texts, const Committer &By);

/// One that fails does not stop the others.
llvm::Error writeReports(const OutputFiles &To, const Report &Results,
                         llvm::ArrayRef<ReportedBug> ForBaseline,
                         const Sources &Texts);

} // namespace heapmend

#endif

// Tells a bug in the source's own names.

#ifndef HEAPMEND_REPORT_NARRATOR_H
#define HEAPMEND_REPORT_NARRATOR_H

#include "Pulse/Checkers/Bug.h"
#include "Report/Report.h"

namespace heapmend {

/// \pre No source has been edited.
ReportedBug narrate(const Program &Linked, const Ownership &Known,
                    const Sources &Texts, llvm::StringRef Root,
                    const Bug &Found);

/// An offset in the procedure's file.
Location locate(const Program &Linked, const Sources &Texts,
                llvm::StringRef Root, ProcedureId In, uint32_t Offset);

} // namespace heapmend

#endif

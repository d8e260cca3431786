// From the results of the analysis to what the user is shown.

#ifndef HEAPMEND_DRIVER_FINDINGS_H
#define HEAPMEND_DRIVER_FINDINGS_H

#include "Driver/Configuration.h"
#include "Driver/Options.h"
#include "Report/Report.h"
#include "Triage/Triage.h"

namespace heapmend {

/// The project's own procedures that are not excluded, by file and position.
std::vector<ProcedureId> proceduresToShow(const Program &Linked,
                                          const Configuration &Settings);

/// Adds the procedures' bugs and gaps to \p Results, once each however many
/// units hold them, and then the held-back findings if \p Given asks for them.
/// Returns them all in the report's order.
std::vector<Bug> collectFindings(const Analysis &Analysed, const Sources &Texts,
                                 llvm::ArrayRef<ProcedureId> Shown,
                                 const Options &Given, Report &Results,
                                 const VouchedBugs &Vouched = {});

/// For --dump-sil and --dump-summary.
void dumpProcedures(llvm::raw_ostream &Out, const Analysis &Analysed,
                    const Options &Given, llvm::ArrayRef<ProcedureId> Shown);

} // namespace heapmend

#endif

// `repair --verify`: repairs, runs the user's command, and repairs again
// without the edits that the runs reject. docs/verify.md has the rules.

#ifndef HEAPMEND_DRIVER_VERIFICATION_VERIFIER_H
#define HEAPMEND_DRIVER_VERIFICATION_VERIFIER_H

#include "Driver/Verification/SourceJournal.h"
#include "Driver/Verification/VerifyOptions.h"
#include "Repair/Validation/RepairOptions.h"
#include "Report/Report.h"

namespace heapmend {

/// \p Repair adds the patches to \p Results and lays them over \p Texts, as
/// repairAll does. Fails only before it has been called: later trouble makes
/// the verification inconclusive, so that the patches are not lost.
llvm::Error repairAndVerify(const VerifyOptions &Given, SourceJournal &Journal,
                            Sources &Texts, Report &Results,
                            llvm::function_ref<void(RepairAdjuster)> Repair);

} // namespace heapmend

#endif

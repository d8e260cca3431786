// One run of the user's command on patched sources.
//
// A process of its own, the watchdog, patches the sources, runs the command and
// restores them. It holds a socket to heapmend, and ends the command as soon as
// that closes. So whichever of the two is killed, the other cleans up.

#ifndef HEAPMEND_DRIVER_VERIFICATION_WATCHDOG_H
#define HEAPMEND_DRIVER_VERIFICATION_WATCHDOG_H

#include "Driver/Verification/ShellSession.h"
#include "Driver/Verification/SourceJournal.h"
#include "Driver/Verification/VerifyOptions.h"

namespace heapmend {

/// Runs the command of --verify with the overlay of \p Texts on the disk. An
/// interrupt ends the command, and heapmend only once the sources are restored.
/// \pre No other thread is at work.
llvm::Expected<CommandRun> runUnderWatchdog(const VerifyOptions &Given,
                                            SourceJournal &Journal,
                                            const Sources &Texts);

} // namespace heapmend

#endif

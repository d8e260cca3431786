// Captures, in this process, the compiles of a build that the plugin has not.

#ifndef HEAPMEND_DRIVER_CAPTURING_H
#define HEAPMEND_DRIVER_CAPTURING_H

#include "Capture/CompileCommand.h"
#include "Driver/CapturedUnit.h"
#include "Driver/Options.h"

namespace heapmend {

/// Of two commands for one source and output, the later counts. Tells the user
/// how it went, and returns how many units of C the stores now hold for them.
llvm::Expected<size_t> captureCommands(std::vector<CompileCommand> Commands,
                                       const Options &Given);

/// Captures the commands for this run alone: no store is read or written.
std::vector<CapturedUnit> captureInMemory(std::vector<CompileCommand> Commands,
                                          const Options &Given);

} // namespace heapmend

#endif

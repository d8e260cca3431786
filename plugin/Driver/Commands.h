// The commands that do work. Each returns the exit status; Library is the `lib`
// directory of this installation.

#ifndef HEAPMEND_DRIVER_COMMANDS_H
#define HEAPMEND_DRIVER_COMMANDS_H

#include "Driver/Options.h"

namespace heapmend {

/// `check` and `repair`.
llvm::Expected<int> analyse(const Options &Given, llvm::StringRef Library);

/// `run`, whose status is that of the build.
llvm::Expected<int> watchBuild(const Options &Given, llvm::StringRef Library);

/// `capture`.
llvm::Expected<int> captureDatabase(const Options &Given);

} // namespace heapmend

#endif

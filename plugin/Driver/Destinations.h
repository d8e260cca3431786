// Keeps an output from taking the place of a file of the user's.
//
// An output may replace only an empty file or an earlier output, which is known
// by its contents. So no spelling of a path and no link gets round the rule.

#ifndef HEAPMEND_DRIVER_DESTINATIONS_H
#define HEAPMEND_DRIVER_DESTINATIONS_H

#include "Driver/Options.h"

namespace heapmend {

/// Finds, before any work is done, an output that cannot or must not be
/// written, and two that share a file. One that leads to standard output
/// becomes `-`.
llvm::Error checkDestinations(OutputFiles &To);

/// Fails for an output that is also one of \p Inputs, whatever it holds.
llvm::Error checkApartFrom(const OutputFiles &To,
                           llvm::ArrayRef<std::string> Inputs);

/// Replaces a file atomically; a link to it stays a link.
llvm::Error writeOutput(OutputKind Kind, const OutputFile &To,
                        llvm::StringRef Contents);

} // namespace heapmend

#endif

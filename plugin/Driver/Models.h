// Gathers the models of a run: the built-in ones, the user's, and those that
// the configuration and the attributes stand for.

#ifndef HEAPMEND_DRIVER_MODELS_H
#define HEAPMEND_DRIVER_MODELS_H

#include "Driver/Configuration.h"
#include "SIL/Program.h"

namespace heapmend {

/// \p Library is the `lib` directory of this installation. The models get the
/// widths of most of the units that \p Into has.
llvm::Error loadModels(llvm::StringRef Library, const Configuration &Settings,
                       Program &Into);

} // namespace heapmend

#endif

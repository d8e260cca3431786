// Gathers the units of a run: the project's, up to date, and the models.

#ifndef HEAPMEND_DRIVER_LOADER_H
#define HEAPMEND_DRIVER_LOADER_H

#include "Driver/Configuration.h"
#include "Driver/Options.h"
#include "Report/Report.h"
#include "SIL/Program.h"

namespace heapmend {

/// Captures stale and damaged units again, and drops those whose source is
/// gone. Sets the report's count of units and adds those left out to its gaps.
/// Returns one of the stores, the same each time.
llvm::Expected<std::string> loadUnits(const Options &Given,
                                      const Sources &Texts, Program &Into,
                                      Report &Results);

/// \p Library is the `lib` directory of this installation.
llvm::Error loadModels(llvm::StringRef Library, const Configuration &Settings,
                       Program &Into);

} // namespace heapmend

#endif

// `heapmend check a.c` and `heapmend check -p build`: code that needs no build.

#ifndef HEAPMEND_DRIVER_NAMEDCODE_H
#define HEAPMEND_DRIVER_NAMEDCODE_H

#include "Driver/CapturedUnit.h"
#include "Driver/Options.h"

namespace heapmend {

/// A file's flags are those after `--`; or those of the database that is named
/// or lies above it, where a file that it lacks borrows from its nearest
/// neighbour; or likewise those in a store of the project; or none.
llvm::Expected<std::vector<CapturedUnit>>
captureNamedCode(const Options &Given);

} // namespace heapmend

#endif

// Patch ingredients that only the preprocessor knows.

#ifndef HEAPMEND_CAPTURE_MACROS_H
#define HEAPMEND_CAPTURE_MACROS_H

#include "Capture/Declarations.h"

namespace clang {
class Preprocessor;
} // namespace clang

namespace heapmend {

/// Adds the macros that wrap calls and those that name an out-of-memory code.
void captureMacros(clang::Preprocessor &Macros, Declarations &Known,
                   Unit &Into);

/// Whether a constant of this name stands for a failed allocation.
bool namesOutOfMemory(llvm::StringRef Name);

} // namespace heapmend

#endif

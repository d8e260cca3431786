// A parsed translation unit, as a Unit.

#ifndef HEAPMEND_CAPTURE_CAPTURE_H
#define HEAPMEND_CAPTURE_CAPTURE_H

#include "Capture/Lookups.h"

namespace heapmend {

/// Whether the compiler is parsing C, as opposed to one of its relatives.
bool isCompilingC(const clang::CompilerInstance &Compiler);

/// The header for the running compile, without its files.
UnitHeader describeCompile(clang::CompilerInstance &Compiler);

/// \pre The whole unit has been parsed.
Unit captureUnit(clang::CompilerInstance &Compiler, UnitHeader Header,
                 const FailedLookups &Lookups);

} // namespace heapmend

#endif

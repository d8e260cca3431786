// What Clang's driver would have its front end do.

#ifndef HEAPMEND_CAPTURE_PLANNING_H
#define HEAPMEND_CAPTURE_PLANNING_H

#include "Tree/Unit.h"
#include "llvm/Support/Error.h"

namespace heapmend {

/// The header of each unit of C, or of a relative of C, that `clang Flags...`
/// would compile in \p Directory. Fails with all of the driver's errors.
llvm::Expected<std::vector<UnitHeader>>
planCompiles(llvm::StringRef Directory, llvm::ArrayRef<std::string> Flags);

/// Whether the command is for C++ or another relative of C.
bool isOtherLanguage(const UnitHeader &Header);

/// The triple that the command compiles for.
std::string targetOf(const UnitHeader &Header);

/// The major version of the Clang that this heapmend is built against.
unsigned clangMajor();
/// Where that Clang keeps its own headers.
const char *clangResourceDirectory();

} // namespace heapmend

#endif

// Captures a unit inside this process, with no build.

#ifndef HEAPMEND_CAPTURE_REPARSE_H
#define HEAPMEND_CAPTURE_REPARSE_H

#include "Tree/Sources.h"
#include "Tree/Unit.h"
#include "llvm/Support/Error.h"

namespace heapmend {

struct Warning {
  unsigned Id;
  std::string Message;
};

struct Reparsed {
  Unit Captured;
  /// Under the recorded flags, `-Wall` and `-Wextra`.
  std::vector<Warning> Warnings;
};

/// Runs the command that \p Header records. Fails with Clang's first error.
llvm::Expected<Reparsed> reparse(const UnitHeader &Header,
                                 const FileOverlay &Overlay = {});

/// The `#define` lines that Clang starts the command's source with.
llvm::Expected<std::string> predefinesOf(const UnitHeader &Header);

/// Whether the two commands give a source the same macros, headers and types,
/// however they are spelled.
bool parsesAlike(const UnitHeader &A, const UnitHeader &B);

} // namespace heapmend

#endif

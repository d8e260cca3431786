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

/// The header of a unit that `clang Flags...` would compile in \p Directory.
llvm::Expected<UnitHeader> planCompile(llvm::StringRef Directory,
                                       llvm::StringRef Source,
                                       llvm::ArrayRef<std::string> Flags);

/// The major version of the Clang that this heapmend is built against.
unsigned clangMajor();

} // namespace heapmend

#endif

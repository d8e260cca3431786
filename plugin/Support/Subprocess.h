// Asks another program a question.

#ifndef HEAPMEND_SUPPORT_SUBPROCESS_H
#define HEAPMEND_SUPPORT_SUBPROCESS_H

#include "llvm/ADT/ArrayRef.h"
#include "llvm/Support/Error.h"

namespace heapmend {

struct ProgramOutput {
  int Status = 0;
  std::string Output;
  std::string Errors;
};

/// Runs the program at \p Path to its end; \p Line starts with its name.
/// \p Settings change the environment: `NAME=value` sets, and `NAME` unsets.
llvm::Expected<ProgramOutput>
runProgram(llvm::StringRef Path, llvm::ArrayRef<llvm::StringRef> Line,
           llvm::ArrayRef<llvm::StringRef> Settings,
           llvm::StringRef Input = "");

} // namespace heapmend

#endif

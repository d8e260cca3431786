// The files that `--from` names.

#ifndef HEAPMEND_DRIVER_LOGFILES_H
#define HEAPMEND_DRIVER_LOGFILES_H

#include "Triage/Hints/Hint.h"
#include "llvm/ADT/ArrayRef.h"
#include "llvm/Support/Error.h"

namespace heapmend {

/// The findings of them all, with repeats folded; `-` is standard input. A file
/// with no report of a known tool is an error, but a clean report is not.
llvm::Expected<std::vector<Hint>> readLogs(llvm::ArrayRef<std::string> Paths);

} // namespace heapmend

#endif

// `--infer-report`: which of heapmend's bugs Infer's report.json names.

#ifndef HEAPMEND_DRIVER_INFERREPORT_H
#define HEAPMEND_DRIVER_INFERREPORT_H

#include "Report/Report.h"
#include "SIL/Program.h"
#include "llvm/Support/Error.h"

namespace heapmend {

struct InferBug {
  InferEntry Entry;
  bool IsSuppressed = false;
  /// The files and lines of its trace, and its own.
  std::vector<std::pair<std::string, int64_t>> Visits;
};

llvm::Expected<std::vector<InferBug>> readInferReport(llvm::StringRef Path);

/// For each, the bugs of \p Results that are the same, or why there is none.
std::vector<InferEntry> confirmInferBugs(llvm::ArrayRef<InferBug> Theirs,
                                         llvm::ArrayRef<ReportedBug> Bugs,
                                         const Program &Linked,
                                         llvm::ArrayRef<ProcedureId> Shown,
                                         const Report &Results);

} // namespace heapmend

#endif

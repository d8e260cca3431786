// The bugs that a project already knows of.

#ifndef HEAPMEND_DRIVER_BASELINE_H
#define HEAPMEND_DRIVER_BASELINE_H

#include "Report/Report.h"
#include "llvm/Support/Error.h"

namespace heapmend {

class Baseline {
public:
  /// From a baseline, or from any JSON report.
  static llvm::Expected<Baseline> read(llvm::StringRef Path);

  /// By bug: whether it is known. An entry stands for one bug: the one with its
  /// id, else one that is described in the same words.
  std::vector<bool> match(llvm::ArrayRef<ReportedBug> Bugs) const;

private:
  /// Kind, file, function and message, by id.
  std::map<std::string, std::string> Descriptions;
};

} // namespace heapmend

#endif

// Reads what other tools print or save, and tells the format by the contents.

#ifndef HEAPMEND_TRIAGE_HINTS_LOGS_H
#define HEAPMEND_TRIAGE_HINTS_LOGS_H

#include "Triage/Hints/Hint.h"
#include "llvm/Support/Error.h"

namespace heapmend {

/// Every finding in \p Text, which came from the file \p Name, in order and
/// with repeats folded. Text with no report in it has none. It is an error if a
/// document is malformed.
llvm::Expected<std::vector<Hint>> readHints(llvm::StringRef Text,
                                            llvm::StringRef Name);

struct LogContents {
  std::vector<Hint> Hints;
  /// Also true of a report that has no finding, such as a clean Valgrind run.
  bool HasReport = false;
  /// What to tell the user if there are no hints, though the tool found bugs.
  std::string Lack;
};

/// As readHints, for a caller that tells a clean report from none.
llvm::Expected<LogContents> readLog(llvm::StringRef Text, llvm::StringRef Name);

/// Keeps the first of those with one kind and the same stacks, and counts the
/// others in it.
void foldRepeats(std::vector<Hint> &Hints);

/// Whether the two tell of one bug, though a patch may have moved its lines.
bool isSameFinding(const Hint &Before, const Hint &After);

} // namespace heapmend

#endif

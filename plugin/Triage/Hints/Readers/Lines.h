// A log's lines as the tools printed them, without what terminals, test
// runners, CI services and mail have added.

#ifndef HEAPMEND_TRIAGE_HINTS_READERS_LINES_H
#define HEAPMEND_TRIAGE_HINTS_READERS_LINES_H

#include "llvm/ADT/StringRef.h"
#include <vector>

namespace heapmend {

struct PrintedLine {
  llvm::StringRef Text; ///< Has no space at either end.
  uint32_t Number = 0;
};

/// Valid UTF-8 with Unix line endings, and with no colours, control characters
/// or byte-order marks. Each line keeps its number.
std::string plainText(llvm::StringRef Printed);

/// The lines that are not blank, without their prefixes. Where a prefix names
/// who wrote a line, as ctest's and syslog's do, each writer has its own list.
std::vector<std::vector<PrintedLine>> linesByWriter(llvm::StringRef Plain);

/// Drops all up to the end of the first \p Mark, if there is one.
bool skipPast(llvm::StringRef &Text, llvm::StringRef Mark);
/// Drops the digits at the start, and tells whether there were any.
bool skipDigits(llvm::StringRef &Text);

} // namespace heapmend

#endif

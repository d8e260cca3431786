// The commit message for a patch: what goes wrong and when, then what to do.

#ifndef HEAPMEND_REPORT_COMMITMESSAGE_H
#define HEAPMEND_REPORT_COMMITMESSAGE_H

#include "Report/Report.h"

namespace heapmend {

std::string commitSubject(const ReportedBug &Bug);
/// \p Effect is that of one patch or more, with "; " between their edits.
std::string commitBody(const ReportedBug &Bug, llvm::StringRef Effect);

} // namespace heapmend

#endif

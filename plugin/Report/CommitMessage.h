// The commit message for a patch: what goes wrong and when, then what to do.

#ifndef HEAPMEND_REPORT_COMMITMESSAGE_H
#define HEAPMEND_REPORT_COMMITMESSAGE_H

#include "Report/Report.h"

namespace heapmend {

std::string commitSubject(const ReportedBug &Bug);
/// \p Effect is that of one patch or more, with "; " between their edits.
std::string commitBody(const ReportedBug &Bug, llvm::StringRef Effect);
/// What follows the body of a suggestion; empty if there is no guess.
std::string commitQuestions(llvm::ArrayRef<Assumption> Guesses,
                            llvm::StringRef Root, const Sources &Texts);
/// What follows those under --verify; empty if there is no verdict.
std::string commitVerdict(const Report &Results,
                          std::optional<RunVerdict> Verdict);

} // namespace heapmend

#endif

// What the sanitizers and Valgrind report in the output of a run, and which
// bugs that is about.

#ifndef HEAPMEND_DRIVER_VERIFICATION_RUNFINDINGS_H
#define HEAPMEND_DRIVER_VERIFICATION_RUNFINDINGS_H

#include "Report/Report.h"
#include "Triage/Hints/Hint.h"

namespace heapmend {

/// Their lines are numbered as they are without the overlay of \p Texts. A
/// compiler's warnings are left out: they come only when a file is rebuilt.
llvm::Expected<std::vector<Hint>> findingsOfRun(llvm::StringRef Output,
                                                const Sources &Texts);

/// The indices of those of \p Known that may be \p One. Several in one function
/// are told apart by their lines, if any of them has the same.
std::vector<size_t> matchesOfFinding(const Hint &One,
                                     llvm::ArrayRef<Hint> Known);

bool showsBug(const Hint &Seen, const ReportedBug &Bug);

/// Whether it may have ended its process, and so hidden others.
bool mayEndProcess(const Hint &Seen);

/// Such as `AddressSanitizer's double-free in 'close_all'`.
std::string findingInWords(const Hint &Seen);

} // namespace heapmend

#endif

// What the readers do alike with frames and stacks.

#ifndef HEAPMEND_TRIAGE_HINTS_READERS_STACKS_H
#define HEAPMEND_TRIAGE_HINTS_READERS_STACKS_H

#include "Triage/Hints/Hint.h"

namespace heapmend {

/// A fault below this address is taken for a field or an element of null.
constexpr uint64_t ZeroPageSize = 4096;

/// Reads `FILE:LINE` or `FILE:LINE:COLUMN` into \p Frame, if \p Text is that.
bool readPlace(llvm::StringRef Text, StackFrame &Frame);
/// The same, for the start of a line that may have a prefix of no known form.
bool readLeadingPlace(llvm::StringRef Text, StackFrame &Frame);

/// Of a path of any system.
llvm::StringRef baseNameOf(llvm::StringRef Path);

/// The same for one place in every run, wherever the code was loaded.
std::string placeOf(const StackFrame &Frame);

/// Without the frames of the checking tool, the C library, and other code that
/// has no lines where the rest has them.
std::vector<const StackFrame *> programFrames(const CallStack &Stack);

/// Moves the findings of one run to \p Into. An indirect leak is counted in the
/// direct leak that shares most of its callers, if one shares any.
void foldIndirectLeaks(std::vector<Hint> &Run, std::vector<Hint> &Into);

} // namespace heapmend

#endif

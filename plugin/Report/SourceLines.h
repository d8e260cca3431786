// Finds lines by their numbers, and quotes those that bear on a question.

#ifndef HEAPMEND_REPORT_SOURCELINES_H
#define HEAPMEND_REPORT_SOURCELINES_H

#include "Report/Report.h"

namespace heapmend {

std::optional<size_t> startOfLineNumbered(llvm::StringRef Text,
                                          uint64_t Number);

/// Where the guess is made, and then its evidence. Like the question and the
/// diff, they are of the compiled file, wherever `#line` points.
std::vector<Location> linesBehind(const Assumption &Guess, llvm::StringRef Root,
                                  const Sources &Texts);

/// A few of \p Lines as indented plain text, each with its place.
std::string quotation(llvm::ArrayRef<Location> Lines);

} // namespace heapmend

#endif

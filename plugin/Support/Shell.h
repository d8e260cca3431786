// Reads a command line as a POSIX shell does.
//
// LLVM's tokenisers follow GCC's response files, where a backslash escapes
// anything, even between single quotes.

#ifndef HEAPMEND_SUPPORT_SHELL_H
#define HEAPMEND_SUPPORT_SHELL_H

#include "llvm/ADT/StringRef.h"
#include <vector>

namespace heapmend {

/// The words of each simple command, without its redirections and the
/// assignments before it. Nothing is expanded, and nothing is run.
std::vector<std::vector<std::string>> splitShellLine(llvm::StringRef Line);

} // namespace heapmend

#endif

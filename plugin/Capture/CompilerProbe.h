// What a build's own compiler defines and where it looks for headers, as it
// tells for an empty file: `cc -E -dM -v -x c /dev/null`.

#ifndef HEAPMEND_CAPTURE_COMPILERPROBE_H
#define HEAPMEND_CAPTURE_COMPILERPROBE_H

#include "llvm/ADT/ArrayRef.h"
#include "llvm/Support/Error.h"
#include <map>

namespace heapmend {

/// Bodies by name; a name has its parameters, as in `__INT8_C(c)`.
using MacroTable = std::map<std::string, std::string>;

/// Of the `#define` lines in the text.
MacroTable readDefinitions(llvm::StringRef Text);

struct CompilerProfile {
  std::string Target;
  MacroTable Macros;
  std::vector<std::string> SystemDirectories;
};

/// Whether a flag can change a profile, and neither loads code nor writes.
bool bearsOnProfile(llvm::StringRef Flag);

llvm::Expected<CompilerProfile>
probeCompiler(const std::string &Path, llvm::ArrayRef<std::string> Flags);

} // namespace heapmend

#endif

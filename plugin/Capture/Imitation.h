// The flags that make Clang read C as another compiler does. Without them
//
//   #if __GNUC__ >= 5
//   #define SCOPED __attribute__((cleanup(drop)))
//
// is skipped, since Clang calls itself GCC 4.2.

#ifndef HEAPMEND_CAPTURE_IMITATION_H
#define HEAPMEND_CAPTURE_IMITATION_H

#include "llvm/ADT/ArrayRef.h"
#include <string>

namespace heapmend {

/// Defined for a unit that is not read with its own compiler's macros.
constexpr const char *UnlikeCompilerMacro = "__heapmend_unlike_compiler";

struct Imitation {
  std::vector<std::string> Defaults; ///< The command's own flags override them.
  std::vector<std::string> Macros;   ///< Likewise.
  std::string Target;                ///< Empty to leave it to the command.
  bool HasKeywordsOfC23 = false;
  std::string Problem; ///< Why the compiler cannot be imitated in full.
};

/// Runs the compiler at \p Path, once for each list of flags.
const Imitation &imitationOf(const std::string &Path,
                             const std::vector<std::string> &Flags);

/// Macros in place of the keywords of C23 that this Clang lacks.
llvm::ArrayRef<const char *> keywordsOfC23();

} // namespace heapmend

#endif

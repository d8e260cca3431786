// `#line 12 "parse.y"`, and GNU's `# 12 "parse.y" 1`, as a file's text has
// them.

#ifndef HEAPMEND_DRIVER_LINEDIRECTIVES_H
#define HEAPMEND_DRIVER_LINEDIRECTIVES_H

#include "llvm/ADT/StringRef.h"
#include <string>
#include <vector>

namespace heapmend {

struct LineDirective {
  uint32_t NextLine = 0; ///< The number that the line after it has in the file.
  uint32_t Number = 0;   ///< The number that it gives to that line.
  /// Its own, or else the last that was given; empty if none was.
  std::string Name;
  /// It has GNU's flags, so it marks an `#include` or a system header.
  bool HasFlags = false;
};

/// In order. Conditionals and macros are not evaluated.
std::vector<LineDirective> lineDirectivesIn(llvm::StringRef Text);

} // namespace heapmend

#endif

// The fingerprint by which GitHub follows an alert from one commit to the next.

#ifndef HEAPMEND_REPORT_LINEHASHES_H
#define HEAPMEND_REPORT_LINEHASHES_H

#include "llvm/ADT/StringRef.h"

namespace heapmend {

/// SARIF's `primaryLocationLineHash`. It is the value that GitHub's upload step
/// fills in where there is none, and that step warns of any other.
std::string hashOfLine(llvm::StringRef Text, uint32_t Line);

} // namespace heapmend

#endif

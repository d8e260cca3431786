// The conversions of a format for printf or scanf.

#ifndef HEAPMEND_SIL_FORMATS_H
#define HEAPMEND_SIL_FORMATS_H

#include "llvm/ADT/StringRef.h"
#include <string>

namespace heapmend {

/// For each argument that the format takes, the first letter of its conversion,
/// or `*` for a width: "ml" for `%ms %ld`. It ends before a numbered argument.
std::string conversionLetters(llvm::StringRef Format, bool IsForScanf);

} // namespace heapmend

#endif

#ifndef HEAPMEND_REWRITE_ONELINE_H
#define HEAPMEND_REWRITE_ONELINE_H

#include "llvm/ADT/StringRef.h"

namespace heapmend {

/// The code on one line, without its comments. Literals keep their value.
std::string codeOnOneLine(llvm::StringRef Code);

} // namespace heapmend

#endif

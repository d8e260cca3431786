// Files that people and their editors save.

#ifndef HEAPMEND_DRIVER_TEXTFILE_H
#define HEAPMEND_DRIVER_TEXTFILE_H

#include "llvm/Support/JSON.h"

namespace heapmend {

/// As UTF-8 with Unix line endings and no byte-order mark.
llvm::Expected<std::string> readTextFile(llvm::StringRef Path);
llvm::Expected<llvm::json::Value> readJsonFile(llvm::StringRef Path);

/// Empty unless the object has a string by that name.
inline std::string textAt(const llvm::json::Object &In, llvm::StringRef Key) {
  auto Found = In.getString(Key);
  return Found ? Found->str() : "";
}

} // namespace heapmend

#endif

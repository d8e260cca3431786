// Files that people and their editors save.

#ifndef HEAPMEND_DRIVER_TEXTFILE_H
#define HEAPMEND_DRIVER_TEXTFILE_H

#include "llvm/Support/JSON.h"

namespace heapmend {

/// As UTF-8 with Unix line endings and no byte-order mark, from any encoding of
/// Unicode. A legacy code page cannot be told from another, so a byte of one is
/// an error, unless it is in a `#` comment.
llvm::Expected<std::string> readTextFile(llvm::StringRef Path);
llvm::Expected<llvm::json::Value> readJsonFile(llvm::StringRef Path);

/// What programs have printed, in which any byte may occur; `-` is standard
/// input. UTF-16 and UTF-32 become UTF-8, and all else is left as it is.
llvm::Expected<std::string> readPrintedText(llvm::StringRef Path);

/// Reads JSON that may hold bytes of a legacy code page, for a caller that can
/// tell where they do harm. Each becomes a character that restoreStrayBytes
/// turns back.
llvm::Expected<llvm::json::Value> readJsonWithStrayBytes(llvm::StringRef Path);
std::string restoreStrayBytes(llvm::StringRef Text);

/// Empty unless the object has a string by that name.
inline std::string textAt(const llvm::json::Object &In, llvm::StringRef Key) {
  auto Found = In.getString(Key);
  return Found ? restoreStrayBytes(*Found) : "";
}

constexpr const char *NotUtf8 = "not valid UTF-8; save the file as UTF-8";

} // namespace heapmend

#endif

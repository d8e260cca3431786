// The text of source files, read once, with pending edits laid over it.

#ifndef HEAPMEND_TREE_SOURCES_H
#define HEAPMEND_TREE_SOURCES_H

#include "Tree/Tree.h"
#include "llvm/ADT/StringRef.h"
#include <map>
#include <mutex>

namespace heapmend {

/// Texts that stand in for the files at these real paths.
using FileOverlay = std::map<std::string, std::string>;

struct LineColumn {
  uint32_t Line = 0;   ///< From 1.
  uint32_t Column = 0; ///< In bytes, from 1.
};

class Sources {
public:
  /// As it is on disk; empty if it cannot be read.
  llvm::StringRef original(const std::string &Path) const;
  /// With the overlay. Lasts until the file is next overlaid.
  llvm::StringRef current(const std::string &Path) const;

  const FileOverlay &overlay() const { return Overlay; }
  /// \pre No other thread is reading.
  void setOverlay(FileOverlay Texts) { Overlay = std::move(Texts); }

private:
  mutable std::mutex Lock;
  mutable std::map<std::string, std::string> OnDisk;
  FileOverlay Overlay;
};

LineColumn lineColumnAt(llvm::StringRef Text, size_t Offset);
size_t startOfLine(llvm::StringRef Text, size_t Offset);
/// The line around \p Offset, without its ending.
llvm::StringRef lineAt(llvm::StringRef Text, size_t Offset);

/// The range's text on one line, with each run of blanks as one space.
std::string flattened(llvm::StringRef Text, ByteRange Range);

} // namespace heapmend

#endif

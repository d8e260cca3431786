// The text of source files, read once, with pending edits laid over it.

#ifndef HEAPMEND_TREE_SOURCES_H
#define HEAPMEND_TREE_SOURCES_H

#include "Tree/Unit.h"
#include "llvm/ADT/StringSet.h"
#include <map>
#include <memory>
#include <mutex>

namespace heapmend {

/// Texts that stand in for the files at these real paths.
using FileOverlay = std::map<std::string, std::string>;

struct LineColumn {
  uint32_t Line = 0;   ///< From 1.
  uint32_t Column = 0; ///< In bytes, from 1.
};

/// Copies share what has been read, and each has an overlay of its own.
class Sources {
public:
  Sources() = default;
  /// Another version of the tree, in which these texts count as on disk.
  explicit Sources(const FileOverlay &Version);

  /// As it is on disk; empty if it cannot be read.
  llvm::StringRef original(const std::string &Path) const;
  /// With the overlay. Lasts until the file is next overlaid.
  llvm::StringRef current(const std::string &Path) const;

  bool areUnchanged(llvm::ArrayRef<SourceFile> Files) const;
  /// Whether the compiler would read the same files, with the same text.
  /// \pre \p Bytes are a unit of the current format, with this header.
  bool areAsCaptured(const UnitHeader &Header, llvm::StringRef Bytes) const;

  const FileOverlay &overlay() const { return Overlay; }
  /// \pre No other thread is reading.
  void setOverlay(FileOverlay Texts) { Overlay = std::move(Texts); }

private:
  struct File {
    std::string Text;
    uint64_t Hash = 0;
  };
  struct Disk {
    std::mutex Lock;
    std::map<std::string, File> Files;
    llvm::StringMap<llvm::StringSet<>> Listings;
  };

  const File &onDisk(const std::string &Path) const;
  const llvm::StringSet<> &listing(const std::string &Directory) const;

  std::shared_ptr<Disk> Read = std::make_shared<Disk>();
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

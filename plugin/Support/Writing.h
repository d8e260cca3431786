// Replaces files so that a reader sees the old contents or the new, never a
// part.

#ifndef HEAPMEND_SUPPORT_WRITING_H
#define HEAPMEND_SUPPORT_WRITING_H

#include "llvm/Support/Error.h"

namespace heapmend {

/// New contents that lie complete beside their file, and are removed unless
/// they are committed. An existing file keeps its mode and, where that is
/// allowed, its owner.
class StagedFile {
public:
  /// With \p IsPrecious, the contents are on the disk before this returns.
  static llvm::Expected<StagedFile>
  write(llvm::StringRef Path, llvm::StringRef Contents, bool IsPrecious);

  StagedFile(StagedFile &&Other) noexcept
      : Path(std::move(Other.Path)),
        Temporary(std::exchange(Other.Temporary, "")) {}
  ~StagedFile();

  llvm::Error commit();

private:
  explicit StagedFile(llvm::StringRef Path) : Path(Path) {}

  std::string Path;
  std::string Temporary;
};

/// Replaces a file without waiting for the disk, which suits what can be made
/// again.
llvm::Error writeAtomically(llvm::StringRef Path, llvm::StringRef Contents);

} // namespace heapmend

#endif

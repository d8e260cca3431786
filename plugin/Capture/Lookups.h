// Notes the files that the preprocessor looks for in vain. With `-Iinc -Isys`,
// `#include <cfg.h>` reads sys/cfg.h only for as long as there is no inc/cfg.h.

#ifndef HEAPMEND_CAPTURE_LOOKUPS_H
#define HEAPMEND_CAPTURE_LOOKUPS_H

#include "Tree/Unit.h"
#include "llvm/Support/VirtualFileSystem.h"
#include <set>

namespace clang {
class CompilerInstance;
} // namespace clang

namespace heapmend {

class FailedLookups : public llvm::vfs::ProxyFileSystem {
public:
  using ProxyFileSystem::ProxyFileSystem;

  /// Puts a new one between the compiler and its files, before the parse.
  static llvm::IntrusiveRefCntPtr<FailedLookups>
  watch(clang::CompilerInstance &Compiler);

  std::vector<MissedNames> byDirectory() const;

private:
  llvm::ErrorOr<llvm::vfs::Status> status(const llvm::Twine &Path) override;
  llvm::ErrorOr<std::unique_ptr<llvm::vfs::File>>
  openFileForRead(const llvm::Twine &Path) override;
  void note(const llvm::Twine &Path, std::error_code Outcome);

  std::set<std::string> Missed;
};

} // namespace heapmend

#endif

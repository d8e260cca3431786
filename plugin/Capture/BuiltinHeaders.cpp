#include "Capture/BuiltinHeaders.h"
#include "Capture/Planning.h"
#include "clang/Lex/HeaderSearchOptions.h"

namespace heapmend {
namespace {

namespace vfs = llvm::vfs;

class WithoutTwins : public vfs::ProxyFileSystem {
public:
  WithoutTwins(llvm::IntrusiveRefCntPtr<vfs::FileSystem> All,
               llvm::StringRef Directory)
      : ProxyFileSystem(std::move(All)), Directory(Directory.str() + "/") {}

private:
  bool isTwin(llvm::StringRef Path) const {
    return Path.consume_front(Directory) &&
           llvm::sys::fs::exists(llvm::Twine(clangResourceDirectory()) +
                                 "/include/" + Path);
  }
  /// Clang passes over it. A missing file would make the unit stale for good.
  static std::error_code noHeader() {
    return std::make_error_code(std::errc::is_a_directory);
  }
  llvm::ErrorOr<vfs::Status> status(const llvm::Twine &Path) override {
    return isTwin(Path.str()) ? noHeader() : ProxyFileSystem::status(Path);
  }
  llvm::ErrorOr<std::unique_ptr<vfs::File>>
  openFileForRead(const llvm::Twine &Path) override {
    return isTwin(Path.str()) ? noHeader()
                              : ProxyFileSystem::openFileForRead(Path);
  }

  std::string Directory;
};

} // namespace

llvm::IntrusiveRefCntPtr<vfs::FileSystem>
withoutOtherBuiltinHeaders(llvm::IntrusiveRefCntPtr<vfs::FileSystem> Files,
                           const clang::HeaderSearchOptions &Search) {
  for (const auto &Entry : Search.UserEntries)
    // No C library has these two.
    if (Entry.Group == clang::frontend::After &&
        (llvm::sys::fs::exists(Entry.Path + "/varargs.h") ||
         llvm::sys::fs::exists(Entry.Path + "/syslimits.h")))
      Files = llvm::makeIntrusiveRefCnt<WithoutTwins>(Files, Entry.Path);
  return Files;
}

} // namespace heapmend

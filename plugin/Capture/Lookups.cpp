#include "Capture/Lookups.h"
#include "clang/Basic/FileManager.h"
#include "clang/Frontend/CompilerInstance.h"
#include "clang/Lex/HeaderSearchOptions.h"
#include "llvm/Support/Path.h"
#include <map>

namespace heapmend {

llvm::IntrusiveRefCntPtr<FailedLookups>
FailedLookups::watch(clang::CompilerInstance &Compiler) {
  clang::FileManager &Files = Compiler.getFileManager();
  auto New =
      llvm::makeIntrusiveRefCnt<FailedLookups>(&Files.getVirtualFileSystem());
  Files.setVirtualFileSystem(New);
  // By now Clang has dropped the directories that are not there.
  for (const auto &Entry : Compiler.getHeaderSearchOpts().UserEntries)
    std::ignore = New->status(llvm::StringRef(Entry.Path).rtrim('/'));
  return New;
}

llvm::ErrorOr<llvm::vfs::Status>
FailedLookups::status(const llvm::Twine &Path) {
  auto Found = ProxyFileSystem::status(Path);
  note(Path, Found.getError());
  return Found;
}

llvm::ErrorOr<std::unique_ptr<llvm::vfs::File>>
FailedLookups::openFileForRead(const llvm::Twine &Path) {
  auto Found = ProxyFileSystem::openFileForRead(Path);
  note(Path, Found.getError());
  return Found;
}

void FailedLookups::note(const llvm::Twine &Path, std::error_code Outcome) {
  if (Outcome == std::errc::no_such_file_or_directory)
    Missed.insert(Path.str());
}

std::vector<MissedNames> FailedLookups::byDirectory() const {
  std::map<llvm::StringRef, std::string> Names;
  for (const std::string &Path : Missed)
    Names[llvm::sys::path::parent_path(Path)] +=
        (llvm::sys::path::filename(Path) + "/").str();
  std::vector<MissedNames> All;
  All.reserve(Names.size());
  for (auto &[Directory, Own] : Names)
    All.push_back({Directory.str(), std::move(Own)});
  return All;
}

} // namespace heapmend

#include "Support/Writing.h"
#include "Support/Paths.h"
#include "llvm/ADT/SmallString.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/raw_ostream.h"
#include <unistd.h>

using namespace llvm;
namespace fs = llvm::sys::fs;

namespace heapmend {

static constexpr unsigned MaxAttempts = 8;
/// To chown, "as it is".
static constexpr uint32_t NoOwner = ~0U;

Expected<StagedFile> StagedFile::write(StringRef Path, StringRef Contents,
                                       bool IsPrecious) {
  StagedFile Staged(Path);
  int Descriptor = -1;
  for (unsigned Attempt = 0; Staged.Temporary.empty(); ++Attempt) {
    // Not derived from Path, whose name may already be as long as names get.
    SmallString<32> Name;
    fs::createUniquePath(".heapmend-%%%%%%%%%%", Name, /*MakeAbsolute=*/false);
    std::string Beside = joinedPath(sys::path::parent_path(Path), Name);
    std::error_code Failure =
        fs::openFileForWrite(Beside, Descriptor, fs::CD_CreateNew);
    if (!Failure)
      Staged.Temporary = Beside;
    else if (Failure != std::errc::file_exists || Attempt == MaxAttempts)
      return createFileError(Path, Failure);
  }

  raw_fd_ostream Out(Descriptor, /*shouldClose=*/true);
  std::error_code Failure;
  if (fs::file_status Old; !fs::status(Path, Old)) {
    // Only root may give a file away.
    if (fs::changeFileOwnership(Descriptor, Old.getUser(), Old.getGroup()))
      std::ignore =
          fs::changeFileOwnership(Descriptor, NoOwner, Old.getGroup());
    Failure = fs::setPermissions(Descriptor, Old.permissions());
  }
  Out << Contents;
  Out.flush();
  if (IsPrecious && ::fsync(Descriptor) != 0 && errno != EINVAL)
    Failure = std::error_code(errno, std::generic_category());
  Out.close();
  if (Out.has_error())
    Failure = Out.error();
  Out.clear_error();
  if (Failure)
    return createFileError(Path, Failure);
  return Staged;
}

StagedFile::~StagedFile() {
  if (!Temporary.empty())
    std::ignore = fs::remove(Temporary);
}

Error StagedFile::commit() {
  if (std::error_code Failure = fs::rename(Temporary, Path))
    return createFileError(Path, Failure);
  Temporary.clear();
  return Error::success();
}

Error writeAtomically(StringRef Path, StringRef Contents) {
  Expected<StagedFile> Staged =
      StagedFile::write(Path, Contents, /*IsPrecious=*/false);
  return Staged ? Staged->commit() : Staged.takeError();
}

} // namespace heapmend

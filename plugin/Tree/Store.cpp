#include "Tree/Store.h"
#include "Tree/UnitFile.h"
#include "llvm/ADT/SmallString.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/raw_ostream.h"
#include <cstdlib>

using namespace llvm;
namespace fs = llvm::sys::fs;
namespace path = llvm::sys::path;

namespace heapmend {
namespace {

constexpr StringLiteral StoreName(".heapmend");
constexpr StringLiteral UnitExtension(".unit");

std::string joined(StringRef Directory, const Twine &Name) {
  SmallString<256> Path(Directory);
  path::append(Path, Name);
  return Path.str().str();
}

std::error_code writeAndClose(int Descriptor, StringRef Contents) {
  raw_fd_ostream Out(Descriptor, /*shouldClose=*/true);
  Out << Contents;
  Out.close();
  std::error_code Failure = Out.error();
  Out.clear_error();
  return Failure;
}

void collectUnits(StringRef Directory, std::vector<std::string> &Units) {
  std::error_code Failure;
  for (fs::directory_iterator Entry(Directory, Failure, false), End;
       !Failure && Entry != End; Entry.increment(Failure)) {
    StringRef Name = path::filename(Entry->path());
    if (Name == StoreName)
      append_range(Units, unitsInStore(Entry->path()));
    else if (Name != ".git" && fs::get_file_type(Entry->path(), false) ==
                                   fs::file_type::directory_file)
      collectUnits(Entry->path(), Units);
  }
}

} // namespace

std::string storeFromEnvironment() {
  const char *Named = std::getenv("HEAPMEND_DIR");
  return Named ? Named : "";
}

std::string storeFor(StringRef Directory) {
  std::string Named = storeFromEnvironment();
  return Named.empty() ? joined(Directory, StoreName) : Named;
}

Error writeAtomically(StringRef Path, StringRef Contents) {
  int Descriptor = -1;
  SmallString<256> Temporary;
  // Not derived from Path, whose name may already be as long as names get.
  std::string Model = joined(path::parent_path(Path), ".heapmend-");
  for (unsigned Attempt = 0;; ++Attempt) {
    fs::createUniquePath("%%%%%%%%%%", Temporary, /*MakeAbsolute=*/false);
    Temporary.insert(Temporary.begin(), Model.begin(), Model.end());
    std::error_code Failure =
        fs::openFileForWrite(Temporary, Descriptor, fs::CD_CreateNew);
    if (!Failure)
      break;
    if (Failure != std::errc::file_exists || Attempt == 8)
      return createFileError(Path, Failure);
  }
  std::error_code Failure;
  if (ErrorOr<fs::perms> Mode = fs::getPermissions(Path))
    Failure = fs::setPermissions(Descriptor, *Mode);
  if (std::error_code Written = writeAndClose(Descriptor, Contents))
    Failure = Written;
  if (!Failure)
    Failure = fs::rename(Temporary, Path);
  if (!Failure)
    return Error::success();
  fs::remove(Temporary);
  return createFileError(Path, Failure);
}

Error saveUnit(StringRef Store, const Unit &Captured) {
  if (std::error_code Failure = fs::create_directories(Store))
    return createFileError(Store, Failure);
  // A directory that the user named may hold other things than units.
  std::string Ignore = joined(Store, ".gitignore");
  if (!fs::exists(Ignore))
    if (Error Failure =
            writeAtomically(Ignore, path::filename(Store) == StoreName
                                        ? "*\n"
                                        : "*.unit\n.gitignore\n"))
      return Failure;

  const UnitHeader &Header = Captured.Header;
  std::string Identity = Header.Source + '\0' + Header.Output;
  std::string Name = path::filename(Header.Source).take_front(100).str() + "-" +
                     utohexstr(hashOfBytes(Identity), /*LowerCase=*/true);
  return writeAtomically(joined(Store, Name + UnitExtension),
                         encodeUnit(Captured));
}

std::vector<std::string> unitsInStore(StringRef Store) {
  std::vector<std::string> Units;
  std::error_code Failure;
  for (fs::directory_iterator Entry(Store, Failure), End;
       !Failure && Entry != End; Entry.increment(Failure))
    if (path::extension(Entry->path()) == UnitExtension)
      Units.push_back(Entry->path());
  llvm::sort(Units);
  return Units;
}

std::vector<std::string> unitsBelow(StringRef Directory) {
  std::vector<std::string> Units = unitsInStore(Directory);
  if (path::filename(realPath("", Directory)) != StoreName)
    Units.clear();
  collectUnits(Directory, Units);
  llvm::sort(Units);
  return Units;
}

std::string realPath(StringRef Directory, StringRef Path) {
  SmallString<256> Absolute(path::is_absolute(Path) ? Path.str()
                                                    : joined(Directory, Path));
  fs::make_absolute(Absolute);
  SmallString<256> Real;
  if (!fs::real_path(Absolute, Real))
    return Real.str().str();
  path::remove_dots(Absolute, /*remove_dot_dot=*/true);
  return Absolute.str().str();
}

} // namespace heapmend

#include "Tree/Store.h"
#include "Support/Hash.h"
#include "Support/Paths.h"
#include "Support/Writing.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"
#include <cstdlib>

using namespace llvm;
namespace fs = llvm::sys::fs;
namespace path = llvm::sys::path;

namespace heapmend {
namespace {

constexpr StringLiteral StoreName(".heapmend");
constexpr StringLiteral UnitExtension(".unit");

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
  return Named.empty() ? joinedPath(Directory, StoreName) : Named;
}

std::string unitFileFor(StringRef Store, const UnitHeader &Header) {
  std::string Identity = Header.Source + '\0' + Header.Output;
  return joinedPath(Store,
                    path::filename(Header.Source).take_front(100) + "-" +
                        utohexstr(hashOfBytes(Identity), /*LowerCase=*/true) +
                        UnitExtension);
}

Error saveUnit(StringRef Store, const UnitHeader &Header, StringRef Bytes) {
  if (std::error_code Failure = fs::create_directories(Store))
    return createFileError(Store, Failure);
  // A directory that the user named may hold other things than units.
  std::string Ignore = joinedPath(Store, ".gitignore");
  if (!fs::exists(Ignore))
    if (Error Failure =
            writeAtomically(Ignore, path::filename(Store) == StoreName
                                        ? "*\n"
                                        : "*.unit\n*.cache\n.gitignore\n"))
      return Failure;
  return writeAtomically(unitFileFor(Store, Header), Bytes);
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

bool isBuildProbe(const UnitHeader &Header) {
  auto IsScratch = [](StringRef Path) {
    return Path.contains("/meson-private/") ||
           (Path.contains("/CMakeFiles/") &&
            (Path.contains("/CompilerId") || Path.contains("/CMakeTmp/") ||
             Path.contains("/CMakeScratch/")));
  };
  return IsScratch(Header.Source) || IsScratch(Header.Directory + "/");
}

} // namespace heapmend

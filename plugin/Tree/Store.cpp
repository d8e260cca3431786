#include "Tree/Store.h"
#include "Support/Hash.h"
#include "Support/Paths.h"
#include "Support/Writing.h"
#include "Tree/UnitFile.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"
#include <cstdlib>

using namespace llvm;
namespace fs = llvm::sys::fs;
namespace path = llvm::sys::path;

namespace heapmend {
namespace {

constexpr StringLiteral UnitExtension(".unit");

void forEachEntryIn(StringRef Directory,
                    function_ref<void(const fs::directory_entry &)> Visit,
                    UnreadableHandler Unreadable) {
  std::error_code Failure;
  for (fs::directory_iterator Entry(Directory, Failure, false), End;
       !Failure && Entry != End; Entry.increment(Failure))
    Visit(*Entry);
  // A build may be removing it, but a link that leads nowhere is a lost store.
  bool IsAbsent = Failure == std::errc::no_such_file_or_directory &&
                  !fs::is_symlink_file(Directory);
  if (Failure && !IsAbsent && Unreadable)
    Unreadable(Directory, Failure);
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
  if (std::error_code Failure =
          fs::create_directories(Store, /*IgnoreExisting=*/true, fs::all_all))
    return createFileError(Store, Failure);
  // A directory that the user named may hold other things than units.
  std::string Ignore = joinedPath(Store, ".gitignore");
  if (!fs::exists(Ignore))
    if (Error Failure =
            writeAtomically(Ignore, path::filename(Store) == StoreName
                                        ? "*\n"
                                        : "*.unit\n*.cache\n.gitignore\n"))
      return Failure;
  // With this, a reader can tell where the tree has gone. The header says as
  // much of a store in the compiler's own directory.
  std::string Place = realPath("", Store);
  return writeAtomically(unitFileFor(Store, Header),
                         Place == joinedPath(Header.Directory, StoreName)
                             ? Bytes.str()
                             : Bytes.str() + encodePlace(Place));
}

std::vector<std::string> unitsInStore(StringRef Store,
                                      UnreadableHandler Unreadable) {
  std::vector<std::string> Units;
  auto Collect = [&](const fs::directory_entry &Entry) {
    if (path::extension(Entry.path()) == UnitExtension)
      Units.push_back(Entry.path());
  };
  forEachEntryIn(Store, Collect, Unreadable);
  llvm::sort(Units);
  return Units;
}

std::vector<std::string> unitsBelow(StringRef Directory,
                                    UnreadableHandler Unreadable) {
  if (path::filename(realPath("", Directory)) == StoreName)
    return unitsInStore(Directory, Unreadable);
  std::vector<std::string> Units;
  auto Collect = [&](const std::string &Path) {
    if (path::filename(Path) == StoreName)
      append_range(Units, unitsInStore(Path, Unreadable));
  };
  forEachEntryBelow(Directory, Collect, Unreadable);
  llvm::sort(Units);
  return Units;
}

void forEachEntryBelow(StringRef Directory,
                       function_ref<void(const std::string &)> Visit,
                       UnreadableHandler Unreadable) {
  auto Descend = [&](const fs::directory_entry &Entry) {
    Visit(Entry.path());
    StringRef Name = path::filename(Entry.path());
    if (Name != StoreName && Name != ".git" && Name != "lost+found" &&
        Entry.type() == fs::file_type::directory_file)
      forEachEntryBelow(Entry.path(), Visit, Unreadable);
  };
  forEachEntryIn(Directory, Descend, Unreadable);
}

bool isBuildScratch(StringRef Path) {
  return Path.contains("/meson-private/") ||
         (Path.contains("/CMakeFiles/") &&
          (Path.contains("/CompilerId") || Path.contains("/CMakeTmp/") ||
           Path.contains("/CMakeScratch/")));
}

bool isBuildProbe(const UnitHeader &Header) {
  return isBuildScratch(Header.Source) ||
         isBuildScratch(Header.Directory + "/");
}

} // namespace heapmend

#include "Driver/StoredUnits.h"
#include "Driver/Relocation.h"
#include "Support/Parallel.h"
#include "Support/Paths.h"
#include "Tree/Sources.h"
#include "Tree/Store.h"
#include "Tree/UnitFile.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"
#include <set>

using namespace llvm;

namespace heapmend {
namespace {

using UnitGroup = std::vector<StoredUnit *>;

StoredUnit readStored(const std::string &File) {
  StoredUnit Read;
  Read.File = File;
  auto Bytes = MemoryBuffer::getFile(File);
  if (!Bytes) {
    Read.Damage = "it cannot be read: " + Bytes.getError().message();
    return Read;
  }
  Read.Bytes = std::move(*Bytes);
  if (Error Problem =
          decodeHeader(Read.Bytes->getBuffer()).moveInto(Read.Header))
    Read.Damage = toString(std::move(Problem)) + "; compile its source again";
  return Read;
}

void relocate(const UnitGroup &Units, const Move &By, bool IsBorrowed) {
  for (StoredUnit *One : Units) {
    UnitHeader Now = By.follow(One->Header);
    if (Now.Source == One->Header.Source &&
        Now.Directory == One->Header.Directory)
      continue;
    One->Header = std::move(Now);
    One->Moved = By.describe();
    One->IsBorrowed = IsBorrowed;
  }
}

/// For a store that says nothing of the move: it lies outside the tree, or an
/// earlier release wrote it.
void relocateByGuess(const UnitGroup &Units, StringRef Top, bool IsBorrowed) {
  UnitGroup Strangers;
  std::vector<std::string> Files;
  for (StoredUnit *One : Units)
    if (!isInside(One->Header.Source, Top) &&
        !isInside(One->Header.Directory, Top) && !isBuildProbe(One->Header)) {
      Strangers.push_back(One);
      Files.push_back(One->Header.Source);
    }
  std::optional<Move> Guess = Move::guess(Files, Top);
  if (!Guess)
    return;
  // One store may serve two projects whose files have like names.
  Sources Texts;
  auto ShowsCopy = [&](const std::string &File) {
    return !sys::fs::exists(File) ||
           Texts.original(File) == Texts.original(Guess->follow(File));
  };
  if (Strangers.size() == Units.size() || any_of(Files, ShowsCopy))
    relocate(Strangers, *Guess, IsBorrowed);
}

void relocateStore(const UnitGroup &Units, StringRef Spelled, StringRef Top) {
  std::string Store = realPath("", Spelled);
  bool IsInTree = sys::path::filename(Store) == StoreName;
  std::string Holder = sys::path::parent_path(Store).str();
  StringRef Tree = IsInTree && !isInside(Holder, Top) ? Holder : Top;
  // Either way, two copies of a tree may share it.
  bool IsNamed =
      !storeFromEnvironment().empty() || sys::fs::is_symlink_file(Spelled);
  std::map<Move, UnitGroup> Moves;
  UnitGroup Doubtful;
  for (StoredUnit *One : Units) {
    const UnitHeader &Header = One->Header;
    std::string Then = decodePlace(Header, One->Bytes->getBuffer());
    // Earlier releases gave no place for any store.
    if (Then.empty() && IsInTree &&
        !(isInside(Header.Source, Holder) && sys::fs::exists(Header.Source)))
      Then = joinedPath(Header.Directory, StoreName);
    if (!Then.empty() && Then != Store)
      Moves[Move(Then, Store, Tree)].push_back(One);
    else if (IsNamed)
      Doubtful.push_back(One);
  }
  for (const auto &[By, Moved] : Moves)
    // Otherwise the store has moved alone.
    if (any_of(Moved, [&, &Tried = By](const StoredUnit *One) {
          return sys::fs::exists(Tried.follow(One->Header.Source)) &&
                 sys::fs::exists(Tried.follow(One->Header.Directory));
        }))
      relocate(Moved, By, /*IsBorrowed=*/false);
    else
      append_range(Doubtful, Moved);
  relocateByGuess(Doubtful, IsNamed ? Top : Holder, IsNamed);
}

} // namespace

std::vector<StoredUnit> readStoredUnits(StringRef Directory, StringRef Top,
                                        unsigned Threads) {
  std::map<std::string, std::error_code> Unreadable;
  auto Note = [&](StringRef Path, std::error_code Why) {
    Unreadable[Path.str()] = Why;
  };
  std::string Named = storeFromEnvironment();
  std::vector<std::string> Files =
      Named.empty() ? unitsBelow(Directory, Note) : unitsInStore(Named, Note);
  std::vector<StoredUnit> Units(Files.size());
  runInParallel(Threads, Files.size(),
                [&](size_t Index) { Units[Index] = readStored(Files[Index]); });
  std::map<StringRef, UnitGroup> ByStore;
  for (StoredUnit &One : Units)
    if (One.Damage.empty())
      ByStore[sys::path::parent_path(One.File)].push_back(&One);
  for (const auto &[Store, Own] : ByStore)
    relocateStore(Own, Store, Top);

  std::set<std::pair<std::string, std::string>> InPlace;
  for (const StoredUnit &One : Units)
    if (One.Moved.empty())
      InPlace.emplace(One.Header.Source, One.Header.Output);
  erase_if(Units, [&](const StoredUnit &One) {
    return !One.Moved.empty() &&
           InPlace.count({One.Header.Source, One.Header.Output});
  });
  for (const auto &[Path, Why] : Unreadable) {
    StoredUnit &Hidden = Units.emplace_back();
    Hidden.File = Path;
    Hidden.Damage = "it may hold units, and cannot be read: " + Why.message();
  }
  return Units;
}

} // namespace heapmend

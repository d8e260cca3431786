#include "Driver/Loader.h"
#include "Driver/NamedCode.h"
#include "Driver/Objects.h"
#include "Report/Progress.h"
#include "Report/Terminal.h"
#include "Support/Failure.h"
#include "Support/Parallel.h"
#include "Support/Paths.h"
#include "Support/Words.h"
#include "Tree/Store.h"
#include "Tree/UnitFile.h"
#include "llvm/ADT/StringSet.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/Path.h"
#include <set>

using namespace llvm;

namespace heapmend {
namespace {

/// One that is only out of reach is still part of the program.
bool isGone(const std::string &Path) {
  std::error_code Problem = sys::fs::access(Path, sys::fs::AccessMode::Exist);
  return Problem && Problem != std::errc::permission_denied;
}

/// A compile whose command could not be used. If it came from a database that
/// lists what is not there, that database is its one file.
bool isMark(const StoredUnit &One) {
  return One.Damage.empty() && One.Header.Arguments.empty();
}

/// Drops the units that stand for no compile of today's build, and returns the
/// commands of the sources that are gone.
std::vector<UnitHeader> dropObsolete(std::vector<StoredUnit> &Stored,
                                     const Sources &Texts) {
  erase_if(Stored, [](const StoredUnit &One) {
    return One.Damage.empty() && isBuildProbe(One.Header);
  });
  std::vector<UnitHeader> Gone;
  erase_if(Stored, [&](const StoredUnit &One) {
    const UnitHeader &Header = One.Header;
    bool IsListed = isMark(One) && !Header.Files.empty() &&
                    Texts.areUnchanged(Header.Files);
    if (!One.Damage.empty() || IsListed || !isGone(Header.Source))
      return false;
    Gone.push_back(Header);
    return true;
  });
  // A command that has been mended may go to another store, or show its output.
  std::set<std::pair<std::string, std::string>> Usable;
  for (const StoredUnit &One : Stored)
    if (!One.Header.Arguments.empty())
      Usable.insert(
          {{One.Header.Source, One.Header.Output}, {One.Header.Source, ""}});
  erase_if(Stored, [&](const StoredUnit &One) {
    return isMark(One) && Usable.count({One.Header.Source, One.Header.Output});
  });
  return Gone;
}

CapturedUnit load(const StoredUnit &Stored, const Sources &Texts) {
  const UnitHeader &Header = Stored.Header;
  CapturedUnit Result(Header);
  if (!Stored.Damage.empty()) {
    Result.Command.Source = realPath("", Stored.File);
    Result.Problem = Stored.Damage;
    Result.HasHeader = false;
    return Result;
  }
  if (isMark(Stored))
    Result.Problem =
        isGone(Header.Source)
            ? "the database lists it, but it is not there; build what "
              "generates it, or write the database anew, and capture again"
            : "its command could not be used; capturing it says why";
  if (!Result.Problem.empty())
    return Result;

  StringRef Bytes = Stored.Bytes->getBuffer();
  Unit Read;
  std::string Damage = toString(decodeUnit(Bytes).moveInto(Read));
  if (Damage.empty() && Stored.Moved.empty() &&
      Texts.areAsCaptured(Header, Bytes)) {
    Result.Contents = std::make_shared<Unit>(std::move(Read));
    Result.Hash = hashOfContents(Header, Bytes);
    return Result;
  }
  std::string Again = Result.parse();
  if (!Result.Contents) {
    Result.Problem = (Header.FormatVersion == CommandOnlyFormat
                          ? "it does not parse: "
                          : "it cannot be captured again: ") +
                     Result.Problem;
    return Result;
  }
  // One that an earlier release wrote is not damaged.
  if (Header.FormatVersion >= UnitFormatVersion && !Damage.empty())
    Result.Problem = "captured again, because " + Damage;
  // In a store that cannot be written, the next run repeats the work.
  StringRef Store = sys::path::parent_path(Stored.File);
  if (!Stored.IsBorrowed && !errorToBool(saveUnit(Store, Header, Again)) &&
      unitFileFor(Store, Header) != Stored.File)
    std::ignore = sys::fs::remove(Stored.File);
  return Result;
}

/// Where the build's objects may lie.
std::vector<std::string> buildDirectories(const Options &Given,
                                          ArrayRef<CapturedUnit> Units) {
  if (storeFromEnvironment().empty())
    return {realPath("", Given.Directory)};
  std::set<std::string> All;
  for (const CapturedUnit &One : Units)
    if (!One.Command.Output.empty())
      All.insert(One.Command.Directory);
  std::vector<std::string> Outermost;
  for (const std::string &Directory : All)
    if (Outermost.empty() || !isInside(Directory, Outermost.back()))
      Outermost.push_back(Directory);
  return Outermost;
}

Captures loadStored(std::vector<StoredUnit> Stored, const Options &Given,
                    const Sources &Texts) {
  Captures All;
  if (!Stored.empty())
    All.Store = sys::path::parent_path(Stored.front().File).str();
  All.Gone = dropObsolete(Stored, Texts);
  StringSet<> Told;
  for (const StoredUnit &One : Stored)
    if (!One.Moved.empty() && !One.Header.Arguments.empty() && !Given.Quiet &&
        Told.insert(One.Moved).second)
      tellUser(One.Moved);
  All.Units.resize(Stored.size());
  Progress Reading(!Given.Quiet, "reading", Stored.size(), "unit");
  runInParallel(Given.Threads, Stored.size(), [&](size_t Index) {
    All.Units[Index] = load(std::exchange(Stored[Index], {}), Texts);
    Reading();
  });
  return All;
}

Error nothingCaptured(const Options &Given, const Captures &All) {
  ArrayRef<CapturedUnit> LeftOut = All.Units;
  std::string Store = storeFromEnvironment();
  std::string Nothing =
      "nothing is captured" + (Given.namesCode() ? ""
                               : Store.empty()
                                   ? " below '" + Given.Directory + "'"
                                   : " in $HEAPMEND_DIR, '" + Store + "'");
  if (!LeftOut.empty())
    return failure(Nothing + " but " + counted(LeftOut.size(), "unit") +
                   " left out; the first is " +
                   relativePath(LeftOut[0].Command.Source, Given.Root) + ": " +
                   LeftOut[0].Problem);
  if (Given.namesCode())
    return failure(Given.Database + " lists no C that can be captured");
  if (!All.Gone.empty())
    return failure(Nothing + " but sources that are gone, such as " +
                   All.Gone[0].Source + "; build again from clean");
  return failure(Nothing +
                 "; build with Clang and the flag that `heapmend cflags` "
                 "prints, from clean so that every file is compiled; or name "
                 "the files; or see `heapmend run` and `heapmend capture`");
}

} // namespace

Expected<Captures> loadUnits(Project &Found, const Sources &Texts,
                             function_ref<Error(Captures &)> Extend) {
  const Options &Given = Found.Given;
  Captures All = loadStored(std::move(Found.Stored), Given, Texts);
  if (Given.namesCode())
    if (Error Problem = captureNamedCode(Given).moveInto(All.Units))
      return Problem;
  auto HasCode = [&] {
    return any_of(All.Units, [](const auto &One) { return One.Contents; });
  };
  if (HasCode() && !Given.namesCode())
    append_range(All.Units,
                 findUncaptured(All.Units, buildDirectories(Given, All.Units),
                                Given.Top, Given.Root));
  if (Extend)
    if (Error Problem = Extend(All))
      return Problem;
  // The names of unit files depend on where the project lies; results must not.
  llvm::stable_sort(All.Units, [](const auto &A, const auto &B) {
    return std::tie(A.Command.Source, A.Command.Output) <
           std::tie(B.Command.Source, B.Command.Output);
  });

  for (CapturedUnit &One : All.Units)
    if (One.Contents && One.Problem.empty() && One.Contents->MayBeMisread)
      One.Problem = "it is read with Clang's macros, not its own compiler's; "
                    "capturing it anew says why";
  StringSet<> Told;
  for (const CapturedUnit &One : All.Units)
    if (std::string Words =
            relativePath(One.Command.Source, Given.Root) + ": " + One.Problem;
        !One.Problem.empty() && !One.IsOtherLanguage &&
        !Found.Settings.excludes(One.Command.Source) &&
        Told.insert(Words).second)
      tellUser(Words);
  if (!HasCode())
    return nothingCaptured(Given, All);
  return All;
}

} // namespace heapmend

#include "Driver/NamedCode.h"
#include "Driver/Capturing.h"
#include "Driver/Database.h"
#include "Driver/Neighbours.h"
#include "Driver/Project.h"
#include "Support/Failure.h"
#include "Support/Parallel.h"
#include "Support/Paths.h"
#include "Support/Words.h"
#include "Tree/Store.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"
#include <set>

using namespace llvm;

namespace heapmend {
namespace {

std::string databaseAbove(StringRef Source, StringRef Top) {
  for (const std::string &Above :
       directoriesUpFrom(sys::path::parent_path(Source))) {
    for (const std::string &Directory : {Above, joinedPath(Above, "build")})
      if (sys::fs::is_directory(Directory) &&
          sys::fs::exists(databaseFile(Directory)))
        return databaseFile(Directory);
    if (Above == Top && sys::fs::exists(joinedPath(Top, ".git")))
      break;
  }
  return "";
}

void addFromDatabase(ArrayRef<DatabaseEntry> Entries, const std::string &Source,
                     std::vector<CompileCommand> &Into) {
  size_t Before = Into.size();
  const DatabaseEntry *Nearest = nullptr;
  for (const DatabaseEntry &One : make_filter_range(
           Entries, [](const auto &One) { return One.Absent.empty(); }))
    if (One.Source == Source)
      Into.push_back(One.Command.forSource(Source));
    else if ((!Nearest || sharedDepth(One.Source, Source) >
                              sharedDepth(Nearest->Source, Source)) &&
             One.Command.isReadable() && !One.Command.sourcesOfC().empty())
      Nearest = &One;
  if (Into.size() == Before && Nearest)
    Into.push_back(Nearest->Command.forSource(Source));
}

void addWholeDatabase(ArrayRef<DatabaseEntry> Entries,
                      std::vector<CompileCommand> &Into,
                      std::vector<CapturedUnit> &Missing) {
  for (const DatabaseEntry &One : Entries)
    if (One.Absent.empty())
      Into.push_back(One.Command);
    else
      for (UnitHeader &Header : One.Command.sourcesOfC())
        Missing.emplace_back(std::move(Header)).Problem =
            "the database lists it, but there is no " + One.Absent +
            "; build what generates it, or write the database anew";
}

/// Removes from \p Wanted the sources that a store has a command for, or that
/// parse with a neighbour's there.
std::vector<CapturedUnit> captureAsStored(std::set<std::string> &Wanted,
                                          const Options &Given) {
  std::vector<CapturedUnit> Units;
  std::vector<StoredUnit> Stored =
      readStoredUnits(Given.Top, Given.Top, Given.Threads);
  std::vector<const UnitHeader *> Commands;
  for (const StoredUnit &One : Stored) {
    if (One.Header.Arguments.empty() || isBuildProbe(One.Header))
      continue;
    Commands.push_back(&One.Header);
    if (Wanted.count(One.Header.Source))
      Units.emplace_back(One.Header);
  }
  runInParallel(Given.Threads, Units.size(), [&](size_t Index) {
    if (CapturedUnit &Own = Units[Index];
        !Own.IsOtherLanguage && Own.parse().empty())
      Own.Problem = "it does not parse: " + Own.Problem;
  });
  for (const CapturedUnit &One : Units)
    Wanted.erase(One.Command.Source);

  std::vector<std::string> Others(Wanted.begin(), Wanted.end());
  std::vector<std::optional<BorrowedUnit>> Borrowed(Others.size());
  runInParallel(Given.Threads, Others.size(), [&](size_t Index) {
    if (endsWith(Others[Index], ".c") && isInside(Others[Index], Given.Top))
      Borrowed[Index] = captureLikeNeighbour(Others[Index], Commands);
  });
  for (std::optional<BorrowedUnit> &One : Borrowed)
    if (One && One->Made.Contents) {
      Wanted.erase(One->Made.Command.Source);
      Units.push_back(std::move(One->Made));
    }
  return Units;
}

} // namespace

Expected<std::vector<CapturedUnit>> captureNamedCode(const Options &Given) {
  std::map<std::string, std::vector<std::string>> ByDatabase;
  std::string Named =
      Given.Database.empty() ? "" : databaseFile(Given.Database);
  if (!Named.empty())
    ByDatabase[Named];
  std::set<std::string> Unlisted;
  for (const std::string &File : Given.Files) {
    std::string Source = realPath("", File);
    std::string Database = !Named.empty() || Given.CompilerFlags
                               ? Named
                               : databaseAbove(Source, Given.Top);
    if (Database.empty())
      Unlisted.insert(Source);
    else
      ByDatabase[Database].push_back(Source);
  }

  std::vector<CompileCommand> Commands;
  std::vector<CapturedUnit> Units;
  for (const auto &[Database, Own] : ByDatabase) {
    Expected<std::vector<DatabaseEntry>> Entries =
        readDatabase(Database, Given.Top);
    if (!Entries)
      return Entries.takeError();
    if (Given.Files.empty())
      addWholeDatabase(*Entries, Commands, Units);
    for (const std::string &Source : Own) {
      size_t Before = Commands.size();
      addFromDatabase(*Entries, Source, Commands);
      if (Commands.size() == Before)
        Unlisted.insert(Source);
    }
  }
  if (!Given.CompilerFlags && !Unlisted.empty())
    append_range(Units, captureAsStored(Unlisted, Given));
  for (const std::string &Source : Unlisted) {
    std::vector<std::string> Arguments;
    if (Given.CompilerFlags)
      append_range(Arguments, *Given.CompilerFlags);
    Arguments.push_back(Source);
    Commands.push_back(
        CompileCommand::forClang(".", Arguments).forSource(Source));
  }
  append_range(Units, captureInMemory(std::move(Commands), Given));

  for (const std::string &File : Given.Files)
    if (std::string Source = realPath("", File);
        none_of(Units, [&](const CapturedUnit &One) {
          return One.Command.Source == Source;
        }))
      return failure("'" + File + "' is not compiled as C");
  return Units;
}

} // namespace heapmend

#include "Driver/AddedSources.h"
#include "Driver/Neighbours.h"
#include "Report/Progress.h"
#include "Support/Parallel.h"
#include "Support/Paths.h"
#include "Support/Words.h"
#include "Tree/Store.h"
#include "llvm/ADT/StringSet.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"
#include <cstdlib>

using namespace llvm;

namespace heapmend {
namespace {

/// The least directory that holds DIR and the project's captured sources. A run
/// on one part of a repository does not answer for the others.
std::string scopeOfRun(const Options &Given, const Captures &Code) {
  std::string Scope = realPath("", Given.Directory);
  for (const CapturedUnit &One : Code.Units)
    while (isInside(One.Command.Source, Given.Top) &&
           !isInside(One.Command.Source, Scope))
      Scope = sys::path::parent_path(Scope).str();
  return isInside(Scope, Given.Top) ? Scope : Given.Top;
}

/// Git sets the first for the hooks of a commit, and pre-commit the second.
bool isInCommitHook() {
  return std::getenv("GIT_INDEX_FILE") || std::getenv("PRE_COMMIT");
}

std::vector<std::string> uncompiledSources(const Project &Found,
                                           const Captures &Code,
                                           const TreeChange &Change,
                                           Provenance &Origins) {
  StringSet<> Compiled;
  for (const CapturedUnit &One : Code.Units)
    Compiled.insert(One.Command.Source);
  std::string Scope = scopeOfRun(Found.Given, Code);
  auto IsUnseenSource = [&](const std::string &Path) {
    return endsWith(Path, ".c") && sys::fs::is_regular_file(Path) &&
           !sys::fs::is_symlink_file(Path) && !Compiled.contains(Path) &&
           Origins.files().count(Path) == 0;
  };
  auto IsOwn = [&](const std::string &Path) {
    return isInside(Path, Scope) && !isBuildScratch(Path) &&
           !Found.Settings.excludes(Path) && !Origins.byPlace(Path);
  };
  std::vector<std::string> Paths;
  for (const std::string &Path : Change.Added)
    // A stray file is no part of the commit that is being made.
    if (IsUnseenSource(Path) && IsOwn(Path) &&
        !(isInCommitHook() && Change.Untracked.count(Path)))
      Paths.push_back(Path);
  return Paths;
}

/// The deleted file that had the same text, or else the same name; or empty.
std::string formerNameOf(const std::string &Path, const TreeChange &Change,
                         const Sources &Texts) {
  std::string Namesake;
  for (const auto &[Old, Text] : Change.Old) {
    if (sys::fs::exists(Old))
      continue;
    if (Text == Texts.original(Path))
      return Old;
    if (sys::path::filename(Old) == sys::path::filename(Path))
      Namesake = Old;
  }
  return Namesake;
}

/// Nothing for an old file that this build never compiled, under a new name.
std::optional<CapturedUnit> captureAdded(const std::string &Path,
                                         ArrayRef<const UnitHeader *> Commands,
                                         const TreeChange &Change,
                                         const Sources &Texts, StringRef Root) {
  std::string Former = formerNameOf(Path, Change, Texts);
  std::optional<BorrowedUnit> Tried =
      captureLikeNeighbour(Path, Commands, Former);
  CapturedUnit Made;
  Made.Command.Source = Path;
  std::string How = "no C file has a command to lend it";
  if (Tried) {
    Made = std::move(Tried->Made);
    std::string Flags = "the flags of " + relativePath(Tried->Lender, Root);
    How = Made.Contents
              ? "it is analysed with " + Flags
              : "it does not parse with " + Flags + ": " + Made.Problem;
  }
  bool WasNeverCompiled =
      !Former.empty() && Change.Old.at(Former) == Texts.original(Path) &&
      none_of(Commands, [&](const auto *One) { return One->Source == Former; });
  if (!Made.Contents && WasNeverCompiled)
    return std::nullopt;
  Made.Problem = "it is new and not compiled yet; " + How;
  return Made;
}

} // namespace

std::vector<CapturedUnit> captureAddedSources(const Project &Found,
                                              const Captures &Code,
                                              const TreeChange &Change,
                                              const Sources &Texts,
                                              Provenance &Origins) {
  const Options &Given = Found.Given;
  std::vector<const UnitHeader *> Commands;
  for (const CapturedUnit &One : Code.Units)
    if (One.Contents)
      Commands.push_back(&One.Command);
  for (const UnitHeader &One : Code.Gone)
    if (Change.Old.count(One.Source))
      Commands.push_back(&One);
  // With nothing captured, there is no build to add to.
  if (Commands.empty() || !Given.Files.empty())
    return {};
  std::vector<std::string> Paths =
      uncompiledSources(Found, Code, Change, Origins);
  std::vector<std::optional<CapturedUnit>> Made(Paths.size());
  Progress Capturing(!Given.Quiet, "capturing", Paths.size(), "new source");
  runInParallel(Given.Threads, Paths.size(), [&](size_t Index) {
    Made[Index] =
        captureAdded(Paths[Index], Commands, Change, Texts, Given.Root);
    Capturing();
  });

  StringSet<> Included;
  for (const std::optional<CapturedUnit> &One : Made)
    if (One && One->Contents)
      for (const SourceFile &File : One->Contents->Header.Files)
        if (File.Path != One->Command.Source)
          Included.insert(File.Path);
  std::vector<CapturedUnit> Units;
  // A fragment that another new source includes need not parse by itself.
  for (std::optional<CapturedUnit> &One : Made)
    if (One && (One->Contents || !Included.contains(One->Command.Source)))
      Units.push_back(std::move(*One));
  return Units;
}

} // namespace heapmend

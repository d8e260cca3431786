#include "Driver/Provenance.h"
#include "Driver/Git.h"
#include "Report/Terminal.h"
#include "Support/Paths.h"
#include "Support/Words.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"

using namespace llvm;

namespace heapmend {
namespace {

std::string homeOf(const Options &Given, const Captures &Code) {
  std::string Home = isInside(Given.Top, Given.Root) ? Given.Top : Given.Root;
  // DIR may as well be a build directory.
  std::string Named = realPath("", Given.Directory);
  bool HoldsAll = all_of(Code.Units, [&](const CapturedUnit &One) {
    return isInside(One.Command.Source, Named);
  });
  return HoldsAll && isInside(Named, Home) ? Named : Home;
}

std::string repositoryOfFile(StringRef Path) {
  return repositoryAround(sys::path::parent_path(Path));
}

bool isSubmodule(const std::string &Directory, const Sources &Texts) {
  std::string Outer = repositoryOfFile(Directory);
  std::string Wanted = relativePath(Directory, Outer);
  return any_of(split(Texts.original(joinedPath(Outer, ".gitmodules")), '\n'),
                [&](StringRef Line) {
                  auto [Key, Value] = Line.split('=');
                  return Key.trim() == "path" && Value.trim() == Wanted;
                });
}

/// FetchContent puts NAME-src beside NAME-subbuild, by default in `_deps`.
bool isFetchedByCMake(StringRef Directory) {
  return Directory.consume_back("-src") &&
         (sys::fs::is_directory(Directory + "-subbuild") ||
          endsWith(sys::path::parent_path(Directory), "/_deps"));
}

} // namespace

Provenance::Provenance(const Project &Found, const Captures &Code,
                       const Sources &Texts)
    : Found(Found), Code(Code), Texts(Texts), Home(homeOf(Found.Given, Code)),
      HomeRepository(repositoryAround(Home)) {}

const StringMap<std::string> &Provenance::files() {
  if (Files.empty())
    for (const CapturedUnit &One : Code.Units)
      if (One.Contents)
        for (const SourceFile &File : One.Contents->Header.Files)
          if (!File.IsSystem)
            Files.try_emplace(File.Path, One.Command.Directory);
  return Files;
}

const LineMap &Provenance::lineMapOf(const std::string &Path) {
  if (auto Known = LineMaps.find(Path); Known != LineMaps.end())
    return Known->second;
  // Names start wherever the generator ran, which nothing records.
  std::vector<std::string> Directories{sys::path::parent_path(Path).str()};
  if (auto Read = files().find(Path); Read != files().end())
    Directories.push_back(Read->second);
  for (const std::string &Above : directoriesUpFrom(Directories.front()))
    if (isInside(Above, Found.Given.Top))
      Directories.push_back(Above);
  Directories.push_back(Found.Given.Top);
  return LineMaps.try_emplace(Path, Path, Texts, Directories).first->second;
}

ArrayRef<std::string> Provenance::sourcesOf(const std::string &Path) {
  return lineMapOf(Path).sources();
}

const std::set<std::string> &
Provenance::ignoredIn(const std::string &Repository) {
  auto [Entry, IsNew] = IgnoredByRepository.try_emplace(Repository);
  if (!IsNew || Repository.empty())
    return Entry->second;
  std::vector<std::string> Own;
  for (StringRef Path : files().keys())
    if (isInside(Path, Repository) && repositoryOfFile(Path) == Repository)
      Own.push_back(Path.str());
  if (Error Problem = ignoredAmong(Repository, Own).moveInto(Entry->second))
    tellUser(
        "files that git ignores are taken for the project's own, because " +
        toString(std::move(Problem)));
  return Entry->second;
}

/// A project may merely lie in a repository that ignores all of it, as in a
/// home directory that is one.
bool Provenance::isPartOfRepository() {
  auto IsSeen = [&](const CapturedUnit &One) {
    const std::string &Path = One.Command.Source;
    return One.Contents && repositoryOfFile(Path) == HomeRepository &&
           !ignoredIn(HomeRepository).count(Path);
  };
  auto HasTrackedFiles = [&] {
    auto Tracked = expectedToOptional(trackedBelow(Home));
    return Tracked && !Tracked->empty();
  };
  if (!IsPartOfRepository)
    IsPartOfRepository = !HomeRepository.empty() &&
                         (HomeRepository == Home ||
                          any_of(Code.Units, IsSeen) || HasTrackedFiles());
  return *IsPartOfRepository;
}

bool Provenance::isIgnored(const std::string &Path) {
  std::string Repository = repositoryOfFile(Path);
  return ignoredIn(Repository).count(Path) &&
         (Repository != HomeRepository || isPartOfRepository());
}

bool Provenance::isUnversioned(const std::string &Path) {
  return HomeRepository.empty() || !isInside(Path, HomeRepository) ||
         ignoredIn(repositoryOfFile(Path)).count(Path);
}

ForeignFile Provenance::foreign(const std::string &Path, const char *Kind,
                                const Twine &What) const {
  return {Kind, (relativePath(Path, Found.Given.Root) + " is " + What).str()};
}

std::optional<ForeignFile>
Provenance::byDirectory(const std::string &Path, const std::string &Directory) {
  auto Has = [&](StringRef Name) {
    return sys::fs::exists(joinedPath(Directory, Name));
  };
  std::string Name = relativePath(Directory, Found.Given.Root);
  if (isFetchedByCMake(Directory))
    return foreign(Path, "fetched", "fetched by CMake's FetchContent");
  if (Has(".meson-subproject-wrap-hash.txt"))
    return foreign(Path, "fetched", "fetched by a Meson wrap");
  if (Has(".git") && isPartOfRepository() &&
      isInside(Directory, HomeRepository))
    return isSubmodule(Directory, Texts)
               ? foreign(Path, "submodule", "in the submodule " + Name)
               : foreign(Path, "nested-repository",
                         "in the nested repository " + Name);
  if ((Has("CMakeCache.txt") && !Has("CMakeLists.txt")) || Has("meson-private"))
    return foreign(Path, "generated", "in the build directory " + Name);
  return std::nullopt;
}

std::optional<ForeignFile> Provenance::byPlace(const std::string &Path) {
  if (Found.Settings.owns(Path))
    return std::nullopt;
  for (const std::string &Above :
       directoriesUpFrom(sys::path::parent_path(Path))) {
    if (isInside(Home, Above))
      break;
    if (std::optional<ForeignFile> Known = byDirectory(Path, Above))
      return Known;
  }
  return std::nullopt;
}

std::optional<ForeignFile> Provenance::of(const std::string &Path) {
  if (Found.Settings.owns(Path))
    return std::nullopt;
  const LineMap &Lines = lineMapOf(Path);
  if (!Lines.sources().empty())
    return foreign(Path, "generated",
                   "generated from " +
                       relativePath(Lines.sources()[0], Found.Given.Root));
  if (std::optional<ForeignFile> Known = byPlace(Path))
    return Known;
  if (hasGeneratorsBanner(Texts.original(Path)))
    return foreign(Path, "generated", "generated, as its heading says");
  if (isIgnored(Path))
    return foreign(Path, "ignored", "ignored by git");
  return std::nullopt;
}

void Provenance::annotate(Report &Results) {
  auto Follow = [&](Location &Where) {
    if (!Found.Settings.owns(Where.Path))
      Where.Presumed = lineMapOf(Where.Path).presumed(Where, Results.Root);
  };
  for (ReportedBug &Bug : Results.Bugs) {
    Bug.Foreign = of(Bug.Where.Path);
    Follow(Bug.Where);
    for (TraceStep &Step : Bug.Trace)
      Follow(Step.Where);
    for (HoldingRule &One : Bug.HeldBack)
      Follow(One.Where);
  }
}

} // namespace heapmend

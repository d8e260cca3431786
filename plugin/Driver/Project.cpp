#include "Driver/Project.h"
#include "Driver/Verification/SourceJournal.h"
#include "Report/Terminal.h"
#include "Support/Paths.h"
#include "Tree/Store.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"

using namespace llvm;

namespace heapmend {
namespace {

constexpr StringLiteral SettingsName(".heapmend.yaml");

std::string nearestWith(ArrayRef<StringRef> Names, StringRef Directory) {
  for (const std::string &Above : directoriesUpFrom(Directory))
    for (StringRef Name : Names)
      if (sys::fs::exists(joinedPath(Above, Name)))
        return Above;
  return "";
}

std::string markedTop(const Options &Given) {
  std::string Start = realPath("", Given.Directory);
  if (!Given.Files.empty())
    Start = sys::path::parent_path(realPath("", Given.Files[0])).str();
  // A build directory may lie outside the project.
  std::string Marked = nearestWith({SettingsName, ".git"}, Start);
  std::string Around = nearestWith({SettingsName, ".git"}, realPath("", "."));
  // So may a file, but one in a submodule is still of this project.
  return Marked.empty() || (!Around.empty() && isInside(Marked, Around) &&
                            !Given.Files.empty())
             ? Around
             : Marked;
}

/// Only if they hold something of this directory: those of a neighbour in the
/// same repository must not pass for its own.
void readStoresAbove(const std::string &Marked, Project &Into) {
  Options &Given = Into.Given;
  std::string Here = realPath("", ".");
  std::string Above = Marked.empty() ? nearestWith({StoreName}, Here) : Marked;
  if (Above.empty() || Above == Here)
    return;
  std::vector<StoredUnit> Stored = readStoredUnits(Above, Above, Given.Threads);
  if (none_of(Stored, [&](const StoredUnit &One) {
        return (One.Damage.empty() && isInside(One.Header.Source, Here)) ||
               any_of(One.Header.Files, [&](const SourceFile &File) {
                 return isInside(File.Path, Here);
               });
      }))
    return;
  Into.Stored = std::move(Stored);
  Given.Directory = relativePath(Above, Here);
  if (Given.HasRoot)
    return;
  Given.Root = Given.Top = Above;
  if (!Given.Quiet)
    tellUser("checking the project in " + Above + ", where paths start");
}

std::string settingsFileFor(const Options &Given) {
  if (!Given.ConfigurationFile.empty())
    return Given.ConfigurationFile;
  for (const std::string &Directory : {Given.Root, Given.Directory, Given.Top})
    if (std::string Path = joinedPath(realPath("", Directory), SettingsName);
        sys::fs::exists(Path))
      return relativePath(Path, realPath("", "."));
  return "";
}

/// A journal of --verify lies above the files that it names.
std::set<std::string> directoriesAboveSources(const Project &Found) {
  std::set<std::string> Starts{Found.Given.Root, Found.Given.Top,
                               realPath("", Found.Given.Directory)};
  for (const std::string &File : Found.Given.Files)
    Starts.insert(sys::path::parent_path(realPath("", File)).str());
  for (const StoredUnit &One : Found.Stored)
    if (One.Damage.empty())
      Starts.insert(sys::path::parent_path(One.Header.Source).str());
  std::set<std::string> All;
  for (const std::string &Start : Starts)
    for (std::string &Above : directoriesUpFrom(Start))
      All.insert(std::move(Above));
  return All;
}

} // namespace

std::vector<std::string> directoriesUpFrom(StringRef Directory) {
  std::vector<std::string> Ceilings;
  for (StringRef One : split(std::getenv("GIT_CEILING_DIRECTORIES"), ':'))
    if (!One.empty())
      Ceilings.push_back(realPath("", One));
  std::vector<std::string> Found{Directory.str()};
  while (!(Directory = sys::path::parent_path(Directory)).empty() &&
         !is_contained(Ceilings, Directory))
    Found.push_back(Directory.str());
  return Found;
}

std::string repositoryAround(StringRef Directory) {
  return nearestWith({".git"}, Directory);
}

Expected<Project> findProject(const Options &Given) {
  Project Found;
  Found.Given = Given;
  std::string Marked = markedTop(Given);
  if (!Given.HasRoot && !Marked.empty())
    Found.Given.Top = Marked;
  if (!Given.namesCode()) {
    Found.Stored =
        readStoredUnits(Given.Directory, Found.Given.Top, Given.Threads);
    if (none_of(Found.Stored,
                [](const auto &One) { return bool(One.Bytes); }) &&
        storeFromEnvironment().empty() && !Given.HasDirectory)
      readStoresAbove(Marked, Found);
  }
  if (Error Problem = SourceJournal::recover(directoriesAboveSources(Found)))
    return Problem;
  Found.SettingsFile = settingsFileFor(Found.Given);
  if (!Found.SettingsFile.empty())
    if (Error Problem =
            readConfiguration(Found.SettingsFile).moveInto(Found.Settings))
      return Problem;
  Found.Given.DisabledRules |= Found.Settings.DisabledRules;
  return Found;
}

} // namespace heapmend

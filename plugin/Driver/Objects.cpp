#include "Driver/Objects.h"
#include "Support/Paths.h"
#include "Support/Words.h"
#include "Tree/Store.h"
#include "llvm/ADT/StringSet.h"
#include "llvm/BinaryFormat/Magic.h"
#include "llvm/Object/ObjectFile.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"
#include <set>

using namespace llvm;

namespace heapmend {
namespace {

/// The names, without directories, of the C files that it was compiled from.
std::vector<std::string> sourcesOfObject(const std::string &Path) {
  file_magic Kind;
  if (!sys::fs::is_regular_file(Path) || identify_magic(Path, Kind))
    return {};
  // For link-time optimisation. It is `a.o` or `a.c.o`.
  if (StringRef Stem = sys::path::stem(Path); Kind == file_magic::bitcode)
    return {Stem.str() + (endsWith(Stem, ".c") ? "" : ".c")};
  auto Read = expectedToOptional(object::ObjectFile::createObjectFile(Path));
  if (!Read)
    return {};
  std::vector<std::string> Names;
  for (const object::SymbolRef &Symbol : Read->getBinary()->symbols())
    if (expectedToOptional(Symbol.getType()) == object::SymbolRef::ST_File)
      if (auto Name = expectedToOptional(Symbol.getName());
          Name && endsWith(*Name, ".c"))
        Names.push_back(sys::path::filename(*Name).str());
  return Names;
}

/// Builds lay out their objects after their sources.
std::pair<size_t, int> kinship(StringRef Source, StringRef Object) {
  auto Parts = make_range(sys::path::begin(Object), sys::path::end(Object));
  StringRef Directory = sys::path::parent_path(Source);
  size_t Shared = 0;
  int Foreign = 0;
  for (StringRef Part :
       make_range(sys::path::begin(Directory), sys::path::end(Directory)))
    if (is_contained(Parts, Part))
      ++Shared;
    else
      ++Foreign;
  return {Shared, -Foreign};
}

std::multimap<std::string, std::string>
sourcesByName(ArrayRef<CapturedUnit> Units, StringRef Top) {
  std::set<std::string> Paths;
  auto Add = [&](const std::string &Path) {
    if (endsWith(Path, ".c") && !isBuildScratch(Path))
      Paths.insert(realPath("", Path));
  };
  forEachEntryBelow(Top, Add);
  std::set<StringRef> Outside;
  for (const CapturedUnit &One : Units)
    if (!isInside(One.Command.Source, Top))
      Outside.insert(sys::path::parent_path(One.Command.Source));
  for (StringRef Directory : Outside) {
    std::error_code Problem;
    for (sys::fs::directory_iterator Entry(Directory, Problem), End;
         !Problem && Entry != End; Entry.increment(Problem))
      Add(Entry->path());
  }
  std::multimap<std::string, std::string> ByName;
  for (const std::string &Path : Paths)
    ByName.emplace(sys::path::filename(Path), Path);
  return ByName;
}

} // namespace

std::vector<CapturedUnit> findUncaptured(ArrayRef<CapturedUnit> Units,
                                         ArrayRef<std::string> Directories,
                                         StringRef Top, StringRef Root) {
  StringSet<> Known;
  for (const CapturedUnit &One : Units) {
    Known.insert(One.Command.Source);
    Known.insert(One.Command.Output);
    if (One.Contents)
      for (const SourceFile &File : One.Contents->Header.Files)
        Known.insert(File.Path);
  }
  std::set<std::string> Objects;
  for (const std::string &Directory : Directories)
    forEachEntryBelow(Directory, [&](const std::string &Path) {
      if (endsWith(Path, ".o") && !Known.count(Path) && !isBuildScratch(Path))
        Objects.insert(Path);
    });
  if (Objects.empty())
    return {};

  std::multimap<std::string, std::string> ByName = sourcesByName(Units, Top);
  std::vector<CapturedUnit> Missing;
  for (const std::string &Object : Objects) {
    std::vector<std::string> Names = sourcesOfObject(Object);
    for (const std::string &Name : Names) {
      auto [First, End] = ByName.equal_range(Name);
      auto Likelihood = [&](const std::string &Source) {
        // The place of an object that `ld -r` has linked says nothing.
        bool IsKnown = Known.contains(Source);
        return std::tuple(IsKnown && Names.size() > 1, kinship(Source, Object),
                          IsKnown);
      };
      auto Best =
          std::max_element(First, End, [&](const auto &A, const auto &B) {
            return Likelihood(A.second) < Likelihood(B.second);
          });
      if (Best == End || !Known.insert(Best->second).second)
        continue;
      CapturedUnit &New = Missing.emplace_back();
      New.Command.Source = Best->second;
      New.Problem = "it was compiled to " + relativePath(Object, Root) +
                    " but not captured, as on a hit in ccache or in a build "
                    "that was not clean; use `heapmend run` on a clean build";
    }
  }
  return Missing;
}

} // namespace heapmend

#include "Driver/Since.h"
#include "Driver/AddedSources.h"
#include "Driver/Findings.h"
#include "Driver/Neighbours.h"
#include "Driver/Provenance.h"
#include "Driver/Study.h"
#include "Report/Terminal.h"
#include "Support/Failure.h"
#include "Support/Paths.h"
#include "Support/Words.h"
#include "llvm/ADT/StringSet.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"

using namespace llvm;

namespace heapmend {
namespace {

/// The commit may include files that the working tree does not.
StringSet<> extensionsIn(Provenance &Origins) {
  StringSet<> Found{".c", ".h", ".inc", ".def"};
  for (StringRef Path : Origins.files().keys()) {
    Found.insert(sys::path::extension(Path));
    for (const std::string &Source : Origins.sourcesOf(Path.str()))
      Found.insert(sys::path::extension(Source));
  }
  return Found;
}

/// The code of a source that is gone has most likely gone to a new file, or
/// else was built like its neighbours.
CapturedUnit withBorrowedCommand(const std::string &Source,
                                 const Captures &Today,
                                 const TreeChange &Change) {
  auto Fitness = [&](const CapturedUnit &One) {
    return std::tuple(One.Contents != nullptr,
                      sharedDepth(One.Command.Source, Source),
                      Change.Added.count(One.Command.Source));
  };
  auto Best = std::max_element(
      Today.Units.begin(), Today.Units.end(),
      [&](const auto &A, const auto &B) { return Fitness(A) < Fitness(B); });
  return withCommandOf(Best->Command, Source);
}

bool needsParse(const CapturedUnit &One, const TreeChange &Change) {
  if (!One.Contents)
    return One.isMissing() && !One.Command.Arguments.empty();
  return any_of(One.Contents->Header.Files, [&](const SourceFile &File) {
    return Change.Old.count(File.Path);
  });
}

Captures unitsBefore(const TreeChange &Change, const Captures &Today,
                     const Options &Given) {
  Captures Then{{}, {}, Today.Store};
  // What cannot be read may hide the very change, so that gap is never old.
  for (const CapturedUnit &One : Today.Units)
    if (One.HasHeader && !Change.Added.count(One.Command.Source))
      Then.Units.push_back(One);
  for (const auto &[Path, Text] : Change.Old)
    if (endsWith(Path, ".c") && !sys::fs::exists(Path))
      Then.Units.push_back(withBorrowedCommand(Path, Today, Change));
  std::vector<std::string> Warnings(Then.Units.size());
  runInParallel(Given.Threads, Then.Units.size(), [&](size_t Index) {
    CapturedUnit &Own = Then.Units[Index];
    bool Parses = Own.Contents != nullptr;
    if (needsParse(Own, Change) && Own.parse(Change.Old).empty() && Parses)
      Warnings[Index] = relativePath(Own.Command.Source, Given.Root) +
                        " does not parse as it was in " + Given.Since +
                        ", so its bugs count as new: " + Own.Problem;
  });
  for (const std::string &Warning : Warnings)
    if (!Warning.empty())
      tellUser(Warning);
  return Then;
}

} // namespace

Expected<EarlierCommit> EarlierCommit::find(const Options &Given) {
  EarlierCommit Found;
  Found.Repository = repositoryAround(Given.Top);
  if (Found.Repository.empty())
    return failure("--since needs git, and " + Given.Top +
                   " is in no repository");
  if (Error Problem =
          findCommit(Found.Repository, Given.Since).moveInto(Found.Commit))
    return Problem;
  return Found;
}

Error EarlierCommit::compare(const Project &Found, const Sources &Texts,
                             Captures &Today) {
  Provenance Origins(Found, Today, Texts);
  StringSet<> Extensions = extensionsIn(Origins);
  auto Matters = [&](StringRef Path) {
    return Extensions.contains(sys::path::extension(Path));
  };
  if (Error Problem = addChangesSince(Repository, Commit, Matters, Change))
    return Problem;
  for (StringRef Path : Origins.files().keys())
    for (const std::string &Source : Origins.sourcesOf(Path.str()))
      if ((Change.Old.count(Source) || Change.Added.count(Source)) &&
          Origins.isUnversioned(Path.str()))
        Regenerated.try_emplace(Path.str(), Source);
  append_range(Today.Units,
               captureAddedSources(Found, Today, Change, Texts, Origins));
  return Error::success();
}

Expected<Baseline> EarlierCommit::analyse(const Project &Found,
                                          const Captures &Today,
                                          StringRef Library) const {
  Captures Then = unitsBefore(Change, Today, Found.Given);
  Sources Texts(Change.Old);
  Report Results;
  Study Earlier;
  if (Error Problem = Earlier.link(Found, Then, Texts, Library, Results))
    return Problem;
  Earlier.analyse(Found, Then,
                  "analysing, as in " + printable(Found.Given.Since) + ",");
  collectFindings(*Earlier.Analysed, Texts, Earlier.Shown, Found.Given,
                  Results);
  // Such a file has been analysed as it is today.
  for (const auto &[Path, Source] : Regenerated) {
    size_t Before = Results.Bugs.size();
    erase_if(Results.Bugs, [&File = Path](const ReportedBug &Bug) {
      return Bug.Where.Path == File;
    });
    if (Results.Bugs.size() != Before)
      tellUser(relativePath(Path, Results.Root) + " is generated from " +
               relativePath(Source, Results.Root) +
               ", which has changed, so its bugs count as new");
  }
  return Baseline(Results);
}

} // namespace heapmend

#include "Driver/Since.h"
#include "Driver/Findings.h"
#include "Driver/Git.h"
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
StringSet<> extensionsIn(const Captures &Code) {
  StringSet<> Found{".c", ".h", ".inc", ".def"};
  for (const CapturedUnit &One : Code.Units)
    if (One.Contents)
      for (const SourceFile &File : One.Contents->Header.Files)
        Found.insert(sys::path::extension(File.Path));
  return Found;
}

/// No command is recorded for a source that is gone. Its code has most likely
/// gone to a new file, or else was built like its neighbours.
CapturedUnit withBorrowedCommand(const std::string &Source,
                                 const Captures &Today,
                                 const TreeChange &Change) {
  auto Fitness = [&](const CapturedUnit &One) {
    return std::tuple(One.Contents != nullptr,
                      sharedDepth(One.Command.Source, Source),
                      Change.Added.count(One.Command.Source));
  };
  UnitHeader Header = std::max_element(Today.Units.begin(), Today.Units.end(),
                                       [&](const auto &A, const auto &B) {
                                         return Fitness(A) < Fitness(B);
                                       })
                          ->Command;
  for (std::string &Argument : Header.Arguments)
    if (realPath(Header.Directory, Argument) == Header.Source)
      Argument = Source;
  Header.Source = Source;
  Header.Output.clear();
  return CapturedUnit(std::move(Header));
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
  Captures Then{{}, Today.Store};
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

Expected<Baseline> EarlierCommit::analyse(const Project &Found,
                                          const Captures &Today,
                                          StringRef Library) const {
  StringSet<> Extensions = extensionsIn(Today);
  TreeChange Change;
  if (Error Problem = addChangesSince(
          Repository, Commit,
          [&](StringRef Path) {
            return Extensions.contains(sys::path::extension(Path));
          },
          Change))
    return Problem;
  Captures Then = unitsBefore(Change, Today, Found.Given);
  Sources Texts(Change.Old);
  Report Results;
  Study Earlier;
  if (Error Problem = Earlier.link(Found, Then, Texts, Library, Results))
    return Problem;
  Earlier.analyse(Found, Then,
                  "analysing, as in " + printable(Found.Given.Since) + ",");
  collectFindings(*Earlier.Analysed, Texts, Earlier.Shown, Results);
  return Baseline(Results);
}

} // namespace heapmend

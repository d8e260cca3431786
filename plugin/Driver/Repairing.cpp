#include "Driver/Repairing.h"
#include "Report/Progress.h"
#include "Report/Review.h"
#include "Support/Crashes.h"
#include "Support/Hash.h"
#include "Support/Paths.h"

using namespace llvm;

namespace heapmend {
namespace {

/// By real path, why no patch may touch the file.
using FileReasons = std::map<std::string, std::string>;

FileReasons foreignFilesOf(const Study &Now, Provenance &Origins) {
  FileReasons Reasons;
  std::set<StringRef> Seen;
  for (ProcedureId Id : Now.Shown)
    if (const std::string &Path = Now.Linked.fileOf(Id).Path;
        Seen.insert(Path).second)
      if (std::optional<ForeignFile> Foreign = Origins.of(Path))
        Reasons[Path] =
            Foreign->Description + "; only --include-foreign patches it";
  return Reasons;
}

uint64_t hashOfReasons(const FileReasons &Reasons) {
  uint64_t Hash = 0;
  for (const auto &[Path, Reason] : Reasons)
    Hash = mixed(Hash, hashOfBytes(Reason));
  return Hash;
}

std::function<std::string(StringRef)> whyLeftAlone(const Project &Found,
                                                   FileReasons Foreign) {
  return [&Found, Foreign = std::move(Foreign)](StringRef Path) -> std::string {
    const std::string &Root = Found.Given.Root;
    if (Found.Settings.excludes(Path))
      return relativePath(Path, Root) + " is excluded in the configuration";
    if (!isInside(Path, Root))
      return relativePath(Path, Root) +
             " lies outside the root; name a wider one with --root";
    auto Own = Foreign.find(Path.str());
    return Own == Foreign.end() ? "" : Own->second;
  };
}

/// The user can carry such a patch to the generator's input, or upstream. They
/// are a series of their own on the unpatched sources, so that no patch that is
/// taken can rest on one.
void findWithheldPatches(const Project &Found, const Study &Now, Sources Texts,
                         ArrayRef<Bug> Bugs, RepairOptions How, Repairs &Made,
                         Report &Results) {
  std::vector<size_t> Indices;
  std::vector<Bug> Left;
  How.WhyLeftAlone = whyLeftAlone(Found, {});
  How.TakesSuggestions = false;
  How.BugNames.clear();
  for (size_t Index = 0; Index < Bugs.size(); ++Index)
    if (Results.Bugs[Index].Foreign && Made.Remedies[Index].taken().empty()) {
      Indices.push_back(Index);
      Left.push_back(Bugs[Index]);
      // Its job is kept beside the one in which its file was left alone.
      How.BugNames.push_back(hashOfBytes("withheld " + Results.Bugs[Index].Id));
    }
  Progress Repairing(!Found.Given.Quiet && !Found.Given.Explain,
                     "seeking patches for", Left.size(), "foreign bug");
  Texts.setOverlay({});
  Repairs Withheld = repairBugs(*Now.Analysed, Texts, Left, How, Repairing);
  for (auto [Index, Own] : zip(Indices, Withheld.Remedies)) {
    RepairResult &Allowed = Made.Remedies[Index];
    Allowed.Cost += Own.Cost;
    if (!Own.Patches.empty() || !Own.Suggestions.empty())
      Results.Bugs[Index].Withheld = std::move(Own);
    else if (Allowed.Suggestions.empty())
      Allowed.Unrepaired = Own.Unrepaired;
  }
}

void recordRepairs(Repairs Made, const Study &Now, Report &Results) {
  for (auto [Told, Found] : zip(Results.Bugs, Made.Remedies)) {
    Told.Repair = std::move(Found);
    if (describesCrash(Told.Repair.Unrepaired))
      Results.Gaps.push_back({Gap::Form::SearchFailed, Gap::Weight::Missing,
                              Told.Where.File, Told.Where.Path, Told.Function,
                              Told.Repair.Unrepaired,
                              Told.Where.Position.Line});
  }
  for (TakenPatch &Taken : Made.Series) {
    const ReportedBug &Told = Results.Bugs[Taken.Bug];
    const ValidatedPatch &Best = Told.Repair.taken().front();
    for (const auto &[Path, Change] : Taken.Changes)
      Results.FunctionOffsets[Path];
    Results.Series.push_back({Told.Id, Best.Effect, std::move(Taken.Changes),
                              Best.Edits.empty(), Best.Assumptions});
  }
  for (ProcedureId Id : Now.Shown)
    if (auto Own = Results.FunctionOffsets.find(Now.Linked.fileOf(Id).Path);
        Own != Results.FunctionOffsets.end())
      Own->second.push_back(Now.Linked.definition(Id)->Range.Begin);
  Results.HasRepairs = true;
}

} // namespace

void repairAll(const Project &Found, Study &Now, Provenance &Origins,
               Sources &Texts, ArrayRef<Bug> Bugs, raw_ostream &Out,
               Report &Results, RepairAdjuster Adjust) {
  const Options &Given = Found.Given;
  FileReasons Foreign;
  if (!Given.IncludesForeign && !Bugs.empty())
    Foreign = foreignFilesOf(Now, Origins);
  Review Reviewer(Out, Results, Texts, Given.TakesSuggestions);
  RepairOptions How;
  How.Search = Given.Search;
  How.Search.Explanation = Given.Explain ? &Out : nullptr;
  How.Search.Failures = Found.Settings.Failures;
  How.Root = Given.Root;
  How.Threads = Given.Threads;
  How.AreHinted = Given.hasHints();
  How.TakesSuggestions = Given.TakesSuggestions;
  How.IsExcluded = [&](StringRef Path) {
    return Found.Settings.excludes(Path);
  };
  if (Given.Interactive)
    How.Choose = [&](size_t Index, ArrayRef<ValidatedPatch> Patches) {
      return Reviewer.ask(Index, Patches);
    };
  for (const ReportedBug &Told : Results.Bugs)
    How.BugNames.push_back(hashOfBytes(Told.Id));
  How.WhyLeftAlone = whyLeftAlone(Found, Foreign);
  Now.Kept->lendTo(How, hashOfReasons(Foreign));
  if (Adjust)
    Adjust(How);
  Repairs Made;
  {
    Progress Repairing(!Given.Quiet && !Given.Interactive && !Given.Explain,
                       "repairing", Bugs.size(), "bug");
    Made = repairBugs(*Now.Analysed, Texts, Bugs, How, Repairing);
  }
  // A review shows only what can be taken.
  if (!Foreign.empty() && !Given.Interactive)
    findWithheldPatches(Found, Now, Texts, Bugs, How, Made, Results);
  if (!How.Veto)
    Now.Kept->save();
  recordRepairs(std::move(Made), Now, Results);
}

} // namespace heapmend

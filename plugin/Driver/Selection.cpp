#include "Driver/Selection.h"
#include "Driver/Leftovers.h"
#include "Report/Terminal.h"
#include "Support/Failure.h"
#include "Support/Paths.h"
#include "Support/Words.h"
#include <set>

using namespace llvm;

namespace heapmend {

Expected<Selection> Selection::prepare(const Options &Given,
                                       const Configuration &Settings) {
  Selection Made(Given, Settings);
  Made.SkipsFailedAllocations =
      Given.Only.SkipsFailedAllocations || Settings.SkipsFailedAllocations;
  if (!Given.BaselineFile.empty())
    if (Error Problem = Baseline::read(Given.BaselineFile).moveInto(Made.Known))
      return Problem;
  if (!Given.InferReportFile.empty())
    if (Error Problem =
            readInferReport(Given.InferReportFile).moveInto(Made.OfInfer))
      return Problem;
  return Made;
}

/// People type paths from where they are, and copy them from reports.
bool Selection::isBelow(const std::string &Path, StringRef Pattern) const {
  return any_of(ArrayRef<std::string>{Given.Root, realPath("", ".")},
                [&](const std::string &Base) {
                  std::string Relative =
                      relativePath(realPath(Base, Pattern), Given.Root);
                  return Relative.empty() ||
                         matchesPath(Relative, relativePath(Path, Given.Root));
                });
}

bool Selection::matchesFile(const std::string &Path, StringRef Pattern) const {
  auto Own = SourcesByFile.find(Path);
  return isBelow(Path, Pattern) ||
         (Own != SourcesByFile.end() &&
          any_of(Own->second,
                 [&](const auto &Source) { return isBelow(Source, Pattern); }));
}

Error Selection::resolveFilters(const Program &Linked,
                                ArrayRef<ProcedureId> Shown,
                                Provenance &Origins) {
  if (!Given.Only.Paths.empty())
    for (ProcedureId Id : Shown)
      SourcesByFile[Linked.fileOf(Id).Path] =
          Origins.sourcesOf(Linked.fileOf(Id).Path);
  for (const std::string &Pattern : Given.Only.Paths)
    if (none_of(make_first_range(SourcesByFile),
                [&](const auto &File) { return matchesFile(File, Pattern); }))
      return failure("--path '" + Pattern +
                     "' matches no file that is analysed");
  for (const std::string &Name : Given.Only.Functions)
    if (none_of(Shown, [&](ProcedureId Id) { return Linked[Id].Name == Name; }))
      return failure("--function '" + Name + "' is not among those analysed");
  return Error::success();
}

static bool hasId(const ReportedBug &Bug, StringRef Start) {
  return startsWith(Bug.Id, Start.lower()) ||
         startsWith(Bug.IdFromRoot, Start.lower());
}

static bool passes(ArrayRef<std::string> Wanted,
                   function_ref<bool(StringRef)> Matches) {
  return Wanted.empty() || any_of(Wanted, Matches);
}

bool Selection::isAskedAbout(const std::string &Path,
                             StringRef Function) const {
  return passes(Given.Only.Functions,
                [&](StringRef One) { return One == Function; }) &&
         passes(Given.Only.Paths,
                [&](StringRef One) { return matchesFile(Path, One); });
}

bool Selection::passesFilters(const ReportedBug &Bug) const {
  const Filters &Only = Given.Only;
  // Whoever points at a bug may take it for a kind that is like its own.
  return !(SkipsFailedAllocations && Bug.NeedsFailedAllocation) &&
         (!Given.hasHints() || !Bug.Hints.empty()) &&
         passes(Only.Kinds,
                [&](StringRef One) {
                  return One == Bug.Kind || Bug.IsPointedAt;
                }) &&
         passes(Only.Ids, [&](StringRef One) { return hasId(Bug, One); }) &&
         isAskedAbout(Bug.Where.Path, Bug.Function);
}

void Selection::acceptGaps(Report &Results) const {
  auto IsHintedAt = [&](const Gap &One) {
    return !Results.Findings ||
           any_of(*Results.Findings, [&](const AnsweredHint &Told) {
             return Told.Function == One.Function;
           });
  };
  for (Gap &One : Results.Gaps)
    if (One.isMissing() &&
        (Given.AcceptsIncomplete || Settings.excludes(One.Path) ||
         Known.accepts(One, Given.Top) || Earlier.accepts(One, Given.Top) ||
         (!One.Function.empty() &&
          !(isAskedAbout(One.Path, One.Function) && IsHintedAt(One)))))
      One.Matters = Gap::Weight::Accepted;
}

std::vector<ReportedBug> Selection::apply(const Program &Linked,
                                          ArrayRef<ProcedureId> Shown,
                                          const Sources &Texts,
                                          std::vector<Bug> &Bugs,
                                          Report &Results) const {
  // It is no error: the bug may just have been fixed.
  for (const std::string &Id : Given.Only.Ids)
    if (none_of(Results.Bugs, [&](const auto &Bug) { return hasId(Bug, Id); }))
      tellUser("no bug has the id '" + Id + "'");
  if (!Given.InferReportFile.empty())
    Results.Infer =
        confirmInferBugs(OfInfer, Results.shown(), Linked, Shown, Results);
  // A held-back finding confirms nothing, but is listed if Infer has it too.
  std::vector<InferEntry> LikeHeldBack;
  if (Given.ListsHeldBack)
    LikeHeldBack =
        confirmInferBugs(OfInfer, Results.heldBack(), Linked, Shown, Results);
  auto InferHasIt = [&](const ReportedBug &Bug) {
    return !Results.Infer ||
           any_of(Bug.isHeldBack() ? LikeHeldBack : *Results.Infer,
                  [&](const InferEntry &One) {
                    return is_contained(One.Ids, Bug.Id);
                  });
  };

  std::set<std::pair<StringRef, StringRef>> Defined;
  for (ProcedureId Id : Shown)
    Defined.emplace(Linked.fileOf(Id).Path, Linked[Id].Name);
  auto HasMoved = [&](const Baseline::Entry &One) {
    return !Defined.count({realPath(Given.Top, One.File), One.Function});
  };
  std::vector<bool> IsOld = Earlier.match(Results, HasMoved).IsKnown;
  auto [IsKnown, Unused] = Known.match(Results);
  IgnoreComments Comments(Texts, Given.Root);
  std::vector<ReportedBug> All = std::exchange(Results.Bugs, {});
  std::vector<Bug> Found = std::exchange(Bugs, {});
  std::vector<ReportedBug> ForBaseline;
  for (size_t Index = 0; Index < All.size(); ++Index) {
    bool IsBug = !All[Index].isHeldBack();
    if (Comments.covers(All[Index])) {
      Results.Ignored += IsBug;
    } else if (!passesFilters(All[Index]) || !InferHasIt(All[Index])) {
      Results.Filtered += IsBug;
    } else {
      if (IsBug) {
        ForBaseline.push_back(All[Index]);
        Results.InBaseline += IsKnown[Index];
        Results.Preexisting += IsOld[Index] && !IsKnown[Index];
      }
      if (!IsKnown[Index] && !IsOld[Index]) {
        Results.Bugs.push_back(std::move(All[Index]));
        Bugs.push_back(std::move(Found[Index]));
        continue;
      }
    }
    if (IsBug)
      Results.Hidden.push_back(std::move(All[Index]));
  }
  warnOfLeftovers(Given, Linked, Shown, Results, Comments, Unused);
  return ForBaseline;
}

} // namespace heapmend

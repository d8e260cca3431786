#include "Driver/Selection.h"
#include "Driver/IgnoreComments.h"
#include "Report/Terminal.h"
#include "Support/Failure.h"
#include "Support/Paths.h"
#include "Support/Words.h"

using namespace llvm;

namespace heapmend {

Expected<Selection> Selection::prepare(const Options &Given,
                                       const Configuration &Settings) {
  Selection Made(Given);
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

Error Selection::checkFilters(const Program &Linked,
                              ArrayRef<ProcedureId> Shown) const {
  std::vector<std::string> Files;
  for (ProcedureId Id : Shown)
    if (Files.empty() || Files.back() != Linked.fileOf(Id).Path)
      Files.push_back(Linked.fileOf(Id).Path);
  for (const std::string &Pattern : Given.Only.Paths)
    if (none_of(Files,
                [&](const auto &File) { return isBelow(File, Pattern); }))
      return failure("--path '" + Pattern +
                     "' matches no file that is analysed");
  for (const std::string &Name : Given.Only.Functions)
    if (none_of(Shown, [&](ProcedureId Id) { return Linked[Id].Name == Name; }))
      return failure("--function '" + Name + "' is not among those analysed");
  return Error::success();
}

static bool hasId(const ReportedBug &Bug, StringRef Start) {
  return startsWith(Bug.Id, Start.lower());
}

bool Selection::passesFilters(const ReportedBug &Bug) const {
  auto Passes = [](ArrayRef<std::string> Wanted, auto Matches) {
    return Wanted.empty() || any_of(Wanted, Matches);
  };
  const Filters &Only = Given.Only;
  return !(SkipsFailedAllocations && Bug.NeedsFailedAllocation) &&
         Passes(Only.Kinds, [&](StringRef One) { return One == Bug.Kind; }) &&
         Passes(Only.Functions,
                [&](StringRef One) { return One == Bug.Function; }) &&
         Passes(Only.Ids, [&](StringRef One) { return hasId(Bug, One); }) &&
         Passes(Only.Paths,
                [&](StringRef One) { return isBelow(Bug.Where.Path, One); });
}

std::vector<ReportedBug> Selection::apply(const Program &Linked,
                                          ArrayRef<ProcedureId> Shown,
                                          const Sources &Texts,
                                          std::vector<Bug> &Bugs,
                                          Report &Results) const {
  // It is no error: the bug may just have been fixed.
  for (const std::string &Id : Given.Only.Ids)
    if (none_of(Results.Bugs, [&](const auto &Bug) { return hasId(Bug, Id); }))
      errs() << "heapmend: no bug has the id '" << printable(Id) << "'\n";
  if (!Given.InferReportFile.empty())
    Results.Infer = confirmInferBugs(OfInfer, Linked, Shown, Results);
  auto InferHasIt = [&](const ReportedBug &Bug) {
    return !Results.Infer || any_of(*Results.Infer, [&](const InferEntry &One) {
      return is_contained(One.Ids, Bug.Id);
    });
  };

  std::vector<bool> IsKnown = Known.match(Results.Bugs);
  IgnoreComments Comments(Texts);
  std::vector<ReportedBug> All = std::exchange(Results.Bugs, {});
  std::vector<Bug> Found = std::exchange(Bugs, {});
  std::vector<ReportedBug> ForBaseline;
  for (size_t Index = 0; Index < All.size(); ++Index) {
    if (Comments.covers(All[Index])) {
      ++Results.Ignored;
    } else if (!passesFilters(All[Index]) || !InferHasIt(All[Index])) {
      ++Results.Filtered;
    } else {
      ForBaseline.push_back(All[Index]);
      Results.InBaseline += IsKnown[Index];
      if (IsKnown[Index])
        continue;
      Results.Bugs.push_back(std::move(All[Index]));
      Bugs.push_back(std::move(Found[Index]));
    }
  }
  return ForBaseline;
}

} // namespace heapmend

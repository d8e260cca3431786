#include "Driver/Verification/Verdicts.h"
#include "Driver/Verification/RunFindings.h"

using namespace llvm;

namespace heapmend {

std::optional<size_t> fixForSite(const Report &Results, StringRef Site) {
  auto Own = find_if(Results.Bugs,
                     [&](const ReportedBug &Bug) { return Bug.Id == Site; });
  if (Own != Results.Bugs.end() && Own->Repair.FixedWith != NoId)
    Site = Results.Bugs[Own->Repair.FixedWith].Id;
  for (size_t Index = 0; Index < Results.Series.size(); ++Index)
    if (Results.Series[Index].Site == Site)
      return Index;
  return std::nullopt;
}

bool RunVerdicts::isTested(StringRef Site) const {
  std::optional<size_t> Fix = fixForSite(Results, Site);
  return Fix && none_of(Patched.Unread, [&](const std::string &Path) {
           return Results.Series[*Fix].Changes.count(Path) != 0;
         });
}

/// Those with its stack. A finding of an analyser, or of a run that came
/// another way, is known by its bugs.
std::vector<size_t> RunVerdicts::matchesOf(const AnsweredHint &Given,
                                           ArrayRef<Hint> Seen) const {
  auto ShowsItsBug = [&](size_t Index) {
    return any_of(Results.Bugs, [&](const ReportedBug &Site) {
      return is_contained(Given.Ids, Site.Id) && showsBug(Seen[Index], Site);
    });
  };
  std::vector<size_t> Same;
  if (Given.Given.ShownBy == Hint::Source::Run)
    Same = matchesOfFinding(Given.Given, Seen);
  // The lines of an old log do not tell apart the findings of one function.
  std::vector<size_t> Own;
  for (size_t Index = 0; Index < Seen.size(); ++Index)
    if ((Same.empty() || is_contained(Same, Index)) && ShowsItsBug(Index))
      Own.push_back(Index);
  return Own.empty() ? Same : Own;
}

/// A leak may be reported far from the stack that made its block, and then only
/// its hints connect the two.
std::vector<size_t> RunVerdicts::matchesOf(const ReportedBug &Site,
                                           ArrayRef<Hint> Seen) const {
  std::vector<size_t> Own;
  for (size_t Index : Site.Hints)
    append_range(Own, matchesOf((*Results.Findings)[Index], Seen));
  for (size_t Index = 0; Index < Seen.size(); ++Index)
    if (showsBug(Seen[Index], Site))
      Own.push_back(Index);
  return Own;
}

template <class Subject>
FindingFate RunVerdicts::fateOf(const Subject &Own) const {
  std::vector<size_t> Before = matchesOf(Own, Shown);
  if (any_of(Before, [&](size_t Index) { return Patched.Repeats[Index]; }) ||
      !matchesOf(Own, Patched.Uncovered).empty())
    return FindingFate::StillThere;
  if (Before.empty())
    return FindingFate::NotShown;
  // One that comes only now and then would seem gone by chance.
  return !Patched.IsCut &&
                 any_of(Before,
                        [&](size_t Index) { return Unpatched.Repeats[Index]; })
             ? FindingFate::Gone
             : FindingFate::Unknown;
}

FindingFate RunVerdicts::ofFinding(const AnsweredHint &Given) const {
  return fateOf(Given);
}

std::optional<RunVerdict> RunVerdicts::ofSite(const ReportedBug &Site) const {
  if (!fixForSite(Results, Site.Id))
    return std::nullopt;
  if (!isTested(Site.Id))
    return RunVerdict::Untested;
  FindingFate Fate = fateOf(Site);
  if (Fate == FindingFate::StillThere)
    return RunVerdict::BugRemains;
  if (Fate == FindingFate::Gone)
    return RunVerdict::Confirmed;
  return Patched.Status == 0 ? RunVerdict::Passed : RunVerdict::NoWorse;
}

} // namespace heapmend

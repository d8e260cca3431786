#include "Report/Causes.h"
#include "llvm/ADT/Twine.h"

using namespace llvm;

namespace heapmend {

namespace {

/// Held-back sites are folded only if the same rules hold them back.
bool shareAReport(ArrayRef<Bug> Bugs, ArrayRef<ReportedBug> Told, size_t A,
                  size_t B) {
  return haveOneCause(Bugs[A], Bugs[B]) &&
         Told[A].holdingRules() == Told[B].holdingRules();
}

/// Diffs follow each other as the bugs do, so together they are one diff.
void append(ValidatedPatch &To, const ValidatedPatch &Next) {
  To.Diff += Next.Diff;
  if (!StringRef(To.Effect).contains(Next.Effect))
    To.Effect += "; " + Next.Effect;
  if (Next.Edits.empty())
    To.Edits.clear();
  if (To.Edits.empty())
    return;
  for (const auto &[Path, Edit] : Next.Edits) {
    TextEdit &Own = To.Edits[Path];
    append_range(Own, Edit);
    llvm::stable_sort(Own, [](const Replacement &A, const Replacement &B) {
      return A.Range.Begin < B.Range.Begin;
    });
  }
}

/// The patches alone. Suggestions that were not taken were not validated
/// together, and a proved edit is not to be mixed with one that is not.
RepairResult repairOfAll(ArrayRef<ReportedBug> Sites,
                         RepairResult ReportedBug::*Repair) {
  auto Worth = [&](const ReportedBug &Site) {
    const RepairResult &Own = Site.*Repair;
    return Own.Patches.empty() ? int(!Own.Suggestions.empty())
                               : 2 + (Own.FixedWith == NoId);
  };
  const ReportedBug *Best = std::max_element(
      Sites.begin(), Sites.end(),
      [&](const auto &A, const auto &B) { return Worth(A) < Worth(B); });
  RepairResult All = Best->*Repair;
  for (const ReportedBug &Other : Sites) {
    if (&Other == Best)
      continue;
    All.Cost += (Other.*Repair).Cost;
    if (Worth(Other) == 3) {
      All.Patches.resize(1);
      append(All.Patches[0], (Other.*Repair).Patches[0]);
    }
  }
  All.Suggestions.clear();
  All.IsSuggestionTaken = false;
  if (All.Patches.empty())
    All.FixedWith = NoId;
  return All;
}

SiteSuggestions suggestionsOf(const ReportedBug &Site,
                              ArrayRef<ReportedBug> AllSites) {
  using Fate = SiteSuggestions::Fate;
  const RepairResult &Own = Site.Repair;
  if (Own.IsSuggestionTaken)
    return {Own.Suggestions, Fate::Taken,
            Own.FixedWith == NoId ? "" : AllSites[Own.FixedWith].Id};
  if (Own.Suggestions.empty())
    return {Site.Withheld.Suggestions, Fate::Withheld, ""};
  return {Own.Suggestions, Fate::Offered, ""};
}

/// Equal for one edit, even if patches elsewhere have moved its lines.
std::string identityOf(const ValidatedPatch &Edit) {
  std::string Identity;
  for (const auto &[Path, Changes] : Edit.Edits)
    for (const Replacement &One : Changes)
      Identity += (Path + ":" + Twine(One.Range.Begin) + "-" +
                   Twine(One.Range.End) + ":" + One.Text)
                      .str();
  return Identity.empty() ? Edit.Diff : Identity;
}

/// While a suggestion is not taken, each bug that it fixes comes upon it anew.
void linkEqualSuggestions(Report &Results) {
  std::map<std::string, std::string> Owners;
  for (ReportedBug &Cause : Results.Bugs)
    for (BugPlace &Site : Cause.Sites)
      if (Site.Suggested.areOffered())
        if (auto [Owner, IsNew] = Owners.try_emplace(
                identityOf(Site.Suggested.Edits[0]), Site.Id);
            !IsNew)
          Site.Suggested.SharedWith = Owner->second;
}

} // namespace

void orderByWorth(std::vector<Bug> &Bugs, Report &Results) {
  std::vector<std::vector<size_t>> Causes;
  for (size_t Index = 0; Index < Bugs.size(); ++Index) {
    auto Own = find_if(Causes, [&](const std::vector<size_t> &Sites) {
      return shareAReport(Bugs, Results.Bugs, Sites[0], Index);
    });
    (Own == Causes.end() ? Causes.emplace_back() : *Own).push_back(Index);
  }
  auto IsLikely = [&](size_t Site) {
    return !Bugs[Site].NeedsFailedAllocation;
  };
  for (std::vector<size_t> &Sites : Causes)
    std::stable_partition(Sites.begin(), Sites.end(), IsLikely);
  std::stable_partition(Causes.begin(), Causes.end(),
                        [&](const auto &Sites) { return IsLikely(Sites[0]); });
  std::stable_partition(Causes.begin(), Causes.end(), [&](const auto &Sites) {
    return !Results.Bugs[Sites[0]].isHeldBack();
  });
  std::vector<Bug> Found = std::exchange(Bugs, {});
  std::vector<ReportedBug> Told = std::exchange(Results.Bugs, {});
  for (const std::vector<size_t> &Sites : Causes)
    for (size_t Index : Sites) {
      Bugs.push_back(std::move(Found[Index]));
      Results.Bugs.push_back(std::move(Told[Index]));
    }
}

void foldCauses(ArrayRef<Bug> Bugs, Report &Results) {
  std::vector<ReportedBug> Told = std::exchange(Results.Bugs, {});
  std::vector<size_t> Reports; ///< By bug.
  for (size_t First = 0; First < Told.size(); First = Reports.size()) {
    size_t Count = 1;
    while (First + Count < Told.size() &&
           shareAReport(Bugs, Told, First, First + Count))
      ++Count;
    ArrayRef<ReportedBug> Sites(&Told[First], Count);
    Reports.insert(Reports.end(), Count, Results.Bugs.size());
    ReportedBug &Cause = Results.Bugs.emplace_back(Sites[0]);
    Cause.Repair = repairOfAll(Sites, &ReportedBug::Repair);
    Cause.Withheld = repairOfAll(Sites, &ReportedBug::Withheld);
    for (const ReportedBug &One : Sites)
      Cause.Sites.push_back(
          {One.Id, One.Where, One.Message, One.NeedsFailedAllocation,
           One.Repair.taken().empty() ? One.Repair.Unrepaired : "",
           suggestionsOf(One, Told)});
  }
  for (ReportedBug &Cause : Results.Bugs)
    if (Cause.Repair.FixedWith != NoId)
      Cause.Repair.FixedWith = Reports[Cause.Repair.FixedWith];
  linkEqualSuggestions(Results);
}

} // namespace heapmend

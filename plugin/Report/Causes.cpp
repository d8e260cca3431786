#include "Report/Causes.h"

using namespace llvm;

namespace heapmend {

namespace {

/// Any other bug is already one for each origin.
bool haveOneCause(const Bug &A, const Bug &B) {
  return isLeak(A.Kind) && A.Kind == B.Kind && A.In == B.In &&
         A.Aim.Field == B.Aim.Field &&
         (A.Origin == B.Origin || A.Aim.siteAt(B.Origin) ||
          B.Aim.siteAt(A.Origin));
}

/// Diffs follow each other as the bugs do, so together they are one diff.
void append(ValidatedPatch &To, const ValidatedPatch &Next) {
  To.Diff += Next.Diff;
  addAssumptions(To.Assumptions, Next.Assumptions);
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

RepairResult repairOfAll(ArrayRef<ReportedBug> Sites,
                         RepairResult ReportedBug::*Repair) {
  auto Worth = [&](const ReportedBug &Site) {
    const RepairResult &Own = Site.*Repair;
    return Own.taken().empty() ? int(!Own.Suggestions.empty())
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
      ValidatedPatch Both = std::exchange(All.taken(), {}).front();
      append(Both, (Other.*Repair).taken()[0]);
      All.IsSuggestionTaken = !Both.Assumptions.empty();
      All.taken() = {std::move(Both)};
    }
  }
  return All;
}

} // namespace

void orderByWorth(std::vector<Bug> &Bugs, Report &Results) {
  std::vector<std::vector<size_t>> Causes;
  for (size_t Index = 0; Index < Bugs.size(); ++Index) {
    auto Own = find_if(Causes, [&](const std::vector<size_t> &Sites) {
      return haveOneCause(Bugs[Sites[0]], Bugs[Index]);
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
    size_t Count =
        Bugs.drop_front(First)
            .take_while([&](const Bug &Next) {
              return &Next == &Bugs[First] || haveOneCause(Bugs[First], Next);
            })
            .size();
    ArrayRef<ReportedBug> Sites(&Told[First], Count);
    Reports.insert(Reports.end(), Count, Results.Bugs.size());
    ReportedBug &Cause = Results.Bugs.emplace_back(Sites[0]);
    Cause.Repair = repairOfAll(Sites, &ReportedBug::Repair);
    Cause.Withheld = repairOfAll(Sites, &ReportedBug::Withheld);
    for (const ReportedBug &One : Sites)
      Cause.Sites.push_back(
          {One.Id, One.Where, One.Message, One.NeedsFailedAllocation,
           One.Repair.taken().empty() ? One.Repair.Unrepaired : ""});
  }
  for (ReportedBug &Cause : Results.Bugs)
    if (Cause.Repair.FixedWith != NoId)
      Cause.Repair.FixedWith = Reports[Cause.Repair.FixedWith];
}

} // namespace heapmend

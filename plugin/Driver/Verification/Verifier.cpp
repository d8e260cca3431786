#include "Driver/Verification/Verifier.h"
#include "Driver/Verification/Rejections.h"
#include "Driver/Verification/RememberedReview.h"
#include "Driver/Verification/RunFindings.h"
#include "Driver/Verification/Trials.h"
#include "Report/Terminal.h"
#include "Rewrite/Apply.h"
#include "Support/Failure.h"

using namespace llvm;

namespace heapmend {
namespace {

/// Each costs a repair and several runs. After these, only the edits that have
/// passed are kept.
constexpr unsigned MaxDroppedEdits = 16;

class Verifier {
public:
  Verifier(const Options &Given, SourceJournal &Journal, Sources &Texts,
           Report &Results)
      : Given(Given), Texts(Texts), Results(Results),
        Runs(Given, Journal, Texts, Results) {}

  Error run(function_ref<void(RepairAdjuster)> Repair);

private:
  enum class Next : uint8_t { Finish, RepairAgain };

  Expected<Next> judgeSeries();
  Error dropBreakingFix();
  void reject(size_t Fix, std::string Reason, std::string Output,
              size_t Cause = NoId);
  Error conclude(const RunComparison &Patched);
  std::optional<size_t> fixOf(const ReportedBug &Site) const;
  bool isUnread(size_t Fix, const RunComparison &Patched) const;
  std::vector<size_t> findingsOf(const ReportedBug &Site) const;

  const Options &Given;
  Sources &Texts;
  Report &Results;
  Trials Runs;
  Rejections Rejected;
  Verification Outcome;
  unsigned Drops = 0;
};

/// Its place in the series.
std::optional<size_t> Verifier::fixOf(const ReportedBug &Site) const {
  size_t Other = Site.Repair.FixedWith;
  const std::string &Id = Other == NoId ? Site.Id : Results.Bugs[Other].Id;
  for (size_t Index = 0; Index < Results.Series.size(); ++Index)
    if (Results.Series[Index].Site == Id)
      return Index;
  return std::nullopt;
}

bool Verifier::isUnread(size_t Fix, const RunComparison &Patched) const {
  return any_of(Patched.Unread, [&](const std::string &Path) {
    return Results.Series[Fix].Changes.count(Path) != 0;
  });
}

/// The indices of the findings that show it in the run without patches.
std::vector<size_t> Verifier::findingsOf(const ReportedBug &Site) const {
  ArrayRef<Hint> Shown = Runs.control().findings();
  std::vector<size_t> Own;
  for (size_t Index = 0; Index < Shown.size(); ++Index)
    if (showsBug(Shown[Index], Site))
      Own.push_back(Index);
  return Own;
}

void Verifier::reject(size_t Fix, std::string Reason, std::string Output,
                      size_t Cause) {
  const SiteFix &Own = Results.Series[Fix];
  FileOverlay Before =
      overlayOfFixes(ArrayRef<SiteFix>(Results.Series).take_front(Fix), Texts);
  FileOverlay After = Before;
  addToOverlay(After, Own.Changes, Texts);
  // A reviewer is about to be asked again, and has to know why.
  if (!Given.Quiet || Given.Interactive)
    tellUser("verifying: with the patch of " + Own.Site + ", " + Reason);
  Rejected.add(keyOfEdit(Texts, Before, After),
               {Own.Site, Own.Effect,
                diffBetween(Texts, Before, After, Given.Root),
                std::move(Reason), std::move(Output)},
               Cause);
}

Error Verifier::dropBreakingFix() {
  Expected<BreakingFix> Found = Runs.findBreakingFix(
      [&](const std::string &Site) { return Rejected.hasHadOneFor(Site); });
  if (!Found) {
    Outcome.Output = Runs.flakyOutput();
    return Found.takeError();
  }
  reject(Found->Index, Found->Reason, Found->Output);
  if (++Drops < MaxDroppedEdits)
    return Error::success();
  std::set<uint64_t> Passed;
  FileOverlay After;
  for (size_t Index = 0; Index < Found->Index; ++Index) {
    FileOverlay Before = After;
    addToOverlay(After, Results.Series[Index].Changes, Texts);
    Passed.insert(keyOfEdit(Texts, Before, After));
  }
  Rejected.keepOnly(std::move(Passed));
  return Error::success();
}

Error Verifier::conclude(const RunComparison &Patched) {
  // A finding that comes only now and then would seem gone by chance.
  RunComparison Unpatched = Patched;
  if (is_contained(Patched.Repeats, false))
    if (Error Problem = Runs.runFirstAgain(0).moveInto(Unpatched))
      return Problem;
  auto Remains = [&](size_t Finding) { return Patched.Repeats[Finding]; };
  auto IsGone = [&](size_t Finding) {
    return !Remains(Finding) && !Patched.IsCut && Unpatched.Repeats[Finding];
  };
  for (const ReportedBug &Site : Results.Bugs) {
    std::optional<size_t> Fix = fixOf(Site);
    if (!Fix)
      continue;
    std::vector<size_t> Own = findingsOf(Site);
    RunVerdict &Verdict = Outcome.Verdicts[Site.Id];
    if (isUnread(*Fix, Patched))
      Verdict = RunVerdict::Untested;
    else if (any_of(Own, Remains) ||
             any_of(Patched.Uncovered,
                    [&](const Hint &Seen) { return showsBug(Seen, Site); }))
      Verdict = RunVerdict::BugRemains;
    else if (any_of(Own, IsGone))
      Verdict = RunVerdict::Confirmed;
    else
      Verdict = Patched.Status == 0 ? RunVerdict::Passed : RunVerdict::NoWorse;
  }
  return Error::success();
}

/// An error is the reason why the verification is inconclusive.
Expected<Verifier::Next> Verifier::judgeSeries() {
  Outcome.StatusWith.reset();
  if (Results.Series.empty())
    return Next::Finish;
  Expected<RunComparison> Patched = Runs.runFirst(Results.Series.size());
  if (!Patched)
    return Patched.takeError();
  if (Patched->isWorse() && !Rejected.isClosed()) {
    if (Error Problem = dropBreakingFix())
      return Problem;
    return Next::RepairAgain;
  }
  Outcome.StatusWith = Patched->Status;
  if (all_of(Texts.overlay(), [&](const auto &One) {
        return is_contained(Patched->Unread, One.first);
      }))
    return failure("the command reads none of the patched files; it has to "
                   "build the program before it runs it");
  if (Patched->Is != RunComparison::Result::NoWorse) {
    Outcome.Output = Patched->Output;
    return failure(Patched->Reason);
  }
  if (Error Problem = conclude(*Patched))
    return Problem;
  return Next::Finish;
}

Error Verifier::run(function_ref<void(RepairAdjuster)> Repair) {
  // Before the repair, so that a mistyped command costs no search or review.
  if (!Results.Bugs.empty())
    if (Error Problem = Runs.runControl())
      return Problem;
  const Report Unrepaired = Results;
  RememberedReview Answers;
  for (Next Step = Next::RepairAgain; Step == Next::RepairAgain;) {
    Results = Unrepaired;
    Texts.setOverlay({});
    Repair([&](RepairOptions &How) {
      Rejected.imposeOn(How, Results.Bugs);
      Answers.intercept(How);
    });
    Step = Next::Finish;
    Outcome.Inconclusive = toString(judgeSeries().moveInto(Step));
  }
  if (!Outcome.Inconclusive.empty())
    for (const ReportedBug &Site : Results.Bugs)
      if (fixOf(Site))
        Outcome.Verdicts[Site.Id] = RunVerdict::Untested;
  Outcome.Command = Given.VerifyCommand;
  Outcome.Runs = Runs.count();
  Outcome.StatusWithout = Runs.control().status();
  Outcome.Dropped = Rejected.dropped();
  Results.Verified = std::move(Outcome);
  return Error::success();
}

} // namespace

Error repairAndVerify(const Options &Given, SourceJournal &Journal,
                      Sources &Texts, Report &Results,
                      function_ref<void(RepairAdjuster)> Repair) {
  return Verifier(Given, Journal, Texts, Results).run(Repair);
}

} // namespace heapmend

#include "Driver/Verification/Verifier.h"
#include "Driver/Verification/Rejections.h"
#include "Driver/Verification/RememberedReview.h"
#include "Driver/Verification/Trials.h"
#include "Driver/Verification/Verdicts.h"
#include "Report/Answers.h"
#include "Report/Terminal.h"
#include "Rewrite/Apply.h"
#include "Support/Failure.h"

using namespace llvm;

namespace heapmend {
namespace {

/// Each costs a repair and several runs. After these, only the edits that have
/// passed are kept.
constexpr unsigned MaxDroppedEdits = 16;
/// The rounds in which findings that are still there get other candidates.
constexpr unsigned MaxRetryRounds = 8;

class Verifier {
public:
  Verifier(const VerifyOptions &Given, SourceJournal &Journal, Sources &Texts,
           Report &Results)
      : Given(Given), Texts(Texts), Results(Results),
        Runs(Given, Journal, Texts, Results),
        RetriedSites(givenFindings().size()) {}

  Error run(function_ref<void(RepairAdjuster)> Repair);

private:
  enum class Next : uint8_t { Finish, RepairAgain };

  MutableArrayRef<AnsweredHint> givenFindings() const {
    if (!Results.Findings)
      return {};
    return *Results.Findings;
  }
  Expected<Next> judgeSeries();
  Error dropBreakingFix();
  void reject(size_t Fix, std::string Reason, std::string Output,
              size_t Cause = NoId);
  bool retryFindings(const RunComparison &Patched);
  bool giveUpSpentSites();
  void record(const RunComparison &Patched, const RunComparison &Unpatched);
  void recordNoResult();

  const VerifyOptions &Given;
  Sources &Texts;
  Report &Results;
  Trials Runs;
  Rejections Rejected;
  Verification Outcome;
  unsigned Drops = 0;
  unsigned RetryRounds = 0;
  /// By given finding, how many of its sites have had all their candidates.
  std::vector<size_t> RetriedSites;
};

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

/// Passes over the fix of one site of each given finding that is still there.
/// Returns whether the next repair will differ.
bool Verifier::retryFindings(const RunComparison &Patched) {
  RunComparison Unpatched = Runs.control().unchanged();
  RunVerdicts Seen(Results, Runs.control().findings(), Patched, Unpatched);
  ArrayRef<AnsweredHint> Findings = givenFindings();
  std::set<std::optional<size_t>> Working;
  for (const AnsweredHint &One : Findings)
    if (Seen.ofFinding(One) == FindingFate::Gone)
      for (const std::string &Site : One.Ids)
        Working.insert(fixForSite(Results, Site));
  bool Differs = false;
  for (size_t Index = 0; Index < Findings.size(); ++Index) {
    ArrayRef<std::string> Sites = Findings[Index].Ids;
    size_t &Done = RetriedSites[Index];
    if (Seen.ofFinding(Findings[Index]) != FindingFate::StillThere)
      continue;
    // A site with no fix is reason enough for it.
    if (RetryRounds >= MaxRetryRounds ||
        !all_of(Sites, [&](StringRef Site) { return Seen.isTested(Site); }))
      Done = Sites.size();
    size_t Was = Done;
    while (Done < Sites.size() &&
           Working.count(fixForSite(Results, Sites[Done])) != 0)
      ++Done;
    if ((Done == Sites.size() || Done != Was) && Rejected.withdraw(Index)) {
      Differs = true;
    } else if (Done < Sites.size()) {
      reject(*fixForSite(Results, Sites[Done]),
             "the command still shows " + describeHint(Findings[Index].Given),
             "", Index);
      Differs = true;
    }
  }
  ++RetryRounds;
  return Differs;
}

/// If no candidate of a site removes its finding, the best one comes back: it
/// does no harm, and the analysis says that it mends a path. Returns whether
/// any does.
bool Verifier::giveUpSpentSites() {
  ArrayRef<AnsweredHint> Findings = givenFindings();
  bool Differs = false;
  for (size_t Index = 0; Index < Findings.size(); ++Index)
    if (Rejected.has(Index) &&
        !fixForSite(Results, Findings[Index].Ids[RetriedSites[Index]])) {
      Differs = Rejected.withdraw(Index);
      ++RetriedSites[Index];
    }
  return Differs;
}

void Verifier::record(const RunComparison &Patched,
                      const RunComparison &Unpatched) {
  RunVerdicts Seen(Results, Runs.control().findings(), Patched, Unpatched);
  for (const ReportedBug &Site : Results.Bugs)
    if (std::optional<RunVerdict> Verdict = Seen.ofSite(Site))
      Outcome.Verdicts[Site.Id] = *Verdict;
  for (AnsweredHint &One : givenFindings())
    One.Fate = Seen.ofFinding(One);
}

void Verifier::recordNoResult() {
  record(Runs.control().unchanged(), Runs.control().unchanged());
  for (auto &[Site, Verdict] : Outcome.Verdicts)
    Verdict = RunVerdict::Untested;
  for (AnsweredHint &One : givenFindings())
    if (One.Fate != FindingFate::NotShown)
      One.Fate = FindingFate::Unknown;
}

/// An error is the reason why the verification is inconclusive.
Expected<Verifier::Next> Verifier::judgeSeries() {
  Outcome.StatusWith.reset();
  if (!Rejected.isClosed() && giveUpSpentSites())
    return Next::RepairAgain;
  RunComparison Unpatched = Runs.control().unchanged();
  if (Results.Series.empty()) {
    record(Unpatched, Unpatched);
    return Next::Finish;
  }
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
  if (!Rejected.isClosed() && retryFindings(*Patched))
    return Next::RepairAgain;
  if (is_contained(Patched->Repeats, false))
    if (Error Problem = Runs.runFirstAgain(0).moveInto(Unpatched))
      return Problem;
  record(*Patched, Unpatched);
  return Next::Finish;
}

Error Verifier::run(function_ref<void(RepairAdjuster)> Repair) {
  // Before the repair, so that a mistyped command costs no search or review.
  if (!Results.Bugs.empty() || !givenFindings().empty())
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
    recordNoResult();
  Outcome.Command = Given.Command;
  Outcome.Runs = Runs.count();
  Outcome.StatusWithout = Runs.control().status();
  Outcome.Dropped = Rejected.dropped();
  Results.Verified = std::move(Outcome);
  return Error::success();
}

} // namespace

Error repairAndVerify(const VerifyOptions &Given, SourceJournal &Journal,
                      Sources &Texts, Report &Results,
                      function_ref<void(RepairAdjuster)> Repair) {
  return Verifier(Given, Journal, Texts, Results).run(Repair);
}

} // namespace heapmend

#include "Driver/Verification/Trials.h"
#include "Driver/Verification/RunFindings.h"
#include "Driver/Verification/Watchdog.h"
#include "Report/Terminal.h"
#include "Support/Failure.h"
#include "Support/Hash.h"
#include "Triage/Hints/Logs.h"
#include "llvm/ADT/StringExtras.h"

using namespace llvm;

namespace heapmend {
namespace {

/// The last fix as edits of what the first \p Count leave. Nothing if it
/// touches one in between.
std::optional<FileEdits> movedAfterFirst(ArrayRef<SiteFix> Fixes,
                                         size_t Count) {
  FileEdits Changes = Fixes.back().Changes;
  for (const SiteFix &Earlier : reverse(Fixes.drop_front(Count).drop_back()))
    for (auto &[Path, Own] : Changes)
      if (auto Other = Earlier.Changes.find(Path);
          Other != Earlier.Changes.end()) {
        std::optional<TextEdit> Moved = commuted(Other->second, Own);
        if (!Moved)
          return std::nullopt;
        Own = std::move(*Moved);
      }
  return Changes;
}

std::string prefixInWords(size_t Count, size_t Total) {
  if (Count == 0)
    return "without patches";
  return "with " + (Count == Total ? "" : utostr(Count) + " of ") +
         utostr(Total) + (Total == 1 ? " patch" : " patches");
}

} // namespace

void addToOverlay(FileOverlay &Overlay, const FileEdits &Changes,
                  const Sources &Texts) {
  for (const auto &[Path, Change] : Changes) {
    std::string &Text =
        Overlay.try_emplace(Path, Texts.original(Path)).first->second;
    Text = applyEdit(Text, Change);
  }
}

FileOverlay overlayOfFixes(ArrayRef<SiteFix> Fixes, const Sources &Texts) {
  FileOverlay Overlay;
  for (const SiteFix &Fix : Fixes)
    addToOverlay(Overlay, Fix.Changes, Texts);
  return Overlay;
}

Expected<CommandRun> Trials::execute(const Sources &Patched,
                                     const Twine &What) {
  ++Runs;
  if (!Given.Quiet)
    tellUser("verifying: run " + Twine(Runs) + ", " + What);
  return runUnderWatchdog(Given, Journal, Patched);
}

Error Trials::runControl() {
  Expected<CommandRun> Ran = execute(Sources(), prefixInWords(0, 0));
  if (!Ran)
    return Ran.takeError();
  return ControlRun::of(*Ran, Given.Seconds).moveInto(Control);
}

Expected<RunComparison> Trials::runWith(FileOverlay Overlay,
                                        const Twine &What) {
  Sources Patched = Texts;
  Patched.setOverlay(std::move(Overlay));
  Expected<CommandRun> Ran = execute(Patched, What);
  if (!Ran)
    return Ran.takeError();
  return Control.compare(*Ran, Patched, [&](const Hint &Seen) {
    return any_of(
               concat<const ReportedBug>(Results.Bugs, Results.Hidden),
               [&](const ReportedBug &Bug) { return showsBug(Seen, Bug); }) ||
           (Results.Findings &&
            any_of(*Results.Findings, [&](const AnsweredHint &One) {
              return One.Given.ShownBy == Hint::Source::Run &&
                     isSameFinding(One.Given, Seen);
            }));
  });
}

/// By the number of fixes, from 0.
std::vector<uint64_t> Trials::keysOfPrefixes() const {
  std::vector<uint64_t> Keys{0};
  for (const SiteFix &Fix : Results.Series) {
    uint64_t Key = Keys.back();
    for (const auto &[Path, Change] : Fix.Changes)
      for (const Replacement &One : Change)
        Key = mixed(Key, hashOfBytes(Path), One.Range.Begin, One.Range.End,
                    hashOfBytes(One.Text));
    Keys.push_back(Key);
  }
  return Keys;
}

Expected<RunComparison> Trials::runFirstAgain(size_t Count) {
  ArrayRef<SiteFix> Series = Results.Series;
  return runWith(overlayOfFixes(Series.take_front(Count), Texts),
                 prefixInWords(Count, Series.size()));
}

Expected<RunComparison> Trials::runFirst(size_t Count) {
  uint64_t Key = keysOfPrefixes()[Count];
  if (auto Earlier = Known.find(Key); Earlier != Known.end())
    return Earlier->second;
  Expected<RunComparison> Made = runFirstAgain(Count);
  if (Made)
    Known[Key] = *Made;
  return Made;
}

Error Trials::checkRepeats(size_t Count, bool WasWorse) {
  Expected<RunComparison> Again = runFirstAgain(Count);
  if (!Again)
    return Again.takeError();
  if (Again->isWorse() == WasWorse)
    return Error::success();
  const RunComparison &Failed =
      WasWorse ? Known.at(keysOfPrefixes()[Count]) : *Again;
  FlakyOutput = Failed.Output;
  return failure("the command is flaky: in just one of two runs " +
                 prefixInWords(Count, Results.Series.size()) + ", " +
                 Failed.Reason);
}

/// The earlier fix without which the culprit does no harm, if there is one.
Expected<std::optional<size_t>> Trials::findPartner(size_t Culprit) {
  auto Fixes = ArrayRef<SiteFix>(Results.Series).take_front(Culprit + 1);
  if (Culprit == 0 || Fixes.back().RestsOnEarlier || !movedAfterFirst(Fixes, 0))
    return std::nullopt;
  // The fewest earlier fixes with which it does harm lie in this range.
  size_t Least = 0;
  for (size_t Most = Culprit; Least < Most;) {
    // Most do harm on their own, so that is tried first.
    size_t Count = Least == 0 ? 0 : (Least + Most) / 2;
    FileOverlay Overlay = overlayOfFixes(Fixes.take_front(Count), Texts);
    addToOverlay(Overlay, movedAfterFirst(Fixes, Count).value_or(FileEdits()),
                 Texts);
    Expected<RunComparison> Ran = runWith(
        std::move(Overlay),
        "with the patch of " + Fixes.back().Site +
            (Count == 0 ? " alone" : " and the first " + utostr(Count)));
    if (!Ran)
      return Ran.takeError();
    if (Ran->isWorse())
      Most = Count;
    else
      Least = Count + 1;
  }
  return Least == 0 ? std::nullopt : std::optional(Least - 1);
}

Expected<BreakingFix>
Trials::findBreakingFix(function_ref<bool(const std::string &)> IsSuspect) {
  // Each fix was validated on top of those before it, and only so.
  std::vector<uint64_t> Keys = keysOfPrefixes();
  size_t Good = 0;
  size_t Bad = Results.Series.size();
  for (size_t Count = 1; Count < Bad; ++Count)
    if (auto Earlier = Known.find(Keys[Count]); Earlier != Known.end())
      (Earlier->second.isWorse() ? Bad : Good) = Count;
  while (Bad - Good > 1) {
    size_t Count =
        IsSuspect(Results.Series[Good].Site) ? Good + 1 : (Good + Bad) / 2;
    Expected<RunComparison> Ran = runFirst(Count);
    if (!Ran)
      return Ran.takeError();
    (Ran->isWorse() ? Bad : Good) = Count;
  }
  // A flaky command, or one that spoils its own next run, would blame any fix.
  if (Error Problem = checkRepeats(Good, /*WasWorse=*/false))
    return Problem;
  if (Error Problem = checkRepeats(Bad, /*WasWorse=*/true))
    return Problem;
  const RunComparison &Failed = Known.at(Keys[Bad]);
  BreakingFix Found{Good, Failed.Reason, Failed.Output};
  std::optional<size_t> Partner;
  if (Error Problem = findPartner(Good).moveInto(Partner))
    return Problem;
  if (Partner)
    Found.Reason += ", but only together with the patch of " +
                    Results.Series[*Partner].Site;
  return Found;
}

} // namespace heapmend

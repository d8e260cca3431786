#include "Report/Verification.h"
#include "Report/Markup.h"
#include "Report/Terminal.h"
#include "Support/Words.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/JSON.h"

using namespace llvm;

namespace heapmend {

static std::string quotedCommand(const Verification &Runs) {
  return "`" + printable(asUnicode(Runs.Command)) + "`";
}

static void writeCommandOutput(raw_ostream &Out, StringRef Output) {
  if (!Output.empty())
    for (StringRef Line : split(Output.drop_back(), '\n'))
      Out << "    | " << Line << "\n";
}

std::optional<RunVerdict>
Verification::verdictOn(ArrayRef<std::string> Sites) const {
  // A finding is of a cause, so it confirms the edits of all its sites, unless
  // there is a doubt about one.
  std::optional<RunVerdict> All;
  for (const std::string &Site : Sites)
    if (auto Own = Verdicts.find(Site); Own != Verdicts.end())
      All = std::max(All.value_or(Own->second), Own->second);
  return All;
}

const char *nameOf(RunVerdict Verdict) {
  static const char *const Names[] = {"no-worse", "passed", "confirmed",
                                      "bug-remains", "untested"};
  return Names[static_cast<unsigned>(Verdict)];
}

const char *nameOf(FindingFate Fate) {
  static const char *const Names[] = {"gone", "still-there", "not-shown",
                                      "unknown"};
  return Names[static_cast<unsigned>(Fate)];
}

std::string fateInWords(std::optional<FindingFate> Fate) {
  static const char *const Words[] = {
      "; a run with the patches confirms that it is gone",
      "; the command still shows it",
      "; not confirmed: the command does not show it even without patches",
      "; the runs do not tell whether it is gone"};
  return Fate ? Words[static_cast<unsigned>(*Fate)] : "";
}

std::optional<RunVerdict> verdictOn(const Report &Results,
                                    const ReportedBug &Bug) {
  if (!Results.Verified)
    return std::nullopt;
  std::vector<std::string> Ids;
  for (const BugPlace &Site : Bug.Sites)
    Ids.push_back(Site.Id);
  return Results.Verified->verdictOn(Ids);
}

std::string verdictInWords(const Report &Results,
                           std::optional<RunVerdict> Verdict) {
  if (!Verdict || !Results.Verified)
    return "";
  std::string Command = quotedCommand(*Results.Verified);
  switch (*Verdict) {
  case RunVerdict::Confirmed:
    return "confirmed by a run: " + Command +
           " shows this bug without the patches, and not with them";
  case RunVerdict::Passed:
    return "tested by a run: " + Command +
           " succeeds with the patches, but was not seen to reach this bug";
  case RunVerdict::NoWorse:
    return "not confirmed: " + Command +
           " fails with the patches, as it does without them";
  case RunVerdict::BugRemains:
    return "not confirmed: " + Command + " still shows this bug";
  case RunVerdict::Untested:
    break;
  }
  return Results.Verified->Inconclusive.empty()
             ? "not tested: " + Command + " does not read the patched file"
             : "not tested: the runs of " + Command + " were inconclusive";
}

std::string verificationRemark(const Report &Results, const ReportedBug &Bug) {
  std::string Words = verdictInWords(Results, verdictOn(Results, Bug));
  return Words.empty() ? "" : " (its fix is " + Words + ")";
}

std::vector<const DroppedEdit *> droppedEditsOf(const Report &Results,
                                                const ReportedBug &Bug) {
  std::vector<const DroppedEdit *> Own;
  if (Results.Verified)
    for (const DroppedEdit &One : Results.Verified->Dropped)
      if (any_of(Bug.Sites,
                 [&](const BugPlace &Site) { return Site.Id == One.Site; }))
        Own.push_back(&One);
  return Own;
}

std::string verificationInWords(const Report &Results) {
  if (!Results.Verified)
    return "";
  const Verification &Runs = *Results.Verified;
  if (Runs.Runs == 0)
    return "nothing to verify";
  std::string Words =
      counted(Runs.Runs, "run") + " of " + quotedCommand(Runs) + ": ";
  if (!Runs.Inconclusive.empty())
    return Words + "inconclusive";
  std::vector<std::string> Counts;
  for (auto [Verdict, Name] :
       {std::pair(RunVerdict::Confirmed, " confirmed"),
        std::pair(RunVerdict::Passed, " passed"),
        std::pair(RunVerdict::NoWorse, " no worse"),
        std::pair(RunVerdict::BugRemains, " still shown"),
        std::pair(RunVerdict::Untested, " not tested")})
    if (size_t Count =
            count_if(Results.Bugs, [&, Wanted = Verdict](const auto &Bug) {
              return verdictOn(Results, Bug) == Wanted;
            }))
      Counts.push_back(utostr(Count) + Name);
  if (!Runs.Dropped.empty())
    Counts.push_back(counted(Runs.Dropped.size(), "edit") + " dropped");
  return Words + (Counts.empty() ? "no patch to verify" : join(Counts, ", "));
}

std::optional<json::Object> verificationAsJson(const Report &Results,
                                               const ReportedBug &Bug) {
  json::Object Made;
  if (std::optional<RunVerdict> Verdict = verdictOn(Results, Bug)) {
    Made["result"] = nameOf(*Verdict);
    Made["message"] = verdictInWords(Results, Verdict);
  }
  json::Array Dropped;
  for (const DroppedEdit *One : droppedEditsOf(Results, Bug))
    Dropped.push_back(json::Object{{"site", One->Site},
                                   {"effect", asUnicode(One->Effect)},
                                   {"diff", asUnicode(One->Diff)},
                                   {"reason", asUnicode(One->Reason)},
                                   {"output", One->Output}});
  if (Made.empty() && Dropped.empty())
    return std::nullopt;
  Made["dropped"] = std::move(Dropped);
  return Made;
}

std::optional<json::Object> verificationAsJson(const Report &Results) {
  if (!Results.Verified)
    return std::nullopt;
  const Verification &Runs = *Results.Verified;
  json::Object Made{{"command", asUnicode(Runs.Command)}, {"runs", Runs.Runs}};
  if (Runs.Runs != 0)
    Made["unpatched"] = Runs.StatusWithout;
  if (Runs.StatusWith)
    Made["patched"] = *Runs.StatusWith;
  if (!Runs.Inconclusive.empty()) {
    Made["inconclusive"] = asUnicode(Runs.Inconclusive);
    Made["output"] = Runs.Output;
  }
  return Made;
}

void writeVerificationSummary(raw_ostream &Out, const Report &Results) {
  if (!Results.Verified)
    return;
  for (const DroppedEdit &One : Results.Verified->Dropped) {
    Out << printable("heapmend: dropped the edit for " + One.Site + " that " +
                     One.Effect + ": " + One.Reason)
        << "\n";
    writeCommandOutput(Out, One.Output);
  }
  Out << "heapmend: " << verificationInWords(Results) << "\n";
  writeCommandOutput(Out, Results.Verified->Output);
}

void writeVerificationMarkup(raw_ostream &Out, const Report &Results,
                             const ReportedBug &Bug) {
  if (std::optional<RunVerdict> Verdict = verdictOn(Results, Bug))
    Out << "<p class=\"verdict\">The fix is "
        << escaped(verdictInWords(Results, Verdict)) << ".</p>\n";
  auto WriteLines = [&](StringRef Text) {
    if (Text.empty())
      return;
    Out << "<pre>";
    for (StringRef Line : split(Text.drop_back(), '\n'))
      Out << escaped(Line.rtrim('\r')) << "\n";
    Out << "</pre>";
  };
  for (const DroppedEdit *One : droppedEditsOf(Results, Bug)) {
    Out << "<details class=\"dropped\"><summary>Dropped the edit that "
        << escaped(One->Effect + ": " + One->Reason) << "</summary>";
    WriteLines(One->Diff);
    WriteLines(One->Output);
    Out << "</details>\n";
  }
}

} // namespace heapmend

// The lines that close a run.

#include "Report/Answers.h"
#include "Report/Terminal.h"
#include "Support/Paths.h"
#include "Support/Words.h"
#include "llvm/ADT/StringExtras.h"
#include <functional>

using namespace llvm;

namespace heapmend {
namespace {

void writeInferVerdicts(raw_ostream &Out, ArrayRef<InferEntry> Entries) {
  size_t Confirmed = 0;
  for (const InferEntry &One : Entries) {
    Confirmed += !One.Ids.empty();
    if (One.Ids.empty())
      Out << printable(One.File + ":" + itostr(One.Line) +
                       ": not confirmed: " + One.Type + " in '" +
                       One.Procedure + "': " + One.Unconfirmed)
          << "\n";
  }
  Out << "heapmend: confirmed " << Confirmed << " of Infer's "
      << counted(Entries.size(), "report") << "\n";
}

void writeTally(raw_ostream &Out, const Report &Results,
                ArrayRef<ReportedBug> Bugs, StringRef Noun) {
  Out << counted(Bugs.size(), Noun);
  if (Results.HasRepairs && !Bugs.empty())
    Out << ", " << countPatched(Bugs)
        << (Results.WasApplied ? " repaired," : " with a patch,");
  if (size_t Taken = countSuggested(Bugs, &SiteSuggestions::isOneTaken))
    Out << " " << Taken
        << (Results.WasApplied ? " repaired by a suggestion,"
                               : " with a taken suggestion,");
  if (size_t Offered = countSuggested(Bugs, &SiteSuggestions::areOffered))
    Out << " " << Offered << " with a suggestion,";
}

void writeCounts(raw_ostream &Out, const Report &Results, bool Verbose) {
  Out << "heapmend: ";
  writeTally(Out, Results, Results.shown(), "bug");
  if (Results.ListsHeldBack) {
    Out << " and ";
    writeTally(Out, Results, Results.heldBack(), "held-back finding");
  }
  Out << " in " << counted(Results.Functions, "function") << " of "
      << counted(Results.Units, "unit") << "; "
      << Results.count(Gap::Form::Approximated) << " approximated, "
      << Results.count(Gap::Form::Truncated) << " truncated, "
      << Results.count(Gap::Form::Skipped) << " skipped";
  if (size_t LeftOut = Results.count(Gap::Form::UnitLeftOut))
    Out << ", " << counted(LeftOut, "unit") << " left out";
  Out << (Results.Gaps.empty() || Verbose ? "\n" : " (--verbose lists them)\n");

  std::vector<std::string> Hidden;
  for (auto [Count, Why] :
       {std::pair(Results.Ignored, " ignored by a comment"),
        std::pair(Results.InBaseline, " in the baseline"),
        std::pair(Results.Preexisting, " from before the change"),
        std::pair(Results.Filtered, " filtered out")})
    if (Count != 0)
      Hidden.push_back(utostr(Count) + Why);
  if (!Hidden.empty())
    Out << "heapmend: not shown: " << join(Hidden, ", ") << "\n";
}

void writeForeignCounts(raw_ostream &Out, const Report &Results) {
  size_t Foreign = 0;
  size_t Withheld = 0;
  for (const ReportedBug &Bug : Results.shown()) {
    Foreign += Bug.Foreign.has_value();
    Withheld += Bug.withheldPatch() != nullptr;
  }
  if (Foreign == 0)
    return;
  Out << "heapmend: " << counted(Foreign, "bug")
      << " in code that is not the project's own";
  size_t Suggested =
      countSuggested(Results.shown(), &SiteSuggestions::areWithheld);
  if (Withheld != 0)
    Out << ", " << Withheld << " with a withheld patch";
  if (Suggested != 0)
    Out << ", " << Suggested << " with a withheld suggestion";
  if (Withheld + Suggested != 0)
    Out << "; make the change where the code comes from, or give "
           "--include-foreign";
  Out << "\n";
}

/// A diff or an edited file does not show which of its edits are proved.
void writeTakenSuggestions(raw_ostream &Out, const Report &Results) {
  size_t Count = count_if(Results.Series, std::mem_fn(&SiteFix::isSuggestion));
  if (Count == 0)
    return;
  Out << "heapmend: " << (Results.WasApplied ? "applied " : "took ")
      << counted(Count, "suggestion") << ", not proved; confirm:\n";
  for (const SiteFix &Fix : Results.Series)
    for (const Assumption &One : Fix.Assumptions)
      Out << printable("    " + relativePath(One.Place.Path, Results.Root) +
                       ":" + utostr(One.Place.Line) + " (" + Fix.Site + ") " +
                       One.Question)
          << "\n";
}

void writeCompleteness(raw_ostream &Out, const Report &Results) {
  if (size_t Accepted = Results.count(Gap::Weight::Accepted))
    Out << "heapmend: " << counted(Accepted, "gap")
        << " in the analysis accepted\n";
  if (size_t Missing = Results.count(Gap::Weight::Missing))
    Out << "heapmend: incomplete: bugs can hide in the "
        << counted(Missing, "gap")
        << " named above; mend the cause, exclude the file, or give "
           "--accept-incomplete\n";
}

void writeNextStep(raw_ostream &Out, const Report &Results,
                   const Invocation &Asked) {
  std::string Same = printable(Asked.Arguments);
  std::string Last = printable(Asked.CompilerFlags);
  if (!Results.HasRepairs && !Results.Bugs.empty())
    Out << "Run `heapmend repair" << Same << Last << "` for patches.\n";
  if (Results.Series.empty() || Asked.HasFailed)
    return;
  if (Results.WasApplied) {
    Out << (Results.Verified
                ? "Review the edits.\n"
                : "Review the edits, then build and run your tests.\n");
    return;
  }
  if (Asked.WasReviewed) {
    Out << "The sources are unchanged; give the patches that you took to "
        << (Asked.WroteDiff      ? "`git apply`.\n"
            : Asked.WroteCommits ? "`git am`.\n"
                                 : "`clang-apply-replacements`.\n");
    return;
  }
  Out << "Run `heapmend repair" << Same << " --apply" << Last
      << "` to edit the sources"
      << (Asked.WroteDiff      ? ", or give the diff to `git apply`.\n"
          : Asked.WroteCommits ? ", or give the commits to `git am`.\n"
                               : ", or with --interactive to choose.\n");
}

void writeHowToTakeSuggestions(raw_ostream &Out, const Report &Results,
                               const Invocation &Asked) {
  if (countSuggested(Results.Bugs, &SiteSuggestions::areOffered) != 0 &&
      !Asked.WasReviewed && !Asked.HasFailed)
    Out << "Suggestions are not proved, and are left out. Answer their "
           "questions with `heapmend repair"
        << printable(Asked.Arguments) << " --interactive"
        << printable(Asked.CompilerFlags)
        << "`, or take them all with --suggestions.\n";
}

} // namespace

std::string shellWord(StringRef Text) {
  if (!Text.empty() && all_of(Text, [](char Next) {
        return isAlnum(Next) || StringRef("+,-./:=@_").contains(Next);
      }))
    return Text.str();
  SmallVector<StringRef, 2> Parts;
  Text.split(Parts, '\'');
  return "'" + join(Parts, "'\\''") + "'";
}

void writeSummary(raw_ostream &Out, const Report &Results,
                  const Invocation &Asked) {
  for (const Gap &One : Results.Gaps)
    if (Asked.Verbose || One.Kind == Gap::Form::Skipped ||
        (One.isMissing() && !One.Function.empty()))
      Out << printable(One.describe()) << "\n";
  if (Results.Infer)
    writeInferVerdicts(Out, *Results.Infer);
  if (Results.Findings)
    writeAnswers(Out, Results, Asked.Verbose);
  writeVerificationSummary(Out, Results);
  writeCounts(Out, Results, Asked.Verbose);
  writeForeignCounts(Out, Results);
  writeTakenSuggestions(Out, Results);
  writeCompleteness(Out, Results);
  writeNextStep(Out, Results, Asked);
  writeHowToTakeSuggestions(Out, Results, Asked);
}

} // namespace heapmend

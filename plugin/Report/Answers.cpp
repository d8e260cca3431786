#include "Report/Answers.h"
#include "Report/Terminal.h"
#include "Support/Words.h"
#include "llvm/ADT/StringExtras.h"

using namespace llvm;

namespace heapmend {
namespace {

struct AnswerWords {
  const char *Name;
  const char *Heading;
  const char *Tally;
};

const AnswerWords &wordsFor(HintAnswer::Form Kind) {
  static const AnswerWords Table[] = {
      {"patch", "patch", "with a patch"},
      {"suggestion", "suggestion", "with a suggestion"},
      {"bug", "bug", "with neither"},
      {"possible-bug", "possible bug", "possible, but not confirmed"},
      {"not-a-bug", "not a bug", "not a bug"},
      {"not-found", "not found", "not found"},
      {"hidden", "hidden", "hidden"},
      {"not-in-project", "not in this project", "not in this project"},
      {"out-of-scope", "out of scope", "out of scope"}};
  return Table[static_cast<unsigned>(Kind)];
}

/// More findings of other kinds would bury the answers.
constexpr size_t MaxListedOutOfScope = 10;

} // namespace

const char *HintAnswer::name() const { return wordsFor(Kind).Name; }

HintAnswer answerOf(const Report &Results, const AnsweredHint &One) {
  using Form = HintAnswer::Form;
  if (One.Given.Kinds.empty())
    return {Form::OutOfScope, {}, "heapmend does not look for this kind"};
  if (!One.Where && One.Ids.empty())
    return {Form::NotInProject, {}, One.Reason};
  if (One.Ids.empty())
    return {One.IsRefuted ? Form::NotABug : Form::NotFound, {}, One.Reason};
  HintAnswer Made{Form::Hidden, {}, ""};
  bool IsWhole = true;
  for (const ReportedBug &Bug : Results.Bugs) {
    if (none_of(Bug.Sites, [&](const BugPlace &Site) {
          return is_contained(One.Ids, Site.Id);
        }))
      continue;
    Made.Bugs.push_back(Bug.Id);
    bool IsShown =
        Bug.reliance().empty() || One.Given.ShownBy == Hint::Source::Run;
    Made.Kind = std::min(Made.Kind, !Bug.Repair.Patches.empty() ? Form::Patch
                                    : Bug.hasSuggestions() ? Form::Suggestion
                                    : IsShown              ? Form::Bug
                                                           : Form::PossibleBug);
    for (const BugPlace &Site : Bug.Sites)
      if (!Site.Unrepaired.empty() &&
          (!Site.Suggested.areOffered() || !Bug.Repair.Patches.empty()) &&
          std::exchange(IsWhole, false))
        Made.Reason = Site.Unrepaired;
  }
  if (Made.Kind == Form::Hidden)
    Made.Reason = "a filter, the baseline or a comment hides its bug";
  else if (Made.Kind < Form::Bug && !IsWhole)
    Made.Reason = "a part of it is left: " + Made.Reason;
  return Made;
}

std::string describeHint(const Hint &Given) {
  if (Given.ShownBy == Hint::Source::Person)
    return Given.Title;
  return Given.Tool + ": " + Given.Title + " (" + Given.Log +
         (Given.LogLine == 0 ? "" : ":" + utostr(Given.LogLine)) +
         (Given.Reports > 1 ? ", " + counted(Given.Reports, "report") : "") +
         ")";
}

std::string describeAnswer(const HintAnswer &Given) {
  return wordsFor(Given.Kind).Heading +
         (Given.Bugs.empty() ? "" : " (" + join(Given.Bugs, ", ") + ")") +
         (Given.Reason.empty() ? "" : ": " + Given.Reason);
}

std::string tallyOfAnswers(const Report &Results) {
  std::map<HintAnswer::Form, size_t> Counts;
  for (const AnsweredHint &One : *Results.Findings)
    ++Counts[answerOf(Results, One).Kind];
  std::string Text = counted(Results.Findings->size(), "finding") + " given";
  ListSeparator Comma;
  for (auto [Kind, Count] : Counts)
    Text += (Kind == Counts.begin()->first ? ": " : "") +
            StringRef(Comma).str() + utostr(Count) + " " +
            (Kind == HintAnswer::Form::Bug && !Results.HasRepairs
                 ? "matched with a bug"
                 : wordsFor(Kind).Tally);
  return Text;
}

void writeAnswers(raw_ostream &Out, const Report &Results, bool Verbose) {
  auto PlaceOf = [](const Location &Where) {
    return Where.shown().File + ":" + utostr(Where.shown().Position.Line);
  };
  size_t OutOfScope = 0;
  for (const AnsweredHint &One : *Results.Findings) {
    if (One.Given.Kinds.empty() && ++OutOfScope > MaxListedOutOfScope &&
        !Verbose)
      continue;
    Out << printable((One.Where ? PlaceOf(*One.Where) + ": " : "") +
                     describeHint(One.Given) + ": " +
                     describeAnswer(answerOf(Results, One)) +
                     fateInWords(One.Fate))
        << "\n";
    for (const TraceStep &Step : One.Evidence)
      Out << printable("    " + PlaceOf(Step.Where) + ": " + Step.Message +
                       ": " + StringRef(Step.Where.LineText).trim().str())
          << "\n";
  }
  if (OutOfScope > MaxListedOutOfScope && !Verbose)
    Out << "heapmend: --verbose lists " << OutOfScope - MaxListedOutOfScope
        << " more out of scope\n";
  Out << "heapmend: " << tallyOfAnswers(Results) << "\n";
}

} // namespace heapmend

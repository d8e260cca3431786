#include "Report/Terminal.h"
#include "Report/SourceLines.h"
#include "llvm/ADT/StringExtras.h"

using namespace llvm;

namespace heapmend {
namespace {

void writeColoured(raw_ostream &Out, raw_ostream::Colors Colour, bool IsBold,
                   const Twine &Text) {
  Out.changeColor(Colour, IsBold);
  Out << printable(Text.str());
  Out.resetColor();
}

void writePlace(raw_ostream &Out, const Location &Where, StringRef Severity) {
  writeColoured(Out, raw_ostream::SAVEDCOLOR, true,
                Where.File + ":" + Twine(Where.Position.Line) + ":" +
                    Twine(Where.Position.Column) + ": ");
  writeColoured(Out,
                Severity == "note"      ? raw_ostream::CYAN
                : Severity == "warning" ? raw_ostream::MAGENTA
                                        : raw_ostream::BLUE,
                true, Severity + ": ");
}

void writeHeadingAt(raw_ostream &Out, const Location &Where, StringRef Severity,
                    const Twine &Message) {
  writePlace(Out, Where, Severity);
  Out << printable(Message.str()) << "\n";
}

void writeHeading(raw_ostream &Out, const Location &Where, StringRef Severity,
                  const Twine &Message) {
  writeHeadingAt(Out, Where.shown(), Severity, Message);
}

void writeExcerpt(raw_ostream &Out, const Location &Where) {
  Out << printable(Where.LineText) << "\n";
  for (char Before :
       StringRef(Where.LineText).take_front(Where.Position.Column - 1))
    // A UTF-8 continuation byte takes no room.
    if ((Before & 0xc0) != 0x80)
      Out << (Before == '\t' ? '\t' : ' ');
  writeColoured(Out, raw_ostream::GREEN, true, "^");
  Out << "\n";
}

void writeRepairs(raw_ostream &Out, const Report &Results,
                  const ReportedBug &Bug, bool Verbose) {
  const RepairResult &Repair = Bug.Repair;
  if (Repair.Patches.empty() && !Bug.hasSuggestions())
    return writeHeading(Out, Bug.Where, "note",
                        "not repaired: " + Repair.Unrepaired);
  for (const BugPlace &Site : Bug.Sites)
    if (!Site.Unrepaired.empty() && !Site.Suggested.areOffered())
      writeHeading(Out, Site.Where, "note",
                   "not repaired here: " + Site.Unrepaired);
  if (Repair.FixedWith != NoId)
    return writeHeading(Out, Bug.Where, "note",
                        "fixed by the patch of " +
                            Results.Bugs[Repair.FixedWith].Id);
  for (const ValidatedPatch &Patch : Repair.Patches) {
    bool IsBest = &Patch == &Repair.Patches.front();
    writeHeading(Out, Bug.Where, "note",
                 (IsBest ? "patch: " : "alternative: ") + Patch.Effect);
    if (IsBest || Verbose)
      writeDiff(Out, Patch.Diff);
  }
}

void writeSuggestions(raw_ostream &Out, const Report &Results,
                      const Sources &Texts, const BugPlace &Site,
                      bool Verbose) {
  const SiteSuggestions &Own = Site.Suggested;
  if (Own.areOffered())
    writeHeading(Out, Site.Where, "note",
                 "not repaired: no edit is proved, but one rests on a guess");
  if (!Own.SharedWith.empty())
    return writeHeading(Out, Site.Where, "note",
                        (Own.isOneTaken()
                             ? "fixed by the suggestion of "
                             : "it would be fixed by the suggestion of ") +
                            Own.SharedWith);
  for (const ValidatedPatch &Edit : Own.Edits) {
    bool IsBest = &Edit == &Own.Edits.front();
    writeHeading(Out, Site.Where, "note",
                 (!IsBest             ? "alternative suggestion: "
                  : Own.isOneTaken()  ? "taken suggestion: "
                  : Own.areWithheld() ? "withheld suggestion: "
                                      : "suggestion: ") +
                     Edit.Effect);
    if (!IsBest && !Verbose)
      continue;
    writeQuestions(Out, Edit.Assumptions, Results.Root, Texts);
    writeDiff(Out, Edit.Diff);
  }
}

} // namespace

std::string printable(StringRef Text) {
  std::string Safe = Text.str();
  for (char &Next : Safe)
    if ((Next >= 0 && Next < ' ' && Next != '\t') || Next == '\x7f')
      Next = '?';
  return Safe;
}

void tellUser(const Twine &Message) {
  errs() << "heapmend: " + printable(Message.str()) + "\n";
}

void chooseColours(raw_fd_ostream &Out) {
  Out.enable_colors(Out.has_colors() &&
                    StringRef(std::getenv("NO_COLOR")).empty());
}

void writeDiff(raw_ostream &Out, StringRef Diff) {
  for (StringRef Line : split(Diff.drop_back(), '\n')) {
    Line = Line.rtrim('\r');
    char Sign = Line.empty() ? ' ' : Line.front();
    if (Sign == '+' || Sign == '-')
      writeColoured(Out, Sign == '+' ? raw_ostream::GREEN : raw_ostream::RED,
                    false, Line);
    else
      Out << printable(Line);
    Out << "\n";
  }
}

void writeQuestions(raw_ostream &Out, ArrayRef<Assumption> Guesses,
                    StringRef Root, const Sources &Texts) {
  for (const Assumption &One : Guesses) {
    std::vector<Location> Lines = linesBehind(One, Root, Texts);
    writePlace(Out, Lines[0], "note");
    writeColoured(Out, raw_ostream::YELLOW, true, "confirm: " + One.Question);
    Out << " [" << textOf(One.Rule).Name << "]\n" << quotation(Lines);
    if (One.Declaration.empty())
      continue;
    writeHeadingAt(Out, Lines[0], "note",
                   "to confirm it for good, add to .heapmend.yaml:");
    for (StringRef Line : split(StringRef(One.Declaration).rtrim(), '\n'))
      Out << "    " << printable(Line) << "\n";
  }
}

void writeBug(raw_ostream &Out, const ReportedBug &Bug, bool QuotesSteps) {
  writeHeading(Out, Bug.Where, Bug.isHeldBack() ? "held back" : "warning",
               Bug.Message + " in '" + Bug.Function + "' [" + Bug.Kind + "] (" +
                   Bug.Id + ")");
  writeExcerpt(Out, Bug.Where.shown());
  for (const TraceStep &Step : Bug.Trace) {
    writeHeading(Out, Step.Where, "note",
                 std::string(size_t(2) * Step.Depth, ' ') + Step.Message);
    if (QuotesSteps)
      writeExcerpt(Out, Step.Where.shown());
  }
  if (Bug.NeedsFailedAllocation)
    writeHeading(Out, Bug.Where, "note", Twine("it ") + FailedAllocationNote);
  for (const BugPlace &Site : Bug.otherSites())
    writeHeading(Out, Site.Where, "note", Site.describe());
  if (!Bug.reliance().empty())
    writeHeading(Out, Bug.Where, "note", Bug.reliance());
  if (Bug.Foreign)
    writeHeadingAt(Out, Bug.Where, "note", Bug.Foreign->Description);
  for (const HoldingRule &One : Bug.HeldBack) {
    FindingRuleText Text = textOf(One.Rule);
    writeHeading(Out, One.Where, "note",
                 "held back by " + Text.Name + ": " + Text.Reason);
    writeHeading(Out, One.Where, "note", "to settle it: " + Text.Remedy);
  }
}

void writeOutcomes(raw_ostream &Out, const Report &Results) {
  for (const ReportedBug &Bug : Results.Bugs)
    for (const BugPlace &Site : Bug.Sites)
      if (!Site.Unrepaired.empty())
        writeHeading(Out, Site.Where, "note",
                     (Bug.isHeldBack() ? "held-back " : "") + Bug.Kind + " " +
                         Site.Id + " is not repaired: " + Site.Unrepaired);
}

void writeBugs(raw_ostream &Out, const Report &Results, const Sources &Texts,
               bool Verbose) {
  const ReportedBug *FirstHeldBack = Results.heldBack().data();
  for (const ReportedBug &Bug : Results.Bugs) {
    if (&Bug == FirstHeldBack) {
      writeColoured(
          Out, raw_ostream::BLUE, true,
          "Rules hold these findings back, since the code may be right:");
      Out << "\n\n";
    }
    writeBug(Out, Bug, /*QuotesSteps=*/false);
    if (Results.HasRepairs)
      writeRepairs(Out, Results, Bug, Verbose);
    if (const ValidatedPatch *Patch = Bug.withheldPatch()) {
      writeHeading(Out, Bug.Where, "note", "withheld patch: " + Patch->Effect);
      writeDiff(Out, Patch->Diff);
    }
    for (const BugPlace &Site : Bug.Sites)
      writeSuggestions(Out, Results, Texts, Site, Verbose);
    if (std::optional<RunVerdict> Verdict = verdictOn(Results, Bug))
      writeHeading(Out, Bug.Where, "note", verdictInWords(Results, Verdict));
    Out << "\n";
  }
}

} // namespace heapmend

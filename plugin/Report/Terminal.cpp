#include "Report/Report.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/raw_ostream.h"

using namespace llvm;

namespace heapmend {
namespace {

/// A control character in a source must not reach the terminal as a command.
std::string printable(StringRef Text) {
  std::string Safe = Text.str();
  for (char &Next : Safe)
    if ((Next >= 0 && Next < ' ' && Next != '\t') || Next == '\x7f')
      Next = '?';
  return Safe;
}

void writeColoured(raw_ostream &Out, raw_ostream::Colors Colour, bool IsBold,
                   const Twine &Text) {
  Out.changeColor(Colour, IsBold);
  Out << printable(Text.str());
  Out.resetColor();
}

void writeHeading(raw_ostream &Out, const Location &Where, StringRef Severity,
                  const Twine &Message) {
  writeColoured(Out, raw_ostream::SAVEDCOLOR, true,
                Where.File + ":" + Twine(Where.Position.Line) + ":" +
                    Twine(Where.Position.Column) + ": ");
  writeColoured(Out,
                Severity == "note" ? raw_ostream::CYAN : raw_ostream::MAGENTA,
                true, Severity + ": ");
  Out << printable(Message.str()) << "\n";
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

void writeRepairs(raw_ostream &Out, const ReportedBug &Bug, bool Verbose) {
  if (Bug.Patches.empty())
    return writeHeading(Out, Bug.Where, "note",
                        "not repaired: " + Bug.Unrepaired);
  if (!Bug.FixedWith.empty())
    return writeHeading(Out, Bug.Where, "note",
                        "fixed by the patch of " + Bug.FixedWith);
  for (const ReportedPatch &Patch : Bug.Patches) {
    bool IsBest = &Patch == &Bug.Patches.front();
    writeHeading(Out, Bug.Where, "note",
                 (IsBest ? "patch: " : "alternative: ") + Patch.Effect);
    if (IsBest || Verbose)
      writeDiff(Out, Patch.Diff);
  }
}

std::string counted(size_t Count, StringRef Noun) {
  return (Twine(Count) + " " + Noun + (Count == 1 ? "" : "s")).str();
}

} // namespace

void writeDiagnostics(raw_ostream &Out, const Report &Results, bool Verbose) {
  for (const ReportedBug &Bug : Results.Bugs) {
    writeHeading(Out, Bug.Where, "warning",
                 Bug.Message + " in '" + Bug.Function + "' [" + Bug.Kind +
                     "] (" + Bug.Id + ")");
    writeExcerpt(Out, Bug.Where);
    for (const TraceStep &Step : Bug.Trace)
      writeHeading(Out, Step.Where, "note",
                   std::string(size_t(2) * Step.Depth, ' ') + Step.Message);
    if (Results.HasRepairs)
      writeRepairs(Out, Bug, Verbose);
    Out << "\n";
  }
  static const char *const Verbs[] = {"approximated", "truncated", "skipped",
                                      "left out"};
  for (const Gap &One : Results.Gaps)
    if (Verbose)
      Out << printable(One.File + ": " +
                       Verbs[static_cast<unsigned>(One.Kind)] +
                       (One.Function.empty() ? "" : " '" + One.Function + "'") +
                       ": " + One.Reason)
          << "\n";
}

void writeSummaryLine(raw_ostream &Out, const Report &Results, bool Verbose) {
  size_t Patched = count_if(Results.Bugs, [](const ReportedBug &Bug) {
    return !Bug.Patches.empty();
  });
  Out << "heapmend: " << counted(Results.Bugs.size(), "bug");
  if (Results.HasRepairs && !Results.Bugs.empty())
    Out << ", " << Patched
        << (Results.WasApplied ? " repaired," : " with a patch,");
  Out << " in " << counted(Results.Functions, "function") << " of "
      << counted(Results.Units, "unit") << "; "
      << Results.count(Gap::Form::Approximated) << " approximated, "
      << Results.count(Gap::Form::Truncated) << " truncated, "
      << Results.count(Gap::Form::Skipped) << " skipped";
  if (size_t LeftOut = Results.count(Gap::Form::UnitLeftOut))
    Out << ", " << counted(LeftOut, "unit") << " left out";
  Out << (Results.Gaps.empty() || Verbose ? "\n" : " (--verbose lists them)\n");
  if (!Results.HasRepairs && !Results.Bugs.empty())
    Out << "Run `heapmend repair` for patches.\n";
  else if (Patched != 0 && !Results.WasApplied)
    Out << "Run `heapmend repair --apply` to edit the sources.\n";
}

} // namespace heapmend

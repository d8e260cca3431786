// The part of a bug's page that says how to fix it.

#include "Report/Kinds.h"
#include "Report/Markup.h"
#include "Report/SourceLines.h"
#include "Rewrite/Diff.h"
#include "Support/Paths.h"
#include "Support/Words.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Base64.h"

using namespace llvm;

namespace heapmend {
namespace {

/// Clang's manner of quoting code suits a terminal.
std::string withCodeMarked(StringRef Text) {
  SmallVector<StringRef, 8> Parts;
  Text.split(Parts, '`');
  if (Parts.size() % 2 == 0)
    return escaped(Text);
  std::string Markup;
  for (size_t Index = 0; Index < Parts.size(); ++Index)
    Markup += Index % 2 == 0 ? escaped(Parts[Index])
                             : "<code>" + escaped(Parts[Index]) + "</code>";
  return Markup;
}

std::string linkTo(const ReportedBug &Bug) {
  return "<a href=\"#bug-" + Bug.Id + "\">the " + wordsForKind(Bug.Kind).Noun +
         " in " + escaped(Bug.Function) + "</a>";
}

void writeDiffMarkup(raw_ostream &Out, const ValidatedPatch &Patch) {
  Out << "<pre>";
  for (StringRef Line : split(StringRef(Patch.Diff).drop_back(), '\n')) {
    bool IsHeading = startsWith(Line, "@@") || startsWith(Line, "--- a/") ||
                     startsWith(Line, "+++ b/");
    Out << "<span"
        << (IsHeading               ? " class=\"heading\""
            : startsWith(Line, "+") ? " class=\"added\""
            : startsWith(Line, "-") ? " class=\"removed\""
                                    : "")
        << ">" << escaped(Line.rtrim('\r')) << "\n</span>";
  }
  Out << "</pre>";
}

/// Of the unpatched sources; empty if the edit rests on another.
std::string diffAlone(const Report &Results, const Sources &Texts,
                      const ValidatedPatch &Patch) {
  std::string Diff;
  for (const auto &[Path, Edit] : Patch.Edits)
    Diff += unifiedDiff(relativePath(Path, Results.Root), Texts.original(Path),
                        applyEdit(Texts.original(Path), Edit));
  return Diff;
}

void writePatchFigure(raw_ostream &Out, const ValidatedPatch &Patch,
                      StringRef Title, bool HasButtons, StringRef Alone = "") {
  Out << "<figure class=\"patch\" data-diff=\"" << encodeBase64(Alone)
      << "\"><figcaption><b>" << Title << "</b>"
      << (HasButtons ? PatchButtons : "") << "<p>It "
      << withCodeMarked(Patch.Effect) << ".</figcaption>";
  writeDiffMarkup(Out, Patch);
  Out << "</figure>\n";
}

void writePatchMarkup(raw_ostream &Out, const Report &Results,
                      const Sources &Texts, const ValidatedPatch &Patch,
                      bool IsBest) {
  // The script makes the diff of a best patch, with those that it needs.
  std::string Alone = IsBest ? "" : diffAlone(Results, Texts, Patch);
  writePatchFigure(Out, Patch, IsBest ? "Patch" : "Alternative",
                   IsBest || !Alone.empty(), Alone);
}

void writeQuestionMarkup(raw_ostream &Out, const Report &Results,
                         const Sources &Texts, const Assumption &Guess) {
  Out << "<div class=\"question\"><p><b>Confirm:</b> "
      << withCodeMarked(Guess.Question) << " <small>" << textOf(Guess.Rule).Name
      << "</small></p><table>\n";
  for (const Location &Line : linesBehind(Guess, Results.Root, Texts))
    Out << "<tr><th>" << fileAndLine(Line) << "<td>"
        << escaped(StringRef(Line.LineText).trim()) << "</td></tr>\n";
  Out << "</table>";
  if (!Guess.Declaration.empty()) {
    Out << "<p>To confirm it for good, add to <code>.heapmend.yaml</code>:</p>"
           "<pre class=\"declaration\">";
    for (StringRef Line : split(StringRef(Guess.Declaration).rtrim(), '\n'))
      Out << escaped(Line) << "\n";
    Out << "</pre>";
  }
  Out << "</div>\n";
}

/// The script enables its buttons while its box is ticked.
void writeSuggestionFigure(raw_ostream &Out, const Report &Results,
                           const Sources &Texts, const BugPlace &Site,
                           const ValidatedPatch &Edit) {
  const SiteSuggestions &Own = Site.Suggested;
  bool IsBest = &Edit == &Own.Edits.front();
  bool IsTaken = IsBest && Own.isOneTaken();
  std::string Alone =
      IsTaken || Own.areWithheld() ? "" : diffAlone(Results, Texts, Edit);
  Out << "<figure class=\"suggestion\" data-diff=\"" << encodeBase64(Alone);
  if (IsTaken)
    Out << "\" data-fix=\"" << find_if(Results.Series, [&](const SiteFix &Fix) {
                                 return Fix.Site == Site.Id;
                               }) - Results.Series.begin();
  Out << "\"><figcaption><b>"
      << (!IsBest             ? "Alternative suggestion"
          : IsTaken           ? "Taken suggestion"
          : Own.areWithheld() ? "Withheld suggestion"
                              : "Suggestion")
      << "</b> <small>for " << fileAndLine(Site.Where.shown())
      << "</small><p>It " << withCodeMarked(Edit.Effect) << ".</figcaption>";
  for (const Assumption &One : Edit.Assumptions)
    writeQuestionMarkup(Out, Results, Texts, One);
  writeDiffMarkup(Out, Edit);
  if (IsTaken || !Alone.empty())
    Out << "<footer>" << PatchButtons
        << "<label><input type=\"checkbox\" autocomplete=\"off\"> I confirm "
           "this</label></footer>";
  else if (!Own.areWithheld())
    Out << "<footer>It builds on another edit, so take it with <code>heapmend "
           "repair --interactive</code>.</footer>";
  Out << "</figure>\n";
}

void writeSuggestionMarkup(raw_ostream &Out, const Report &Results,
                           const Sources &Texts, const ReportedBug &Bug) {
  if (!Bug.hasSuggestions() &&
      !Bug.hasSuggestions(&SiteSuggestions::areWithheld))
    return;
  Out << "<section class=\"suggestions\"><h3>Suggestions, not proved</h3><p>"
         "Each is harmless only if you can answer its questions with "
         "yes.</p>\n";
  for (const BugPlace &Site : Bug.Sites) {
    const SiteSuggestions &Own = Site.Suggested;
    if (!Own.SharedWith.empty())
      Out << "<p>The suggestion for " << linkTo(Results.bugOf(Own.SharedWith))
          << " covers " << fileAndLine(Site.Where.shown()) << " too.</p>\n";
    else
      for (const ValidatedPatch &Edit : Own.Edits)
        writeSuggestionFigure(Out, Results, Texts, Site, Edit);
  }
  Out << "</section>\n";
}

void writeSearch(raw_ostream &Out, const RepairResult &Repair) {
  if (Repair.Cost.Candidates == 0)
    return;
  Out << "<details class=\"search\"><summary>How heapmend searched</summary>"
         "<p>It tried "
      << counted(Repair.Cost.Candidates, "edit") << ", which had "
      << counted(Repair.Cost.Classes, "different effect") << ", and compiled "
      << Repair.Cost.Validations << ".";
  if (!Repair.Patches.empty())
    Out << " The patch stands for "
        << counted(Repair.Patches[0].ClassSize, "edit") << " with its effect.";
  if (!Repair.Learned.Rules.empty()) {
    Out << "<p>The plot shows which forms of edit it came to prefer.\n";
    writePlot(Out, Repair.Learned);
  }
  Out << "</details>\n";
}

} // namespace

void writeRepairMarkup(raw_ostream &Out, const Report &Results,
                       const Sources &Texts, const ReportedBug &Bug) {
  const RepairResult &Repair = Bug.Repair;
  Out << "<h3>How to fix it</h3>\n";
  if (Repair.Patches.empty() && Bug.hasSuggestions())
    Out << "<p>No edit is proved, so there is no patch.</p>\n";
  else if (Repair.Patches.empty())
    Out << "<p>Not repaired: " << withCodeMarked(Repair.Unrepaired)
        << ".</p>\n";
  if (Repair.FixedWith != NoId)
    Out << "<p>The patch for " << linkTo(Results.Bugs[Repair.FixedWith])
        << " fixes this bug too.</p>\n";
  Out << "<div class=\"patches\">\n";
  for (const ValidatedPatch &Patch : Repair.Patches)
    writePatchMarkup(Out, Results, Texts, Patch,
                     &Patch == &Repair.Patches.front());
  if (const ValidatedPatch *Patch = Bug.withheldPatch())
    writePatchFigure(Out, *Patch, "Withheld", /*HasButtons=*/false);
  Out << "</div>\n";
  writeSuggestionMarkup(Out, Results, Texts, Bug);
  writeVerificationMarkup(Out, Results, Bug);
  writeSearch(Out, Repair);
}

} // namespace heapmend

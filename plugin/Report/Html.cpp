// One self-contained page. All that comes from the user is written as escaped
// markup, and the script holds none of it.

#include "Report/Answers.h"
#include "Report/Kinds.h"
#include "Report/Markup.h"
#include "Report/Terminal.h"
#include "Report/Weave.h"
#include "Support/Words.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FormatVariadic.h"
#include "llvm/Support/Path.h"

using namespace llvm;

namespace heapmend {
namespace {

// The style sheet and the scripts, which the build wraps in string literals.
constexpr const char *StyleSheet =
#include "Page.css.inc"
    ;
constexpr const char *HeldBackStyleSheet =
#include "HeldBack.css.inc"
    ;
constexpr const char *Script =
#include "Page.js.inc"
#include "Patches.js.inc"
    ;

void writeFilters(raw_ostream &Out, const Report &Results) {
  std::map<StringRef, size_t> Kinds;
  for (const ReportedBug &Bug : Results.Bugs)
    ++Kinds[Bug.Kind];
  Out << "<div id=\"filters\"><input id=\"words\" type=\"search\" "
         "placeholder=\"File, function, message or id\" aria-label=\"Filter\">"
         "<select id=\"kind\" aria-label=\"Kind\"><option value=\"\">All kinds";
  for (auto [Kind, Count] : Kinds)
    Out << "<option value=\"" << Kind << "\">" << wordsForKind(Kind).Noun
        << " (" << Count << ")";
  Out << "</select><select id=\"status\" aria-label=\"Patches\""
      << (Results.HasRepairs ? "" : " hidden")
      << "><option value=\"\">Patched or not<option value=\"patched\">With a "
         "patch<option value=\"unpatched\">Without"
      << (countSuggested(Results.Bugs) != 0
              ? "<option value=\"suggested\">With a suggestion"
              : "")
      << "</select><output id=\"shown\"></output></div>\n";
}

std::string tagsOf(const ReportedBug &Bug) {
  return std::string(Bug.isHeldBack()
                         ? "<span class=\"tag held\">held back</span> "
                         : "") +
         "<span class=\"tag\">" + wordsForKind(Bug.Kind).Noun + "</span> " +
         (Bug.NeedsFailedAllocation ? std::string("<span class=\"tag mild\">") +
                                          FailedAllocationNote + "</span> "
                                    : "") +
         (Bug.hasSuggestions() ? "<span class=\"tag unsure\">suggestion</span> "
                               : "") +
         (Bug.Foreign
              ? "<span class=\"tag mild\">" + Bug.Foreign->Kind + "</span> "
              : "");
}

void writeChooser(raw_ostream &Out, const Report &Results,
                  const Sources &Texts) {
  if (Results.Series.empty())
    return;
  Out << "<div id=\"chooser\""
      << (countPatched(Results.Bugs) == 0 ? " hidden" : "") << " data-weave=\"";
  printHTMLEscaped(formatv("{0}", weaveFixes(Results, Texts)).str(), Out);
  Out << "\"><label><input id=\"all\" type=\"checkbox\" autocomplete=\"off\"> "
         "<output id=\"chosen\"></output></label>"
      << PatchButtons << "</div>\n";
}

void writeList(raw_ostream &Out, const Report &Results, const Sources &Texts) {
  std::map<const ReportedBug *, std::string> FixesOf;
  for (const SiteFix &Fix : Results.Series)
    if (!Fix.isSuggestion())
      FixesOf[&Results.bugOf(Fix)] +=
          utostr(&Fix - Results.Series.data()) + " ";
  Out << "<nav>";
  writeFilters(Out, Results);
  writeChooser(Out, Results, Texts);
  Out << "<ul id=\"bugs\">\n";
  for (const ReportedBug &Bug : Results.Bugs) {
    bool IsPatched = !Bug.Repair.Patches.empty();
    size_t Fixer = Bug.Repair.FixedWith;
    Out << (Bug.isHeldBack() ? "<li class=\"held\"" : "<li") << " data-kind=\""
        << Bug.Kind << "\" data-status=\""
        << (IsPatched ? "patched" : "unpatched")
        << (Bug.hasSuggestions() ? " suggested" : "") << "\" data-id=\""
        << Bug.Id << "\" data-fixes=\""
        << FixesOf[Fixer == NoId ? &Bug : &Results.Bugs[Fixer]]
        << "\"><a href=\"#bug-" << Bug.Id << "\">" << tagsOf(Bug) << "<b>"
        << escaped(Bug.Function) << "</b> <small>"
        << fileAndLine(Bug.Where.shown()) << "</small> <small>"
        << escaped(Bug.Message) << "</small></a>"
        << (IsPatched ? "<label class=\"tag good\"><input type=\"checkbox\" "
                        "autocomplete=\"off\"> patch</label>\n"
                      : "\n");
  }
  Out << "</ul></nav>\n";
}

void writeSites(raw_ostream &Out, const ReportedBug &Bug) {
  if (Bug.otherSites().empty())
    return;
  Out << "<h3>Where it is lost</h3><ul>\n";
  for (const BugPlace &Site : Bug.Sites) {
    Out << "<li>" << fileAndLine(Site.Where.shown()) << " <small>id " << Site.Id
        << "</small>";
    if (Site.NeedsFailedAllocation)
      Out << " " << FailedAllocationNote << ".";
    if (Site.Suggested.areAvailable())
      Out << " It has only a suggestion.";
    else if (!Site.Unrepaired.empty())
      Out << " Not repaired: " << escaped(Site.Unrepaired) << ".";
    Out << "\n";
  }
  Out << "</ul>\n";
}

void writeHoldingRules(raw_ostream &Out, const ReportedBug &Bug) {
  if (!Bug.isHeldBack())
    return;
  Out << "<h3>Why it is held back</h3><dl class=\"rules\">\n";
  for (const HoldingRule &One : Bug.HeldBack) {
    FindingRuleText Text = textOf(One.Rule);
    Out << "<dt><code>" << Text.Name << "</code> at "
        << fileAndLine(One.Where.shown()) << "<dd>" << escaped(Text.Reason)
        << "<dd>To settle it: " << escaped(Text.Remedy) << "\n";
  }
  Out << "</dl>\n";
}

void writeArticle(raw_ostream &Out, const Report &Results,
                  const ReportedBug &Bug, const Sources &Texts) {
  Out << "<article id=\"bug-" << Bug.Id << "\"><h2>" << escaped(Bug.Message)
      << "</h2><p>" << tagsOf(Bug) << "in <b>" << escaped(Bug.Function)
      << "</b>, " << fileAndLine(Bug.Where.shown()) << " <small>id " << Bug.Id
      << "</small></p>";
  if (Bug.Foreign)
    Out << "<p>" << escaped(Bug.Foreign->Description)
        << (Bug.Where.Presumed
                ? ", and has this code at " + fileAndLine(Bug.Where)
                : "")
        << ".</p>";
  if (!Bug.reliance().empty())
    Out << "<p>Note that " << escaped(Bug.reliance()) << ".</p>";
  writeHoldingRules(Out, Bug);
  Out << "<h3>How it happens</h3>\n";
  writeTraceMarkup(Out, Bug, Texts);
  writeSites(Out, Bug);
  if (Results.HasRepairs)
    writeRepairMarkup(Out, Results, Texts, Bug);
  else
    Out << "<h3>How to fix it</h3><p>" << wordsForKind(Bug.Kind).Advice
        << " <code>heapmend repair" << (Bug.isHeldBack() ? " --held-back" : "")
        << "</code> proposes patches.\n";
  Out << "</article>\n";
}

void writeGaps(raw_ostream &Out, const Report &Results, bool AreMissing) {
  std::string Items;
  size_t Count = 0;
  for (const Gap &One : Results.Gaps)
    if (One.Kind != Gap::Form::Approximated && One.isMissing() == AreMissing) {
      Items += "<li>" + escaped(One.describe()) + "\n";
      ++Count;
    }
  if (Count == 0)
    return;
  if (AreMissing)
    Out << "<details id=\"incomplete\" open><summary><b>This run is "
           "incomplete.</b> Bugs can hide in "
        << counted(Count, "gap") << ".";
  else
    Out << "<details><summary>" << Count << " not analysed in full";
  Out << "</summary><ul>\n" << Items << "</ul></details>";
}

void writeFindings(raw_ostream &Out, const Report &Results) {
  if (!Results.Findings)
    return;
  Out << "<details id=\"findings\"><summary>" << tallyOfAnswers(Results)
      << "</summary><ul>\n";
  for (const AnsweredHint &One : *Results.Findings) {
    Out << "<li>" << (One.Where ? fileAndLine(*One.Where) + ": " : "")
        << escaped(describeHint(One.Given) + ": " +
                   describeAnswer(answerOf(Results, One)) +
                   fateInWords(One.Fate));
    for (const TraceStep &Step : One.Evidence)
      Out << "<br>" << fileAndLine(Step.Where) << ": " << escaped(Step.Message);
    Out << "\n";
  }
  Out << "</ul></details>";
}

void writeHeader(raw_ostream &Out, const Report &Results, StringRef Title) {
  auto Tally = [&](ArrayRef<ReportedBug> Bugs, StringRef Noun) {
    Out << counted(Bugs.size(), Noun);
    if (Results.HasRepairs)
      Out << ", " << countPatched(Bugs) << " with a patch,";
    if (size_t Suggested = countSuggested(Bugs))
      Out << " " << Suggested << " with a suggestion,";
  };
  Out << "<header><h1>" << Title << "</h1><p>";
  Tally(Results.shown(), "bug");
  if (Results.ListsHeldBack) {
    Out << " and ";
    Tally(Results.heldBack(), "held-back finding");
  }
  Out << " in " << counted(Results.Functions, "function") << " of "
      << counted(Results.Units, "compiled file") << "</p>";
  if (Results.Verified)
    Out << "<p>" << escaped(verificationInWords(Results)) << "</p>";
  writeFindings(Out, Results);
  writeGaps(Out, Results, /*AreMissing=*/false);
  Out << "<output id=\"notice\" role=\"status\"></output>";
  writeGaps(Out, Results, /*AreMissing=*/true);
  Out << "</header>\n";
}

} // namespace

std::string fileAndLine(const Location &Where) {
  return escaped(Where.File) + ":" + utostr(Where.Position.Line);
}

std::string escaped(StringRef Text) {
  std::string Markup;
  raw_string_ostream Out(Markup);
  printHTMLEscaped(printable(asUnicode(Text)), Out);
  return Markup;
}

void writeHtml(raw_ostream &Out, const Report &Results, const Sources &Texts) {
  std::string Title = "heapmend: " + escaped(sys::path::filename(Results.Root));
  Out << "<!DOCTYPE html>\n<html lang=\"en\"><meta charset=\"utf-8\">"
         "<meta name=\"viewport\" content=\"width=device-width\">\n"
         "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src "
         "'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'\">\n"
      << "<title>" << Title << "</title>\n<style>" << StyleSheet
      << (Results.ListsHeldBack ? HeldBackStyleSheet : "") << "</style>\n";
  writeHeader(Out, Results, Title);
  writeList(Out, Results, Texts);
  Out << "<main><p id=\"none\"" << (Results.Bugs.empty() ? "" : " hidden")
      << ">No bug to show.</p>\n";
  for (const ReportedBug &Bug : Results.Bugs)
    writeArticle(Out, Results, Bug, Texts);
  Out << "</main>\n<script>" << Script << "</script>\n</html>\n";
}

} // namespace heapmend

// One self-contained page. All that comes from the user is written as escaped
// markup, and the script holds none of it.

#include "Report/Markup.h"
#include "Report/Terminal.h"
#include "Support/Words.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Path.h"

using namespace llvm;

namespace heapmend {
namespace {

// Page.css and Page.js, which the build wraps in string literals.
constexpr const char *StyleSheet =
#include "Page.css.inc"
    ;
constexpr const char *Script =
#include "Page.js.inc"
    ;

void writeFilters(raw_ostream &Out, const Report &Results) {
  std::map<StringRef, size_t> Kinds;
  for (const ReportedBug &Bug : Results.Bugs)
    ++Kinds[Bug.Kind];
  Out << "<div id=\"filters\"><input id=\"words\" type=\"search\" "
         "placeholder=\"File, function, message or id\" aria-label=\"Filter\">"
         "<select id=\"kind\" aria-label=\"Kind\"><option value=\"\">All kinds";
  for (auto [Kind, Count] : Kinds)
    Out << "<option value=\"" << Kind << "\">" << Kind << " (" << Count << ")";
  Out << "</select><select id=\"status\" aria-label=\"Patches\""
      << (Results.HasRepairs ? "" : " hidden")
      << "><option value=\"\">Patched or not<option value=\"patched\">With a "
         "patch<option value=\"unpatched\">Without</select>"
         "<output id=\"shown\"></output></div>\n";
}

std::string allocationTag(const ReportedBug &Bug) {
  return Bug.NeedsFailedAllocation ? std::string("<span class=\"tag\">") +
                                         FailedAllocationNote + "</span> "
                                   : "";
}

void writeList(raw_ostream &Out, const Report &Results) {
  Out << "<nav>";
  writeFilters(Out, Results);
  Out << "<ul id=\"bugs\">\n";
  for (const ReportedBug &Bug : Results.Bugs) {
    bool IsPatched = !Bug.Repair.Patches.empty();
    Out << "<li data-kind=\"" << Bug.Kind << "\" data-status=\""
        << (IsPatched ? "patched" : "unpatched") << "\" data-id=\"" << Bug.Id
        << "\"><a href=\"#bug-" << Bug.Id << "\"><span class=\"tag\">"
        << Bug.Kind << "</span> " << allocationTag(Bug)
        << (IsPatched ? "<span class=\"tag good\">patch</span> " : "") << "<b>"
        << escaped(Bug.Function) << "</b> <small>" << escaped(Bug.Where.File)
        << ":" << Bug.Where.Position.Line << "</small> <small>"
        << escaped(Bug.Message) << "</small></a>\n";
  }
  Out << "</ul></nav>\n";
}

void writePatch(raw_ostream &Out, const ValidatedPatch &Patch, bool IsBest) {
  Out << "<figure class=\"patch\"><figcaption><b>"
      << (IsBest ? "Best" : "Alternative") << "</b> <small>class of "
      << counted(Patch.ClassSize, "candidate") << "</small><p>"
      << escaped(Patch.Effect) << "</figcaption><pre>";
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
  Out << "</pre></figure>\n";
}

void writeRepair(raw_ostream &Out, const Report &Results,
                 const RepairResult &Repair) {
  Out << "<h3>Patches</h3>\n";
  if (Repair.Patches.empty())
    Out << "<p>Not repaired: " << escaped(Repair.Unrepaired) << ".</p>\n";
  if (Repair.FixedWith != NoId) {
    const std::string &Id = Results.Bugs[Repair.FixedWith].Id;
    Out << "<p>The patch of <a href=\"#bug-" << Id << "\">" << Id
        << "</a> fixes this bug too.</p>\n";
  }
  Out << "<div class=\"classes\">\n";
  for (const ValidatedPatch &Patch : Repair.Patches)
    writePatch(Out, Patch, &Patch == &Repair.Patches.front());
  Out << "</div>\n";
  if (Repair.Learned.Rules.empty())
    return;
  Out << "<h3>How the grammar&rsquo;s probabilities moved</h3>\n";
  writePlot(Out, Repair.Learned);
}

void writeSites(raw_ostream &Out, const ReportedBug &Bug) {
  if (Bug.otherSites().empty())
    return;
  Out << "<h3>Sites</h3><ul>\n";
  for (const BugPlace &Site : Bug.Sites) {
    Out << "<li>" << escaped(Site.Where.File) << ":" << Site.Where.Position.Line
        << " <small>id " << Site.Id << "</small>";
    if (Site.NeedsFailedAllocation)
      Out << " " << FailedAllocationNote << ".";
    if (!Site.Unrepaired.empty())
      Out << " Not repaired: " << escaped(Site.Unrepaired) << ".";
    Out << "\n";
  }
  Out << "</ul>\n";
}

void writeArticle(raw_ostream &Out, const Report &Results,
                  const ReportedBug &Bug, const Sources &Texts) {
  Out << "<article id=\"bug-" << Bug.Id << "\"><h2>" << escaped(Bug.Message)
      << "</h2><p><span class=\"tag\">" << Bug.Kind << "</span> "
      << allocationTag(Bug) << "in <b>" << escaped(Bug.Function) << "</b>, "
      << escaped(Bug.Where.File) << ":" << Bug.Where.Position.Line
      << " <small>id " << Bug.Id << "</small></p><h3>Trace</h3>\n";
  writeTraceMarkup(Out, Bug, Texts);
  writeSites(Out, Bug);
  if (Results.HasRepairs)
    writeRepair(Out, Results, Bug.Repair);
  Out << "</article>\n";
}

void writeHeader(raw_ostream &Out, const Report &Results, StringRef Title) {
  Out << "<header><h1>" << Title << "</h1><p>"
      << counted(Results.Bugs.size(), "bug");
  if (Results.HasRepairs)
    Out << ", " << Results.patched() << " with a patch,";
  Out << " in " << counted(Results.Functions, "function") << " of "
      << counted(Results.Units, "unit") << "</p>";
  size_t Missed = Results.Gaps.size() - Results.count(Gap::Form::Approximated);
  if (Missed != 0) {
    Out << "<details><summary>" << Missed
        << " not analysed in full</summary><ul>\n";
    for (const Gap &One : Results.Gaps)
      if (One.Kind != Gap::Form::Approximated)
        Out << "<li>" << escaped(One.describe()) << "\n";
    Out << "</ul></details>";
  }
  Out << "</header>\n";
}

} // namespace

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
      << "</style>\n";
  writeHeader(Out, Results, Title);
  writeList(Out, Results);
  Out << "<main><p id=\"none\"" << (Results.Bugs.empty() ? "" : " hidden")
      << ">No bug to show.</p>\n";
  for (const ReportedBug &Bug : Results.Bugs)
    writeArticle(Out, Results, Bug, Texts);
  Out << "</main>\n<script>" << Script << "</script>\n</html>\n";
}

} // namespace heapmend

// GitLab's code quality report.

#include "Report/Documents.h"
#include "Report/Kinds.h"
#include "Report/Terminal.h"
#include "Support/Hash.h"
#include "Support/Paths.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FormatVariadic.h"
#include "llvm/Support/JSON.h"

using namespace llvm;

namespace heapmend {

/// As a block of code in Markdown, where the user's words are only text.
static std::string traceAsMarkdown(const ReportedBug &Bug) {
  std::string Text;
  for (const TraceStep &Step : Bug.Trace)
    Text += printable("    " + Step.Where.shown().File + ":" +
                      utostr(Step.Where.shown().Position.Line) + ": " +
                      Step.Message) +
            "\n";
  return asUnicode(Text);
}

void writeCodeQuality(raw_ostream &Out, const Report &Results,
                      StringRef Repository) {
  json::Array Entries;
  auto Add = [&](StringRef Check, const std::string &Fingerprint,
                 const char *Severity, StringRef Description, StringRef Path,
                 uint32_t Line) {
    Entries.push_back(json::Object{
        {"check_name", ("heapmend-" + Check).str()},
        {"description", asUnicode(Description)},
        {"fingerprint", Fingerprint},
        {"severity", Severity},
        {"location",
         json::Object{{"path", asUnicode(relativePath(Path, Repository))},
                      {"lines", json::Object{{"begin", Line}}}}}});
  };
  for (const ReportedBug &Bug : Results.shown())
    Add(Bug.Kind, Bug.Id,
        Bug.NeedsFailedAllocation ? "minor" : wordsForKind(Bug.Kind).Severity,
        Bug.Message + " in '" + Bug.Function + "'" + Bug.remarks() +
            verificationRemark(Results, Bug),
        Bug.Where.shown().Path, Bug.Where.shown().Position.Line);
  for (const ReportedBug &Bug : Results.heldBack()) {
    Add("held-back-" + Bug.Kind, Bug.Id, "info",
        "Held back: " + Bug.Message + " in '" + Bug.Function + "'" +
            Bug.remarks() + verificationRemark(Results, Bug),
        Bug.Where.shown().Path, Bug.Where.shown().Position.Line);
    (*Entries.back().getAsObject())["content"] =
        json::Object{{"body", traceAsMarkdown(Bug)}};
  }
  // The format has no other place to say that a run was incomplete.
  for (const Gap &One : Results.Gaps)
    if (One.isMissing())
      Add("incomplete",
          utohexstr(hashOfBytes(relativePath(One.Path, Repository) + "\n" +
                                One.Function),
                    /*LowerCase=*/true),
          "major", One.describe(), One.Path, One.Line);
  Out << formatv("{0:2}\n", json::Value(std::move(Entries)));
}

} // namespace heapmend

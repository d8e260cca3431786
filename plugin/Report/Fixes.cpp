// The YAML that clang-apply-replacements reads.

#include "Report/Documents.h"
#include "Rewrite/Diff.h"
#include "Support/Failure.h"
#include "Support/Paths.h"
#include "llvm/Support/JSON.h"
#include "llvm/Support/YAMLParser.h"

using namespace llvm;

namespace heapmend {
namespace {

using Owned = std::vector<std::pair<std::string, Replacement>>;

/// Those that were taken for this bug, and not for another.
std::vector<const ValidatedPatch *> ownEditsOf(const ReportedBug &Bug) {
  std::vector<const ValidatedPatch *> Taken;
  if (!Bug.Repair.Patches.empty() && Bug.Repair.FixedWith == NoId)
    Taken.push_back(&Bug.Repair.Patches.front());
  for (const BugPlace &Site : Bug.Sites)
    if (Site.Suggested.isOneTaken() && Site.Suggested.SharedWith.empty())
      Taken.push_back(&Site.Suggested.Edits.front());
  return Taken;
}

std::string diagnosticText(const ReportedBug &Bug) {
  std::vector<Assumption> Guesses;
  for (const ValidatedPatch *Taken : ownEditsOf(Bug))
    addAssumptions(Guesses, Taken->Assumptions);
  std::string Text = Bug.Message + Bug.remarks();
  if (!Guesses.empty())
    Text += "; the fix holds a suggestion, so confirm:";
  for (const Assumption &One : Guesses)
    Text += " " + One.Question;
  return Text;
}

/// Patches that touch each other come out as one replacement, which goes to the
/// bug whose patch is nearest.
size_t ownerOf(const Report &Results, const std::string &Path,
               const Replacement &Change) {
  std::pair<int64_t, size_t> Best(INT64_MAX, 0);
  for (size_t Index = 0; Index < Results.Bugs.size(); ++Index) {
    const ReportedBug &Bug = Results.Bugs[Index];
    auto Consider = [&](int64_t Offset) {
      Best = std::min(Best, {std::abs(Offset - Change.Range.Begin), Index});
    };
    for (const ValidatedPatch *Taken : ownEditsOf(Bug)) {
      const FileEdits &Edits = Taken->Edits;
      Consider(Edits.empty() && Bug.Where.Path == Path ? Bug.Where.Offset
                                                       : INT64_MAX);
      if (auto Own = Edits.find(Path); Own != Edits.end())
        for (const Replacement &One : Own->second)
          Consider(One.Range.Begin);
    }
  }
  return Best.second;
}

std::string quoted(StringRef Text) {
  return "\"" + yaml::escape(Text, /*EscapePrintable=*/false) + "\"";
}

void writeDiagnostic(raw_ostream &Out, const Report &Results,
                     const ReportedBug &Bug, const Owned &Changes) {
  const Location &Where = Bug.Where.shown();
  Out << "  - DiagnosticName: heapmend-" << Bug.Kind << "\n"
      << "    DiagnosticMessage:\n"
      << "      Message: "
      << quoted(
             asUnicode(diagnosticText(Bug) + verificationRemark(Results, Bug)))
      << "\n"
      << "      FilePath: " << quoted(asUnicode(Where.Path)) << "\n"
      << "      FileOffset: " << Where.Offset << "\n"
      << "      Replacements:" << (Changes.empty() ? " []\n" : "\n");
  for (const auto &[Path, Change] : Changes)
    Out << "        - FilePath: " << quoted(Path) << "\n"
        << "          Offset: " << Change.Range.Begin << "\n"
        << "          Length: " << Change.Range.End - Change.Range.Begin << "\n"
        << "          ReplacementText: " << quoted(Change.Text) << "\n";
  Out << "    Level: Warning\n"
      << "    BuildDirectory: " << quoted(asUnicode(Results.Root)) << "\n";
}

} // namespace

Error writeFixes(raw_ostream &Out, const Report &Results,
                 const Sources &Texts) {
  std::vector<Owned> ByBug(Results.Bugs.size());
  for (const auto &[Path, Text] : Texts.overlay())
    for (Replacement &Change : editBetween(Texts.original(Path), Text)) {
      if (!json::isUTF8(Path) || !json::isUTF8(Change.Text))
        return failure("--export-fixes can hold UTF-8 alone, and the name or "
                       "the patch of " +
                       relativePath(Path, Results.Root) +
                       " is not; use --patch");
      size_t Owner = ownerOf(Results, Path, Change);
      ByBug[Owner].emplace_back(Path, std::move(Change));
    }
  Out << "---\nMainSourceFile: \"\"\nDiagnostics:"
      << (Results.Bugs.empty() ? " []\n" : "\n");
  for (auto [Bug, Changes] : zip(Results.Bugs, ByBug))
    writeDiagnostic(Out, Results, Bug, Changes);
  Out << "...\n";
  return Error::success();
}

} // namespace heapmend

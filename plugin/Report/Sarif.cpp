// SARIF 2.1.0.

#include "Report/Answers.h"
#include "Report/Documents.h"
#include "Report/Kinds.h"
#include "Report/LineHashes.h"
#include "Report/SourceLines.h"
#include "Support/Paths.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Base64.h"
#include "llvm/Support/FormatVariadic.h"
#include "llvm/Support/JSON.h"
#include <set>

using namespace llvm;

namespace heapmend {
namespace {

constexpr const char *Schema =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/"
    "sarif-schema-2.1.0.json";
constexpr const char *RootName = "SRCROOT";

std::string uriOf(StringRef Path) {
  std::string Uri;
  for (char Next : Path)
    if (isAlnum(Next) || StringRef("/-._~").contains(Next))
      Uri += Next;
    else
      Uri += "%" + toHex(StringRef(&Next, 1));
  return Uri;
}

json::Object artifact(StringRef File) {
  return json::Object{{"uri", uriOf(File)}, {"uriBaseId", RootName}};
}

/// In a message, braces mark a placeholder and `[a](b)` is a link.
std::string withoutSyntax(StringRef Text) {
  std::string Plain;
  for (char Next : asUnicode(Text)) {
    if (Next == '{' || Next == '}')
      Plain += Next;
    if (Next == '(' && !Plain.empty() && Plain.back() == ']')
      Plain += ' ';
    Plain += Next;
  }
  return Plain;
}

json::Object message(StringRef Text) {
  return json::Object{{"text", withoutSyntax(Text)}};
}

/// The column counts characters, and a byte-order mark is none.
LineColumn positionAt(StringRef Text, size_t Offset) {
  StringRef Before = Text.slice(startOfLine(Text, Offset), Offset);
  Before.consume_front("\xef\xbb\xbf");
  size_t Characters =
      json::isUTF8(Before)
          ? count_if(Before, [](char Next) { return (Next & 0xc0) != 0x80; })
          : Before.size();
  return {lineColumnAt(Text, Offset).Line,
          static_cast<uint32_t>(Characters + 1)};
}

/// It ends at \p Limit, or with the code on its line if that is sooner.
json::Object location(const Sources &Texts, const Location &Where,
                      StringRef Function, size_t Limit = StringRef::npos) {
  StringRef Text = Texts.original(Where.Path);
  LineColumn At = positionAt(Text, Where.Offset);
  LineColumn End = positionAt(
      Text,
      Where.Offset +
          Text.slice(Where.Offset, Limit).split('\n').first.rtrim().size());
  return json::Object{
      {"physicalLocation",
       json::Object{{"artifactLocation", artifact(Where.File)},
                    {"region", json::Object{{"startLine", At.Line},
                                            {"startColumn", At.Column},
                                            {"endLine", End.Line},
                                            {"endColumn", End.Column}}}}},
      {"logicalLocations",
       json::Array{
           json::Object{{"name", asUnicode(Function)}, {"kind", "function"}}}}};
}

json::Object codeFlow(const Sources &Texts, const ReportedBug &Bug) {
  json::Array Steps;
  for (const TraceStep &Step : Bug.Trace) {
    json::Object Where = location(Texts, Step.Where.shown(), Step.Function);
    Where["message"] = message(Step.Message);
    Steps.push_back(json::Object{{"location", std::move(Where)},
                                 {"nestingLevel", Step.Depth}});
  }
  return json::Object{{"threadFlows", json::Array{json::Object{
                                          {"locations", std::move(Steps)}}}}};
}

/// In characters where the file has them, else in bytes.
json::Object replacement(StringRef Text, bool IsText, const Replacement &One) {
  if (!IsText)
    return json::Object{
        {"deletedRegion",
         json::Object{{"byteOffset", One.Range.Begin},
                      {"byteLength", One.Range.End - One.Range.Begin}}},
        {"insertedContent", json::Object{{"binary", encodeBase64(One.Text)}}}};
  LineColumn Begin = positionAt(Text, One.Range.Begin);
  LineColumn End = positionAt(Text, One.Range.End);
  return json::Object{
      {"deletedRegion", json::Object{{"startLine", Begin.Line},
                                     {"startColumn", Begin.Column},
                                     {"endLine", End.Line},
                                     {"endColumn", End.Column}}},
      {"insertedContent", json::Object{{"text", One.Text}}}};
}

json::Object fix(const Report &Results, const Sources &Texts,
                 const ValidatedPatch &Patch) {
  json::Array Changes;
  for (const auto &[Path, Edit] : Patch.Edits) {
    StringRef Text = Texts.original(Path);
    bool IsText = json::isUTF8(Text) && all_of(Edit, [](const auto &One) {
                    return json::isUTF8(One.Text);
                  });
    json::Array Replacements;
    for (const Replacement &One : Edit)
      Replacements.push_back(replacement(Text, IsText, One));
    Changes.push_back(json::Object{
        {"artifactLocation", artifact(relativePath(Path, Results.Root))},
        {"replacements", std::move(Replacements)}});
  }
  return json::Object{{"description", message(Patch.Effect)},
                      {"artifactChanges", std::move(Changes)}};
}

json::Object assumption(const Assumption &Guess) {
  json::Object Made{{"rule", textOf(Guess.Rule).Name},
                    {"question", asUnicode(Guess.Question)}};
  if (!Guess.Declaration.empty())
    Made["declaration"] = asUnicode(Guess.Declaration);
  return Made;
}

/// For the property bag. SARIF cannot mark one of `fixes` as unsure, and some
/// consumers apply them all.
json::Array suggestions(const ReportedBug &Bug) {
  json::Array All;
  for (const BugPlace &Site : Bug.Sites)
    for (const ValidatedPatch &Edit : Site.Suggested.Edits) {
      json::Array Guesses;
      for (const Assumption &One : Edit.Assumptions)
        Guesses.push_back(assumption(One));
      json::Object Made{{"site", Site.Id},
                        {"effect", asUnicode(Edit.Effect)},
                        {"diff", asUnicode(Edit.Diff)},
                        {"withheld", Site.Suggested.areWithheld()},
                        {"assumptions", std::move(Guesses)}};
      if (!json::isUTF8(Edit.Diff))
        Made["diffBase64"] = encodeBase64(Edit.Diff);
      All.push_back(std::move(Made));
    }
  return All;
}

/// A link in a message to \p Line, which it adds to \p Related: a viewer may
/// show no property, and no location that is not linked.
std::string linkToLine(const Sources &Texts, const Location &Line,
                       StringRef Words, StringRef Remark,
                       json::Array &Related) {
  json::Object Where = location(Texts, Line, "");
  Where.erase("logicalLocations");
  Where["id"] = static_cast<int64_t>(Related.size());
  Where["message"] = message(Remark);
  Related.push_back(std::move(Where));
  return ("[" + Words + "](" + Twine(Related.size() - 1) + ")").str();
}

/// What the result's message says of the rules that hold it back.
std::string nameHoldingRules(const Sources &Texts, const ReportedBug &Bug,
                             json::Array &Related) {
  std::string Text;
  for (const HoldingRule &One : Bug.HeldBack) {
    FindingRuleText Rule = textOf(One.Rule);
    Text += "\nHeld back by " +
            linkToLine(Texts, One.Where.shown(), Rule.Name,
                       Rule.Name.str() + " applies here", Related) +
            ": " + withoutSyntax((Rule.Reason + " " + Rule.Remedy).str());
  }
  return Text;
}

json::Array holdingRules(const ReportedBug &Bug) {
  json::Array All;
  for (const HoldingRule &One : Bug.HeldBack) {
    FindingRuleText Text = textOf(One.Rule);
    All.push_back(json::Object{
        {"rule", Text.Name}, {"reason", Text.Reason}, {"remedy", Text.Remedy}});
  }
  return All;
}

/// What the result's message says of each site's best suggestion. It links to
/// the lines behind each question.
std::string askQuestions(const Report &Results, const Sources &Texts,
                         const ReportedBug &Bug, json::Array &Related) {
  std::string Text;
  auto Link = [&](const Location &Line, StringRef Words, StringRef Remark) {
    Text += linkToLine(Texts, Line, Words, Remark, Related);
  };
  std::set<StringRef> Told;
  for (const BugPlace &Site : Bug.Sites) {
    if (Site.Suggested.Edits.empty() ||
        Told.count(Site.Suggested.SharedWith) != 0)
      continue;
    Told.insert(Site.Id);
    const ValidatedPatch &Best = Site.Suggested.Edits.front();
    Text += "\nA suggestion, which is not proved, " +
            withoutSyntax(Best.Effect) + ".";
    for (const Assumption &One : Best.Assumptions) {
      std::vector<Location> Lines = linesBehind(One, Results.Root, Texts);
      Text += " ";
      Link(Lines[0], "Confirm", "confirm: " + One.Question);
      Text += ": " + withoutSyntax(One.Question);
      for (const Location &Line : drop_begin(Lines)) {
        Text += " ";
        Link(Line, "line " + utostr(Line.Position.Line),
             "this bears on the question");
      }
      if (!One.Declaration.empty())
        Text += "\nTo confirm it for good, add to .heapmend.yaml:\n" +
                withoutSyntax(StringRef(One.Declaration).rtrim()) + "\n";
    }
  }
  return Text;
}

json::Object result(const Report &Results, const Sources &Texts,
                    const ReportedBug &Bug) {
  const Location &Shown = Bug.Where.shown();
  json::Object Result{
      {"ruleId", Bug.Kind},
      {"ruleIndex", &wordsForKind(Bug.Kind) - kindsInWords().data()},
      {"level", "warning"},
      {"locations", json::Array{location(Texts, Shown, Bug.Function,
                                         Bug.Where.Presumed ? StringRef::npos
                                                            : Bug.EndOffset)}},
      {"codeFlows", json::Array{codeFlow(Texts, Bug)}},
      {"fingerprints", json::Object{{"heapmendId/v1", Bug.Id}}},
      {"partialFingerprints",
       json::Object{
           {"heapmendId/v1", Bug.Id},
           {"primaryLocationLineHash",
            hashOfLine(Texts.original(Shown.Path), Shown.Position.Line)}}}};
  json::Array Related;
  for (const BugPlace &Site : Bug.otherSites()) {
    json::Object Where = location(Texts, Site.Where.shown(), Bug.Function);
    Where["message"] = message(Site.describe());
    Related.push_back(std::move(Where));
  }
  if (Bug.Where.Presumed) {
    json::Object Where =
        location(Texts, Bug.Where, Bug.Function, Bug.EndOffset);
    Where["message"] = message("it is compiled from here");
    Related.push_back(std::move(Where));
  }
  std::string Text =
      withoutSyntax(Bug.Message + " in '" + Bug.Function + "'" +
                    (Bug.Foreign ? "; " + Bug.Foreign->Description : ""));
  Text += nameHoldingRules(Texts, Bug, Related);
  Text += askQuestions(Results, Texts, Bug, Related);
  if (std::optional<RunVerdict> Verdict = verdictOn(Results, Bug))
    Text +=
        withoutSyntax("\nIts fix is " + verdictInWords(Results, Verdict) + ".");
  Result["message"] = json::Object{{"text", std::move(Text)}};
  if (!Related.empty())
    Result["relatedLocations"] = std::move(Related);
  json::Object Properties{{"needsFailedAllocation", Bug.NeedsFailedAllocation}};
  if (Bug.isHeldBack()) {
    // Too little is known to decide (3.27.9), and only a failure has a level
    // (3.27.10).
    Result["kind"] = "open";
    Result["level"] = "none";
    Properties["heldBack"] = holdingRules(Bug);
  }
  if (Bug.Foreign)
    Properties["foreign"] = Bug.Foreign->Kind;
  if (const ValidatedPatch *Patch = Bug.withheldPatch())
    Properties["withheldDiff"] = asUnicode(Patch->Diff);
  if (json::Array Unproved = suggestions(Bug); !Unproved.empty())
    Properties["suggestions"] = std::move(Unproved);
  const RepairResult &Repair = Bug.Repair;
  json::Array Fixes;
  // A fix that two results shared could be applied twice.
  for (const ValidatedPatch &Patch : Repair.Patches)
    if (!Patch.Edits.empty() && Repair.FixedWith == NoId)
      Fixes.push_back(fix(Results, Texts, Patch));
  if (!Fixes.empty())
    Result["fixes"] = std::move(Fixes);
  else if (Repair.FixedWith != NoId)
    Properties["fixedWith"] = Results.Bugs[Repair.FixedWith].Id;
  else if (!Repair.Patches.empty())
    Properties["diff"] = asUnicode(Repair.Patches[0].Diff);
  else if (Results.HasRepairs && !Bug.isRepaired())
    Properties["unrepaired"] = asUnicode(Repair.Unrepaired);
  if (std::optional<json::Object> Runs = verificationAsJson(Results, Bug))
    Properties["verification"] = std::move(*Runs);
  Result["properties"] = std::move(Properties);
  return Result;
}

json::Object tool() {
  json::Array Described;
  for (const KindInWords &One : kindsInWords())
    Described.push_back(json::Object{
        {"id", One.Name},
        {"shortDescription", message(One.Summary)},
        {"fullDescription", message(One.Description)},
        {"help",
         message(std::string(One.Advice) +
                 " `heapmend repair` proposes a patch. A comment with "
                 "`heapmend-ignore` on the statement hides the report.")},
        {"defaultConfiguration", json::Object{{"level", "warning"}}},
        {"properties",
         json::Object{{"tags", json::Array{std::string("external/cwe/cwe-") +
                                           One.Weakness}}}}});
  return json::Object{
      {"driver", json::Object{{"name", "heapmend"},
                              {"version", HEAPMEND_VERSION},
                              {"rules", std::move(Described)}}}};
}

json::Object invocation(const Report &Results) {
  json::Array Notices;
  for (const Gap &One : Results.Gaps)
    if (One.Kind != Gap::Form::Approximated)
      Notices.push_back(json::Object{
          {"level", One.isMissing()                        ? "error"
                    : One.Matters == Gap::Weight::Accepted ? "warning"
                                                           : "note"},
          {"message", message(One.describe())},
          {"locations",
           json::Array{json::Object{
               {"physicalLocation",
                json::Object{{"artifactLocation", artifact(One.File)}}}}}}});
  if (Results.Findings)
    for (const AnsweredHint &One : *Results.Findings)
      Notices.push_back(json::Object{
          {"level", "note"},
          {"message", message(describeHint(One.Given) + ": " +
                              describeAnswer(answerOf(Results, One)) +
                              fateInWords(One.Fate))}});
  return json::Object{{"executionSuccessful", !Results.isIncomplete()},
                      {"toolExecutionNotifications", std::move(Notices)}};
}

} // namespace

void writeSarif(raw_ostream &Out, const Report &Results, const Sources &Texts) {
  json::Array Found;
  for (const ReportedBug &Bug : Results.Bugs)
    Found.push_back(result(Results, Texts, Bug));
  std::string Base =
      "file://" + uriOf(StringRef(Results.Root).rtrim('/')) + "/";
  json::Object Run{
      {"tool", tool()},
      {"invocations", json::Array{invocation(Results)}},
      {"originalUriBaseIds",
       json::Object{{RootName, json::Object{{"uri", std::move(Base)}}}}},
      {"columnKind", "unicodeCodePoints"},
      {"results", std::move(Found)}};
  if (std::optional<json::Object> Runs = verificationAsJson(Results))
    Run["properties"] = json::Object{{"verification", std::move(*Runs)}};
  json::Object Log{{"$schema", Schema},
                   {"version", "2.1.0"},
                   {"runs", json::Array{std::move(Run)}}};
  Out << formatv("{0:2}\n", json::Value(std::move(Log)));
}

} // namespace heapmend

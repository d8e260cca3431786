#include "llvm/Support/JSON.h"
#include "Report/Answers.h"
#include "Report/CommitMessage.h"
#include "Report/Documents.h"
#include "Support/Paths.h"
#include "Support/Stages.h"
#include "llvm/Support/Base64.h"

using namespace llvm;

namespace heapmend {
namespace {

void writeText(json::OStream &Out, StringRef Key, StringRef Text) {
  Out.attribute(Key, asUnicode(Text));
}

void writeCount(json::OStream &Out, StringRef Key, size_t Count) {
  Out.attribute(Key, static_cast<int64_t>(Count));
}

void writePosition(json::OStream &Out, const Location &Where) {
  writeCount(Out, "line", Where.Position.Line);
  writeCount(Out, "column", Where.Position.Column);
}

void writeLocation(json::OStream &Out, const Location &Where,
                   StringRef Function) {
  writeText(Out, "file", Where.File);
  writeText(Out, "function", Function);
  writePosition(Out, Where);
  if (Where.Presumed)
    Out.attributeObject("source", [&] {
      writeText(Out, "file", Where.Presumed->File);
      writePosition(Out, *Where.Presumed);
    });
}

void writeSteps(json::OStream &Out, StringRef Key, ArrayRef<TraceStep> Steps) {
  Out.attributeArray(Key, [&] {
    for (const TraceStep &Step : Steps)
      Out.object([&] {
        writeLocation(Out, Step.Where, Step.Function);
        writeCount(Out, "depth", Step.Depth);
        writeText(Out, "message", Step.Message);
      });
  });
}

void writeSite(json::OStream &Out, const BugPlace &Site, StringRef Function) {
  writeText(Out, "id", Site.Id);
  writeLocation(Out, Site.Where, Function);
  writeText(Out, "message", Site.Message);
  Out.attribute("needs_failed_allocation", Site.NeedsFailedAllocation);
  if (!Site.Unrepaired.empty())
    writeText(Out, "unrepaired", Site.Unrepaired);
}

void writePatch(json::OStream &Out, const ReportedBug &Bug,
                const ValidatedPatch &Patch, const std::string &Remarks = "") {
  writeText(Out, "diff", Patch.Diff);
  if (!json::isUTF8(Patch.Diff))
    Out.attribute("diff_base64", encodeBase64(Patch.Diff));
  writeText(Out, "effect", Patch.Effect);
  writeText(Out, "commit_message",
            commitSubject(Bug) + "\n\n" + commitBody(Bug, Patch.Effect) +
                Remarks);
  writeCount(Out, "class_size", Patch.ClassSize);
}

void writeLine(json::OStream &Out, const Report &Results,
               const SourceLine &Where) {
  writeText(Out, "file", relativePath(Where.Path, Results.Root));
  writeCount(Out, "line", Where.Line);
}

void writeAssumption(json::OStream &Out, const Report &Results,
                     const Assumption &One) {
  writeText(Out, "rule", textOf(One.Rule).Name);
  writeLine(Out, Results, One.Place);
  writeText(Out, "question", One.Question);
  Out.attributeArray("evidence", [&] {
    for (const SourceLine &Line : One.Evidence)
      Out.object([&] { writeLine(Out, Results, Line); });
  });
  if (!One.Declaration.empty())
    writeText(Out, "declaration", One.Declaration);
}

void writeSuggestionObjects(json::OStream &Out, const Report &Results,
                            const Sources &Texts, const BugPlace &Site) {
  const SiteSuggestions &Own = Site.Suggested;
  for (const ValidatedPatch &Edit : Own.Edits)
    Out.object([&] {
      bool IsBest = &Edit == &Own.Edits.front();
      bool IsShared = IsBest && !Own.SharedWith.empty();
      const ReportedBug &Bug =
          Results.bugOf(IsShared ? Own.SharedWith : Site.Id);
      writePatch(Out, Bug, Edit,
                 commitQuestions(Edit.Assumptions, Results.Root, Texts) +
                     (IsBest && Own.isOneTaken()
                          ? commitVerdict(Results, verdictOn(Results, Bug))
                          : ""));
      writeText(Out, "site", Site.Id);
      Out.attribute("taken", IsBest && Own.isOneTaken());
      if (IsShared)
        writeText(Out, "shared_with", Own.SharedWith);
      Out.attributeArray("assumptions", [&] {
        for (const Assumption &One : Edit.Assumptions)
          Out.object([&] { writeAssumption(Out, Results, One); });
      });
    });
}

void writeHoldingRule(json::OStream &Out, const HoldingRule &One) {
  FindingRuleText Text = textOf(One.Rule);
  writeText(Out, "rule", Text.Name);
  writeText(Out, "file", One.Where.File);
  writeCount(Out, "line", One.Where.Position.Line);
  writeText(Out, "reason", Text.Reason);
  writeText(Out, "remedy", Text.Remedy);
}

void writeCost(json::OStream &Out, const SearchStatistics &Cost) {
  writeCount(Out, "candidates", Cost.Candidates);
  writeCount(Out, "classes", Cost.Classes);
  writeCount(Out, "locally_plausible", Cost.LocallyPlausible);
  writeCount(Out, "validations", Cost.Validations);
}

/// The version, one object per bug, and whatever \p WriteRest adds.
void writeDocument(
    raw_ostream &Stream, ArrayRef<ReportedBug> Bugs,
    function_ref<void(json::OStream &, const ReportedBug &)> WriteOne,
    function_ref<void(json::OStream &)> WriteRest = nullptr) {
  json::OStream Out(Stream, /*IndentSize=*/2);
  Out.object([&] {
    Out.attribute("version", JsonFormatVersion);
    Out.attributeArray("bugs", [&] {
      for (const ReportedBug &Bug : Bugs)
        Out.object([&] {
          writeText(Out, "id", Bug.Id);
          WriteOne(Out, Bug);
        });
    });
    if (WriteRest)
      WriteRest(Out);
  });
  Stream << "\n";
}

void writeBug(json::OStream &Out, const Report &Results, const Sources &Texts,
              const ReportedBug &Bug) {
  writeText(Out, "kind", Bug.Kind);
  writeLocation(Out, Bug.Where, Bug.Function);
  writeText(Out, "message", Bug.Message);
  Out.attribute("needs_failed_allocation", Bug.NeedsFailedAllocation);
  if (Bug.isHeldBack())
    Out.attributeArray("held_back", [&] {
      for (const HoldingRule &One : Bug.HeldBack)
        Out.object([&] { writeHoldingRule(Out, One); });
    });
  if (Bug.Foreign)
    Out.attributeObject("foreign", [&] {
      writeText(Out, "kind", Bug.Foreign->Kind);
      writeText(Out, "description", Bug.Foreign->Description);
    });
  Out.attributeArray("sites", [&] {
    for (const BugPlace &Site : Bug.Sites)
      Out.object([&] { writeSite(Out, Site, Bug.Function); });
  });
  writeSteps(Out, "trace", Bug.Trace);
  if (!Bug.reliance().empty())
    Out.attributeObject("hinted", [&] {
      Out.attribute("presumed", Bug.IsPresumed);
      Out.attribute("lifted_rules", json::Array(namesOf(Bug.Lifted)));
    });
  const RepairResult &Repair = Bug.Repair;
  const ReportedBug &Fixed =
      Repair.FixedWith == NoId ? Bug : Results.Bugs[Repair.FixedWith];
  Out.attributeArray("patches", [&] {
    for (const ValidatedPatch &Patch : Repair.Patches)
      Out.object([&] {
        bool IsTaken = &Patch == &Repair.Patches.front();
        writePatch(Out, Fixed, Patch,
                   IsTaken ? commitVerdict(Results, verdictOn(Results, Fixed))
                           : "");
      });
  });
  Out.attributeArray("suggestions", [&] {
    for (const BugPlace &Site : Bug.Sites)
      if (Site.Suggested.areAvailable())
        writeSuggestionObjects(Out, Results, Texts, Site);
  });
  if (Bug.hasSuggestions(&SiteSuggestions::areWithheld))
    Out.attributeArray("withheld_suggestions", [&] {
      for (const BugPlace &Site : Bug.Sites)
        if (Site.Suggested.areWithheld())
          writeSuggestionObjects(Out, Results, Texts, Site);
    });
  if (const ValidatedPatch *Patch = Bug.withheldPatch())
    Out.attributeObject("withheld_patch",
                        [&] { writePatch(Out, Bug, *Patch); });
  if (Repair.FixedWith != NoId)
    writeText(Out, "fixed_with", Results.Bugs[Repair.FixedWith].Id);
  if (!Bug.isRepaired())
    writeText(Out, "unrepaired",
              Results.HasRepairs ? StringRef(Repair.Unrepaired)
                                 : "`heapmend check` does not repair");
  if (std::optional<json::Object> Runs = verificationAsJson(Results, Bug))
    Out.attribute("verification", std::move(*Runs));
  if (Results.HasRepairs)
    Out.attributeObject("search", [&] { writeCost(Out, Repair.Cost); });
}

void writeInferEntry(json::OStream &Out, const InferEntry &Entry) {
  writeText(Out, "bug_type", Entry.Type);
  writeText(Out, "file", Entry.File);
  Out.attribute("line", Entry.Line);
  writeText(Out, "procedure", Entry.Procedure);
  writeText(Out, "hash", Entry.Hash);
  Out.attribute("confirmed_as", json::Array(Entry.Ids));
  if (Entry.Ids.empty())
    writeText(Out, "unconfirmed", Entry.Unconfirmed);
}

void writeFinding(json::OStream &Out, const Report &Results,
                  const AnsweredHint &One) {
  const Hint &Given = One.Given;
  writeText(Out, "title", Given.Title);
  if (Given.ShownBy != Hint::Source::Person) {
    writeText(Out, "tool", Given.Tool);
    writeText(Out, "log", Given.Log);
    writeCount(Out, "log_line", Given.LogLine);
    writeCount(Out, "reports", Given.Reports);
  }
  if (One.Where)
    writeLocation(Out, *One.Where, One.Function);
  HintAnswer Made = answerOf(Results, One);
  Out.attribute("answer", Made.name());
  Out.attribute("bugs", json::Array(Made.Bugs));
  if (!Made.Reason.empty())
    writeText(Out, "reason", Made.Reason);
  writeSteps(Out, "evidence", One.Evidence);
  if (One.Fate)
    Out.attribute("verification", nameOf(*One.Fate));
}

void writeGap(json::OStream &Out, const Gap &One, StringRef File) {
  writeText(Out, "file", File);
  if (!One.Function.empty())
    writeText(Out, "function", One.Function);
  Out.attribute("accepted", !One.isMissing());
}

void writeCompleteness(json::OStream &Out, const Report &Results) {
  Out.attribute("complete",
                Results.count(Gap::Weight::Harmless) == Results.Gaps.size());
  Out.attributeArray("incomplete", [&] {
    for (const Gap &One : Results.Gaps)
      if (One.Matters != Gap::Weight::Harmless)
        Out.object([&] {
          writeGap(Out, One, One.File);
          writeText(Out, "reason", One.Reason);
        });
  });
  Out.attributeArray("truncated", [&] {
    for (const Gap &One : Results.Gaps)
      if (One.Kind == Gap::Form::Truncated)
        Out.object([&] {
          writeText(Out, "file", One.File);
          writeText(Out, "function", One.Function);
          writeCount(Out, "line", One.Line);
          writeText(Out, "reason", One.Reason);
        });
  });
}

void writeStatistics(json::OStream &Out, const Report &Results) {
  writeCount(Out, "units", Results.Units);
  writeCount(Out, "skipped_units", Results.count(Gap::Form::UnitLeftOut));
  writeCount(Out, "functions", Results.Functions);
  writeCount(Out, "approximated_functions",
             Results.count(Gap::Form::Approximated));
  writeCount(Out, "truncated_functions", Results.count(Gap::Form::Truncated));
  writeCount(Out, "skipped_functions", Results.count(Gap::Form::Skipped));
  writeCount(Out, "ignored_bugs", Results.Ignored);
  writeCount(Out, "baseline_bugs", Results.InBaseline);
  writeCount(Out, "filtered_bugs", Results.Filtered);
  writeCount(Out, "preexisting_bugs", Results.Preexisting);
  if (Results.ListsHeldBack)
    writeCount(Out, "held_back_findings", Results.heldBack().size());
  SearchStatistics Total;
  for (const ReportedBug &Bug : Results.Bugs)
    Total += Bug.Repair.Cost;
  writeCost(Out, Total);
}

void writeStage(json::OStream &Out, const Stage &Timed) {
  Out.attribute("serial_cpu_seconds", Timed.SerialSeconds);
  Out.attributeArray("tasks", [&] {
    for (const Stage::Task &One : Timed.Tasks)
      Out.object([&] {
        Out.attribute("cpu_seconds", One.Seconds);
        if (One.Priority != 0)
          Out.attribute("priority", One.Priority);
        if (!One.Users.empty())
          Out.attribute("users", json::Array(One.Users));
      });
  });
}

} // namespace

std::string asUnicode(StringRef Text) {
  return json::isUTF8(Text) ? Text.str() : json::fixUTF8(Text);
}

void writeBaseline(raw_ostream &Stream, const Report &Results,
                   ArrayRef<ReportedBug> Bugs) {
  // No lines, so that it changes only when the bugs do.
  auto WriteOne = [](json::OStream &Out, const ReportedBug &Bug) {
    writeText(Out, "kind", Bug.Kind);
    writeText(Out, "file", Bug.ProjectFile);
    writeText(Out, "function", Bug.Function);
    writeText(Out, "message", Bug.Message);
  };
  writeDocument(Stream, Bugs, WriteOne, [&](json::OStream &Out) {
    if (Results.count(Gap::Weight::Accepted) != 0)
      Out.attributeArray("incomplete", [&] {
        for (const Gap &One : Results.Gaps)
          if (One.Matters == Gap::Weight::Accepted)
            Out.object([&] {
              writeGap(Out, One, relativePath(One.Path, Results.Top));
            });
      });
  });
}

void writeTimings(raw_ostream &Stream, const Report &Results) {
  auto WriteOne = [](json::OStream &Out, const ReportedBug &Bug) {
    Out.attribute("cpu_seconds", Bug.Repair.Cost.Seconds);
    Out.attribute("search_cpu_seconds", Bug.Repair.Cost.SearchSeconds);
  };
  writeDocument(Stream, Results.Bugs, WriteOne, [](json::OStream &Out) {
    Out.attributeArray("stages", [&] {
      for (const Stage &One : recordedStages())
        Out.object([&] { writeStage(Out, One); });
    });
  });
}

void writeJson(raw_ostream &Stream, const Report &Results,
               const Sources &Texts) {
  auto WriteOne = [&](json::OStream &Out, const ReportedBug &Bug) {
    writeBug(Out, Results, Texts, Bug);
  };
  writeDocument(Stream, Results.Bugs, WriteOne, [&](json::OStream &Out) {
    if (Results.Infer)
      Out.attributeArray("infer", [&] {
        for (const InferEntry &Entry : *Results.Infer)
          Out.object([&] { writeInferEntry(Out, Entry); });
      });
    if (std::optional<json::Object> Runs = verificationAsJson(Results))
      Out.attribute("verification", std::move(*Runs));
    if (Results.Findings)
      Out.attributeArray("findings", [&] {
        for (const AnsweredHint &One : *Results.Findings)
          Out.object([&] { writeFinding(Out, Results, One); });
      });
    writeCompleteness(Out, Results);
    Out.attributeObject("stats", [&] { writeStatistics(Out, Results); });
  });
}

} // namespace heapmend

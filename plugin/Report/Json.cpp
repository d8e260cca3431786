#include "llvm/Support/JSON.h"
#include "Report/Report.h"
#include "llvm/Support/Base64.h"

using namespace llvm;

namespace heapmend {
namespace {

constexpr int JsonFormatVersion = 1;

/// JSON holds Unicode alone, and a source or a path may be in any encoding.
void writeText(json::OStream &Out, StringRef Key, StringRef Text) {
  Out.attribute(Key, json::isUTF8(Text) ? Text.str() : json::fixUTF8(Text));
}

void writeCount(json::OStream &Out, StringRef Key, size_t Count) {
  Out.attribute(Key, static_cast<int64_t>(Count));
}

void writeLocation(json::OStream &Out, const Location &Where,
                   StringRef Function) {
  writeText(Out, "file", Where.File);
  writeText(Out, "function", Function);
  writeCount(Out, "line", Where.Position.Line);
  writeCount(Out, "column", Where.Position.Column);
}

void writePatch(json::OStream &Out, const ReportedPatch &Patch) {
  writeText(Out, "diff", Patch.Diff);
  if (!json::isUTF8(Patch.Diff))
    Out.attribute("diff_base64", encodeBase64(Patch.Diff));
  writeText(Out, "effect", Patch.Effect);
  writeCount(Out, "class_size", Patch.ClassSize);
}

void writeBug(json::OStream &Out, const ReportedBug &Bug) {
  writeText(Out, "id", Bug.Id);
  writeText(Out, "kind", Bug.Kind);
  writeLocation(Out, Bug.Where, Bug.Function);
  writeText(Out, "message", Bug.Message);
  Out.attributeArray("trace", [&] {
    for (const TraceStep &Step : Bug.Trace)
      Out.object([&] {
        writeLocation(Out, Step.Where, Step.Function);
        writeCount(Out, "depth", Step.Depth);
        writeText(Out, "message", Step.Message);
      });
  });
  Out.attributeArray("patches", [&] {
    for (const ReportedPatch &Patch : Bug.Patches)
      Out.object([&] { writePatch(Out, Patch); });
  });
  if (!Bug.FixedWith.empty())
    writeText(Out, "fixed_with", Bug.FixedWith);
  if (Bug.Patches.empty())
    writeText(Out, "unrepaired",
              Bug.Unrepaired.empty() ? "`heapmend check` does not repair"
                                     : StringRef(Bug.Unrepaired));
}

void writeStatistics(json::OStream &Out, const Report &Results) {
  writeCount(Out, "units", Results.Units);
  writeCount(Out, "skipped_units", Results.count(Gap::Form::UnitLeftOut));
  writeCount(Out, "functions", Results.Functions);
  writeCount(Out, "approximated_functions",
             Results.count(Gap::Form::Approximated));
  writeCount(Out, "truncated_functions", Results.count(Gap::Form::Truncated));
  writeCount(Out, "skipped_functions", Results.count(Gap::Form::Skipped));
  writeCount(Out, "candidates", Results.Search.Candidates);
  writeCount(Out, "classes", Results.Search.Classes);
  writeCount(Out, "locally_plausible", Results.Search.LocallyPlausible);
  writeCount(Out, "validations", Results.Search.Validations);
}

} // namespace

void writeJson(raw_ostream &Stream, const Report &Results) {
  json::OStream Out(Stream, /*IndentSize=*/2);
  Out.object([&] {
    Out.attribute("version", JsonFormatVersion);
    Out.attributeArray("bugs", [&] {
      for (const ReportedBug &Bug : Results.Bugs)
        Out.object([&] { writeBug(Out, Bug); });
    });
    Out.attributeObject("stats", [&] { writeStatistics(Out, Results); });
  });
  Stream << "\n";
}

} // namespace heapmend

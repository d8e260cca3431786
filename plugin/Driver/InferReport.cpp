#include "Driver/InferReport.h"
#include "Driver/TextFile.h"
#include "Support/Failure.h"
#include "Support/Paths.h"
#include "Support/Words.h"
#include "llvm/ADT/StringSwitch.h"

using namespace llvm;

namespace heapmend {
namespace {

/// Infer tells neither a double free from a use after free, nor, in all its
/// versions, a lost descriptor from lost memory.
enum class Sort : uint8_t { Leak, Null, Stale, Other };

Sort sortOfType(StringRef Type) {
  Type.consume_back("_LATENT");
  if (!Type.consume_front("PULSE_"))
    Type.consume_front("BIABDUCTION_");
  return StringSwitch<Sort>(Type)
      .Case("MEMORY_LEAK_C", Sort::Leak)
      .Case("MEMORY_LEAK", Sort::Leak)
      .Case("RESOURCE_LEAK", Sort::Leak)
      .Case("NULLPTR_DEREFERENCE", Sort::Null)
      .Case("NULL_DEREFERENCE", Sort::Null)
      .Case("COMPARED_TO_NULL_AND_DEREFERENCED", Sort::Null)
      .Case("USE_AFTER_FREE", Sort::Stale)
      .Default(Sort::Other);
}

Sort sortOfKind(StringRef Kind) {
  return endsWith(Kind, "-leak")   ? Sort::Leak
         : endsWith(Kind, "-free") ? Sort::Stale
                                   : Sort::Null;
}

/// Infer's paths start at a root of its own, perhaps on another machine.
bool isSameFile(StringRef Theirs, StringRef Path, StringRef Root) {
  while (Theirs.consume_front("./") || Theirs.consume_front("../")) {
  }
  return Theirs == Path || endsWith(Path, ("/" + Theirs).str()) ||
         (startsWith(Theirs, "/") &&
          endsWith(Theirs, "/" + relativePath(Path, Root)));
}

/// 0 for another bug. The two analysers may show one bug in different callers,
/// and a leak at different ends of its last stretch.
unsigned likeness(const InferBug &Theirs, const ReportedBug &Ours,
                  StringRef Root) {
  const InferEntry &Entry = Theirs.Entry;
  if (sortOfType(Entry.Type) != sortOfKind(Ours.Kind))
    return 0;
  auto Visits = [&](int64_t Line) {
    return any_of(Theirs.Visits, [&](const auto &One) {
      return One.second == Line && isSameFile(One.first, Ours.Where.Path, Root);
    });
  };
  int64_t Line = Ours.Where.Position.Line;
  if (Entry.Procedure != Ours.Function ||
      !isSameFile(Entry.File, Ours.Where.Path, Root))
    return Visits(Ours.OriginLine) && Visits(Line);
  bool HasTrace = Theirs.Visits.size() > 1;
  bool IsLeak = sortOfKind(Ours.Kind) == Sort::Leak;
  if (HasTrace && Visits(Ours.OriginLine))
    return 3 + (!IsLeak && Entry.Line == Line);
  // The trace of a leak names its allocation, so this is another object.
  if (IsLeak && HasTrace)
    return 0;
  return Entry.Line == Line
             ? 2
             : IsLeak && Ours.OriginLine <= Entry.Line && Entry.Line <= Line;
}

std::string whyUnconfirmed(const InferEntry &Entry, const Program &Linked,
                           ArrayRef<ProcedureId> Shown, const Report &Results) {
  if (sortOfType(Entry.Type) == Sort::Other)
    return "heapmend does not look for this type";
  const ProcedureId *Own = find_if(Shown, [&](ProcedureId Id) {
    return Linked[Id].Name == Entry.Procedure &&
           isSameFile(Entry.File, Linked.fileOf(Id).Path, Results.Root);
  });
  if (Own == Shown.end())
    return "that function of that file is not captured, or is excluded";
  for (const Gap &One : Results.Gaps)
    if (One.Kind != Gap::Form::Approximated &&
        One.Function == Entry.Procedure &&
        One.File == relativePath(Linked.fileOf(*Own).Path, Results.Root))
      return "the function was not analysed in full: " + One.Reason;
  return endsWith(Entry.Type, "_LATENT")
             ? "it is latent, and no captured caller brings it about"
             : "heapmend has no path to it";
}

} // namespace

Expected<std::vector<InferBug>> readInferReport(StringRef Path) {
  Expected<json::Value> Parsed = readJsonFile(Path);
  if (!Parsed)
    return Parsed.takeError();
  if (!Parsed->getAsArray())
    return failure(Path + ": not Infer's report.json, which is a list of bugs");
  std::vector<InferBug> Bugs;
  for (const json::Value &Listed : *Parsed->getAsArray()) {
    InferBug &New = Bugs.emplace_back();
    InferEntry &Entry = New.Entry;
    json::Path::Root Top("bug");
    json::ObjectMapper Fields(Listed, Top);
    if (!Fields || !Fields.map("bug_type", Entry.Type) ||
        !Fields.map("file", Entry.File) || !Fields.map("line", Entry.Line) ||
        !Fields.map("procedure", Entry.Procedure) ||
        !Fields.mapOptional("hash", Entry.Hash) ||
        !Fields.mapOptional("suppressed", New.IsSuppressed))
      return failure(Path + ": entry " + Twine(Bugs.size()) + ": " +
                     toString(Top.getError()));
    New.Visits.emplace_back(Entry.File, Entry.Line);
    if (const json::Array *Trace = Listed.getAsObject()->getArray("bug_trace"))
      for (const json::Value &Item : *Trace)
        if (const json::Object *Step = Item.getAsObject();
            Step && Step->getInteger("line_number"))
          New.Visits.emplace_back(textAt(*Step, "filename"),
                                  *Step->getInteger("line_number"));
  }
  return Bugs;
}

std::vector<InferEntry> confirmInferBugs(ArrayRef<InferBug> Theirs,
                                         ArrayRef<ReportedBug> Bugs,
                                         const Program &Linked,
                                         ArrayRef<ProcedureId> Shown,
                                         const Report &Results) {
  std::vector<InferEntry> Entries;
  for (const InferBug &One : Theirs) {
    InferEntry &Entry = Entries.emplace_back(One.Entry);
    if (One.IsSuppressed) {
      Entry.Unconfirmed = "it is suppressed in Infer";
      continue;
    }
    // Infer reports one exit for an object that is lost at several.
    unsigned Best = 1;
    for (const ReportedBug &Ours : Bugs) {
      unsigned Score = likeness(One, Ours, Results.Root);
      if (Score > Best)
        Entry.Ids.clear();
      Best = std::max(Best, Score);
      if (Score == Best)
        Entry.Ids.push_back(Ours.Id);
    }
    if (Entry.Ids.empty())
      Entry.Unconfirmed = whyUnconfirmed(Entry, Linked, Shown, Results);
  }
  return Entries;
}

} // namespace heapmend

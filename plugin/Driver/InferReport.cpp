#include "Driver/InferReport.h"
#include "Driver/TextFile.h"
#include "Support/Failure.h"
#include "Support/Paths.h"
#include "Support/Words.h"
#include "Triage/Hints/Readers/Json.h"

using namespace llvm;

namespace heapmend {
namespace {

bool isOfKind(StringRef Type, StringRef Kind) {
  return any_of(kindsOfInferType(Type),
                [&](BugKind One) { return Kind == nameOf(One); });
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
  if (!isOfKind(Entry.Type, Ours.Kind))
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
  bool IsLeak = endsWith(Ours.Kind, "-leak");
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
  if (kindsOfInferType(Entry.Type).empty())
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
  Expected<std::vector<InferIssue>> Issues = readInferIssues(*Parsed);
  if (!Issues)
    return failure(Path + ": " + toString(Issues.takeError()));
  std::vector<InferBug> Bugs;
  for (const InferIssue &Issue : *Issues) {
    const StackFrame &Place = Issue.Finding.Place;
    InferBug &New = Bugs.emplace_back();
    New.Entry.Type = Issue.Finding.Rule;
    New.Entry.File = Place.File;
    New.Entry.Procedure = Place.Function;
    New.Entry.Hash = Issue.Hash;
    New.Entry.Line = Place.Line;
    New.IsSuppressed = Issue.IsSuppressed;
    New.Visits.emplace_back(Place.File, Place.Line);
    for (const AnalyserEvent &Step : Issue.Finding.Path)
      New.Visits.emplace_back(Step.Place.File, Step.Place.Line);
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

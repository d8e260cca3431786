// Infer's report.json.

#include "Support/Failure.h"
#include "Triage/Hints/Readers/Json.h"
#include "Triage/Hints/Readers/Lines.h"
#include "llvm/Support/JSON.h"

using namespace llvm;

namespace heapmend {
namespace {

/// Infer writes -1 for a line or a column that it does not know.
uint32_t inferPosition(const json::Object &In, StringRef Key) {
  auto Found = In.getInteger(Key);
  return Found && *Found > 0 && *Found <= UINT32_MAX ? *Found : 0;
}

std::vector<AnalyserEvent> inferTrace(const json::Object &Entry) {
  std::vector<AnalyserEvent> Path;
  if (const json::Array *Trace = Entry.getArray("bug_trace"))
    for (const json::Value &Item : *Trace)
      if (const json::Object *Step = Item.getAsObject();
          Step && Step->getInteger("line_number")) {
        AnalyserEvent &New = Path.emplace_back();
        New.Place.Line = inferPosition(*Step, "line_number");
        New.Place.Column = inferPosition(*Step, "column_number");
        if (auto File = Step->getString("filename"))
          New.Place.File = File->str();
        if (auto Message = Step->getString("description"))
          New.Message = Message->str();
      }
  return Path;
}

/// The older analysis tells of an origin only in its message, by its line.
void addOriginInMessage(StringRef Message,
                        std::initializer_list<StringRef> Leads,
                        const StackFrame &Place, CallStack &Origin) {
  for (StringRef Lead : Leads)
    if (StringRef Rest = Message;
        Origin.empty() && skipPast(Rest, Lead) && skipPast(Rest, "line "))
      if (uint32_t Line = 0; !Rest.consumeInteger(10, Line))
        Origin = {{Place.Function, Place.File, Line, 0}};
}

} // namespace

Expected<std::vector<InferIssue>> readInferIssues(const json::Value &Report) {
  if (!Report.getAsArray())
    return failure("not Infer's report.json, which is a list of bugs");
  std::vector<InferIssue> Issues;
  for (const json::Value &Listed : *Report.getAsArray()) {
    InferIssue &New = Issues.emplace_back();
    AnalyserFinding &Finding = New.Finding;
    int64_t Line = 0;
    json::Path::Root Top("bug");
    json::ObjectMapper Fields(Listed, Top);
    if (!Fields || !Fields.map("bug_type", Finding.Rule) ||
        !Fields.map("file", Finding.Place.File) || !Fields.map("line", Line) ||
        !Fields.map("procedure", Finding.Place.Function) ||
        !Fields.mapOptional("hash", New.Hash) ||
        !Fields.mapOptional("suppressed", New.IsSuppressed))
      return failure("entry " + Twine(Issues.size()) + ": " +
                     toString(Top.getError()));
    const json::Object &Entry = *Listed.getAsObject();
    Finding.Tool = "Infer";
    Finding.Place.Line = inferPosition(Entry, "line");
    Finding.Place.Column = inferPosition(Entry, "column");
    if (auto Message = Entry.getString("qualifier"))
      Finding.Message = Message->str();
    Finding.Path = inferTrace(Entry);
  }
  return Issues;
}

Expected<size_t> readInfer(const json::Value &Report, std::vector<Hint> &Into) {
  Expected<std::vector<InferIssue>> Issues = readInferIssues(Report);
  if (!Issues)
    return Issues.takeError();
  for (size_t Index = 0; Index < Issues->size(); ++Index) {
    const AnalyserFinding &Finding = (*Issues)[Index].Finding;
    if ((*Issues)[Index].IsSuppressed)
      continue;
    Hint &New = Into.emplace_back(hintOf(Finding));
    New.LogLine = Index;
    addOriginInMessage(Finding.Message,
                       {"last assigned", "dynamically allocated", "acquired"},
                       Finding.Place, New.Allocation);
    addOriginInMessage(Finding.Message, {"was freed"}, Finding.Place,
                       New.Release);
  }
  return Issues->size();
}

} // namespace heapmend

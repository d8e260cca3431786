#include "Triage/Hints/Logs.h"
#include "Support/Failure.h"
#include "Triage/Hints/Readers/Readers.h"
#include "Triage/Hints/Readers/Stacks.h"
#include "llvm/ADT/StringMap.h"

using namespace llvm;

namespace heapmend {
namespace {

/// An analyser's path is left out: two ways to one fault are one finding.
std::string identityOf(const Hint &One) {
  std::string Key = One.Kinds.empty() ? One.Title : One.Pointer;
  // GCC reports a lost stream as lost memory too.
  if (!One.Kinds.empty())
    Key += isLeak(One.Kinds.front()) ? 'L'
                                     : char('0' + unsigned(One.Kinds.front()));
  // With no file, nothing shows that two are the same.
  if (One.ShownBy == Hint::Source::Analyser && One.Allocation.empty() &&
      (One.Fault.empty() || One.Fault.front().File.empty()))
    Key += One.Log + std::to_string(One.LogLine);
  for (const CallStack *Stack : {&One.Fault, &One.Release, &One.Allocation}) {
    Key += '\n';
    for (const StackFrame &Frame : *Stack) {
      Key += placeOf(Frame) + '\t';
      // libFuzzer calls its target from several places.
      if (Frame.Function == "LLVMFuzzerTestOneInput")
        break;
    }
  }
  return Key;
}

/// The optimiser names its copies of a function such as `parse.constprop.0`.
void restoreFunctionNames(Hint &One) {
  for (CallStack *Stack : {&One.Fault, &One.Release, &One.Allocation})
    for (StackFrame &Frame : *Stack)
      for (const char *Suffix :
           {".part.", ".constprop.", ".isra.", ".cold", ".lto_priv.", ".llvm."})
        if (size_t At = Frame.Function.find(Suffix); At != std::string::npos)
          Frame.Function.resize(At);
}

/// By functions and files, as far as both go, since tools cut stacks short.
bool isSameCallChain(const CallStack &Before, const CallStack &After) {
  std::vector<const StackFrame *> Old = programFrames(Before);
  std::vector<const StackFrame *> New = programFrames(After);
  auto Agree = [](StringRef A, StringRef B) {
    return A.empty() || B.empty() || A == B;
  };
  for (size_t Index = 0; Index < Old.size() && Index < New.size(); ++Index)
    if (!Agree(Old[Index]->Function, New[Index]->Function) ||
        !Agree(baseNameOf(Old[Index]->File), baseNameOf(New[Index]->File)))
      return false;
  return Old.empty() == New.empty();
}

} // namespace

void foldRepeats(std::vector<Hint> &Hints) {
  StringMap<size_t> Seen;
  std::vector<Hint> Kept;
  for (Hint &One : Hints) {
    auto [Entry, IsNew] = Seen.try_emplace(identityOf(One), Kept.size());
    if (IsNew) {
      Kept.push_back(std::move(One));
      continue;
    }
    Hint &First = Kept[Entry->second];
    First.Reports += One.Reports;
    for (BugKind Kind : One.Kinds)
      if (!is_contained(First.Kinds, Kind))
        First.Kinds.push_back(Kind);
    if (First.IsIndirectLeak && !One.IsIndirectLeak) {
      First.IsIndirectLeak = false;
      First.Title = One.Title;
    }
  }
  Hints = std::move(Kept);
}

Expected<LogContents> readLog(StringRef Text, StringRef Name) {
  LogContents Read;
  std::string Plain = plainText(Text);
  std::vector<std::vector<PrintedLine>> Writers = linesByWriter(Plain);
  for (std::vector<PrintedLine> &Lines : Writers) {
    if (Error Malformed = readJsonReports(Lines, Read))
      return failure(Name + ": " + toString(std::move(Malformed)));
    for (auto *Reader : {readSanitizers, readValgrindText, readValgrindXml,
                         readCoverity, readWarnings})
      Reader(Lines, Read);
  }
  // Beside the sanitizer's own report, a summary of it adds nothing.
  if (Read.Hints.empty())
    for (const std::vector<PrintedLine> &Lines : Writers)
      readClusterFuzz(Lines, Read);
  stable_sort(Read.Hints, [](const Hint &A, const Hint &B) {
    return A.LogLine < B.LogLine;
  });
  for (Hint &One : Read.Hints) {
    One.Log = Name.str();
    restoreFunctionNames(One);
  }
  foldRepeats(Read.Hints);
  Read.HasReport |= !Read.Hints.empty();
  return Read;
}

Expected<std::vector<Hint>> readHints(StringRef Text, StringRef Name) {
  Expected<LogContents> Read = readLog(Text, Name);
  if (!Read)
    return Read.takeError();
  return std::move(Read->Hints);
}

bool isSameFinding(const Hint &Before, const Hint &After) {
  auto IsShared = [&](BugKind Kind) { return is_contained(After.Kinds, Kind); };
  if (Before.Kinds.empty() ? !After.Kinds.empty() || Before.Title != After.Title
                           : none_of(Before.Kinds, IsShared))
    return false;
  if (!Before.Pointer.empty() && !After.Pointer.empty() &&
      Before.Pointer != After.Pointer)
    return false;
  if (Before.Fault.empty() || After.Fault.empty())
    return isSameCallChain(Before.Allocation, After.Allocation);
  return isSameCallChain(Before.Fault, After.Fault);
}

} // namespace heapmend

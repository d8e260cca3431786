// The summary in an OSS-Fuzz issue, which names three functions and no lines.

#include "Support/Words.h"
#include "Triage/Hints/Readers/Readers.h"

using namespace llvm;

namespace heapmend {
namespace {

std::vector<BugKind> kindsOfCrashType(StringRef Type) {
  if (Type == "Direct-leak" || Type == "Indirect-leak")
    return {BugKind::MemoryLeak};
  if (Type == "Heap-use-after-free")
    return {BugKind::UseAfterFree};
  if (Type == "Heap-double-free")
    return {BugKind::DoubleFree};
  if (Type == "Null-dereference")
    return {BugKind::NullDereference};
  return {};
}

CallStack crashState(ArrayRef<PrintedLine> Lines) {
  CallStack Stack;
  for (const PrintedLine &Line : Lines.take_front(3)) {
    // Only a C++ name has spaces.
    if (Line.Text.contains(' ') && !Line.Text.contains("::"))
      break;
    Stack.emplace_back().Function = Line.Text.str();
  }
  return Stack;
}

} // namespace

void readClusterFuzz(ArrayRef<PrintedLine> Lines, LogContents &Into) {
  for (size_t Index = 0; Index < Lines.size(); ++Index) {
    StringRef Type = Lines[Index].Text;
    if (!Type.consume_front_insensitive("Crash Type: "))
      continue;
    // The address may come between.
    ArrayRef<PrintedLine> Rest = Lines.drop_front(Index + 1);
    if (!Rest.empty() && startsWith(Rest.front().Text, "Crash Address:"))
      Rest = Rest.drop_front();
    if (Rest.empty() || !Rest.front().Text.equals_insensitive("Crash State:"))
      continue;
    Hint &New = Into.Hints.emplace_back();
    New.Tool = "OSS-Fuzz";
    New.Title = Type.split(" READ").first.split(" WRITE").first.str();
    New.Kinds = kindsOfCrashType(New.Title);
    New.IsIndirectLeak = New.Title == "Indirect-leak";
    New.LogLine = Lines[Index].Number;
    (endsWith(New.Title, "-leak") ? New.Allocation : New.Fault) =
        crashState(Rest.drop_front());
  }
}

} // namespace heapmend

#include "Driver/Verification/RunFindings.h"
#include "Rewrite/Diff.h"
#include "Triage/Hints/Logs.h"
#include "Triage/Hints/Readers/Stacks.h"
#include "llvm/Support/Path.h"

using namespace llvm;

namespace heapmend {
namespace {

/// A tool may give a path from anywhere, or only the name. Returns how many
/// components the two end with in common.
size_t sharedTail(StringRef A, StringRef B) {
  size_t Count = 0;
  for (auto Left = sys::path::rbegin(A), Right = sys::path::rbegin(B);
       Left != sys::path::rend(A) && Right != sys::path::rend(B) &&
       *Left == *Right;
       ++Left, ++Right)
    ++Count;
  return Count;
}

uint32_t offsetOfLineNumber(StringRef Text, uint32_t Line) {
  size_t Offset = 0;
  for (; Line > 1 && Offset < Text.size(); --Line)
    Offset = std::min(Text.find('\n', Offset), Text.size() - 1) + 1;
  return Offset;
}

void renumberFrame(StackFrame &Frame, const Sources &Texts,
                   const FileEdits &Undoing) {
  auto Own = std::max_element(Undoing.begin(), Undoing.end(),
                              [&](const auto &A, const auto &B) {
                                return sharedTail(A.first, Frame.File) <
                                       sharedTail(B.first, Frame.File);
                              });
  if (Frame.Line == 0 || Own == Undoing.end() ||
      sharedTail(Own->first, Frame.File) == 0)
    return;
  uint32_t Offset = offsetOfLineNumber(Texts.current(Own->first), Frame.Line);
  Frame.Line =
      lineColumnAt(Texts.original(Own->first), offsetAfter(Own->second, Offset))
          .Line;
}

/// A leak has only the stack that made its block.
const CallStack &stackThatPlaces(const Hint &Seen) {
  return Seen.Fault.empty() ? Seen.Allocation : Seen.Fault;
}

bool haveSameLines(const CallStack &A, const CallStack &B) {
  return std::equal(A.begin(), A.end(), B.begin(), B.end(),
                    [](const StackFrame &Left, const StackFrame &Right) {
                      return Left.Line == Right.Line;
                    });
}

} // namespace

Expected<std::vector<Hint>> findingsOfRun(StringRef Output,
                                          const Sources &Texts) {
  std::vector<Hint> Seen;
  if (Error Problem = readHints(Output, "the output").moveInto(Seen))
    return Problem;
  erase_if(Seen,
           [](const Hint &One) { return One.ShownBy != Hint::Source::Run; });
  FileEdits Undoing;
  if (!Seen.empty())
    for (const auto &[Path, Text] : Texts.overlay())
      Undoing[Path] = lineEditBetween(Text, Texts.original(Path));
  for (Hint &One : Seen)
    for (CallStack *Stack : {&One.Fault, &One.Release, &One.Allocation})
      for (StackFrame &Frame : *Stack)
        renumberFrame(Frame, Texts, Undoing);
  return Seen;
}

std::vector<size_t> matchesOfFinding(const Hint &One, ArrayRef<Hint> Known) {
  std::vector<size_t> Alike;
  std::vector<size_t> Exact;
  for (size_t Index = 0; Index < Known.size(); ++Index)
    if (isSameFinding(Known[Index], One)) {
      Alike.push_back(Index);
      if (haveSameLines(stackThatPlaces(Known[Index]), stackThatPlaces(One)))
        Exact.push_back(Index);
    }
  return Exact.empty() ? Alike : Exact;
}

bool showsBug(const Hint &Seen, const ReportedBug &Bug) {
  const auto Kind =
      find_if(Seen.Kinds, [&](BugKind One) { return Bug.Kind == nameOf(One); });
  if (Kind == Seen.Kinds.end())
    return false;
  uint32_t Line = isLeak(*Kind) ? Bug.OriginLine : Bug.Where.Position.Line;
  return any_of(isLeak(*Kind) ? Seen.Allocation : Seen.Fault,
                [&](const StackFrame &Frame) {
                  return Frame.Line == Line &&
                         sharedTail(Frame.File, Bug.Where.Path) != 0 &&
                         (Frame.Function.empty() ||
                          Frame.Function == Bug.Function);
                });
}

bool mayEndProcess(const Hint &Seen) { return none_of(Seen.Kinds, isLeak); }

std::string findingInWords(const Hint &Seen) {
  std::string Words = Seen.Tool + "'s " + Seen.Title;
  for (const StackFrame *Frame : programFrames(stackThatPlaces(Seen)))
    if (!Frame->Function.empty())
      return Words + " in '" + Frame->Function + "'";
  return Words;
}

} // namespace heapmend

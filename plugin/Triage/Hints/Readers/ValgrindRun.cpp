#include "Triage/Hints/Readers/ValgrindRun.h"
#include "Support/Words.h"
#include "Triage/Hints/Readers/Lines.h"
#include "Triage/Hints/Readers/Stacks.h"
#include <utility>

using namespace llvm;

namespace heapmend {
namespace {

bool startsInZeroPage(StringRef Digits) {
  uint64_t Address = 0;
  return !Digits.consumeInteger(16, Address) && Address < ZeroPageSize;
}

/// Sets the title and the kinds, and tells which stack follows the heading.
CallStack Hint::*readValgrindHeading(StringRef Heading, Hint &New) {
  for (StringRef Loss : {"definitely lost", "indirectly lost", "possibly lost",
                         "still reachable"})
    if (Heading.contains(Loss)) {
      New.Title = Loss.str();
      New.IsIndirectLeak = Loss == "indirectly lost";
      if (Loss != "still reachable")
        New.Kinds = {BugKind::MemoryLeak};
      return &Hint::Allocation;
    }
  if (startsWith(Heading, "Open ") &&
      (Heading.contains("file descriptor") || Heading.contains("socket"))) {
    New.Title = "open file descriptor";
    New.Kinds = {BugKind::ResourceLeak};
    return &Hint::Allocation;
  }
  if (startsWith(Heading, "File descriptor ") &&
      Heading.contains("is already closed")) {
    New.Title = "file descriptor is already closed";
    New.Kinds = {BugKind::DoubleFree};
    return &Hint::Fault;
  }
  New.Title = Heading.split(" at address").first.split(" (0x").first.str();
  if (skipPast(Heading, "region at address 0x") && startsInZeroPage(Heading))
    New.Kinds = {BugKind::NullDereference};
  return &Hint::Fault;
}

} // namespace

void ValgrindRun::addMessage(StringRef Text, uint32_t LogLine) {
  Heading = Text.str();
  HeadingLine = LogLine;
  if (!Findings.empty() && Findings.back().Kinds.empty() &&
      Text.consume_front("Address 0x"))
    readAddress(Text);
}

void ValgrindRun::readAddress(StringRef Text) {
  Hint &Last = Findings.back();
  StringRef Title = Last.Title;
  bool IsRelease = startsWith(Title, "Invalid free");
  if (!IsRelease && !startsWith(Title, "Invalid ") &&
      !startsWith(Title, "Jump to") && !Title.contains("naddressable"))
    return;
  if (Text.contains(" inside a") && endsWith(Text, "free'd"))
    Last.Kinds = {IsRelease ? BugKind::DoubleFree : BugKind::UseAfterFree};
  else if (!IsRelease && startsInZeroPage(Text))
    Last.Kinds = {BugKind::NullDereference};
}

void ValgrindRun::openStack() {
  StringRef Text = Heading;
  bool IsAddress = startsWith(Text, "Address 0x");
  if ((IsAddress && endsWith(Text, "free'd")) ||
      startsWith(Text, "Previously closed"))
    Open = &Hint::Release;
  else if (IsAddress || startsWith(Text, "Block was alloc'd") ||
           startsWith(Text, "Originally opened"))
    Open = &Hint::Allocation;
  else if (Text.empty() || startsWith(Text, "Uninitialised value was"))
    Open = nullptr;
  else {
    dropRepeatedCrash();
    Hint &New = Findings.emplace_back();
    New.Tool = "Valgrind";
    New.LogLine = HeadingLine;
    Open = readValgrindHeading(Text, New);
    IsCrash = Text.contains("mapped region") ||
              startsWith(Text, "General Protection");
  }
  if (Open && (Findings.empty() || !(Findings.back().*Open).empty()))
    Open = nullptr;
}

void ValgrindRun::addFrame(StackFrame Frame, bool IsInnermost) {
  // People cut the innermost frames out of what they quote.
  if (IsInnermost || (!Heading.empty() && Findings.empty()) ||
      StringRef(Heading).contains(" in loss record "))
    openStack();
  Heading.clear();
  if (Open)
    (Findings.back().*Open).push_back(std::move(Frame));
}

/// The signal that ends a process follows the report of the same access.
void ValgrindRun::dropRepeatedCrash() {
  if (!std::exchange(IsCrash, false) || Findings.size() < 2)
    return;
  const CallStack &Crash = Findings.back().Fault;
  const CallStack &Access = Findings[Findings.size() - 2].Fault;
  if (!Crash.empty() && !Access.empty() &&
      placeOf(Crash.front()) == placeOf(Access.front()))
    Findings.pop_back();
}

void ValgrindRun::finish(std::vector<Hint> &Into) {
  dropRepeatedCrash();
  foldIndirectLeaks(Findings, Into);
  Open = nullptr;
}

} // namespace heapmend

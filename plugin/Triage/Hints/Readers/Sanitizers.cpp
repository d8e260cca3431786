// The reports of the sanitizers and libFuzzer, which Clang and GCC share.

#include "Support/Words.h"
#include "Triage/Hints/Readers/Readers.h"
#include "Triage/Hints/Readers/Stacks.h"
#include "llvm/ADT/StringExtras.h"
#include <utility>

using namespace llvm;

namespace heapmend {
namespace {

/// Where the function ends in `FUNCTION PATH`, though both may hold spaces.
size_t endOfFunction(StringRef Text) {
  if (startsWith(Text, "/"))
    return 0;
  if (size_t Root = Text.find(" /"); Root != StringRef::npos)
    return Root;
  // Only a C++ name has spaces, and it ends with its parameters.
  size_t End = 0;
  if (size_t Open = Text.find('('); Open != StringRef::npos &&
                                    !Text.take_front(Open).contains('/') &&
                                    (Open == 0 || Text[Open - 1] != ' '))
    End = Text.rfind(')');
  if (startsWith(Text.substr(End), ") const"))
    End += 2;
  End = Text.find(' ', End);
  return End != StringRef::npos ? End : Text.contains('.') ? 0 : Text.size();
}

/// `FUNCTION FILE:LINE:COLUMN (MODULE+OFFSET) (BuildId: ID)`, in which any part
/// may be missing.
StackFrame symbolisedFrame(StringRef Text) {
  StackFrame Frame;
  Text = Text.take_front(Text.find("(BuildId: ")).rtrim();
  if (endsWith(Text, ")") &&
      (Text.contains("+0x") || endsWith(Text, "module>)"))) {
    size_t Open = startsWith(Text, "(") && !startsWith(Text, "(anon")
                      ? 0
                      : Text.rfind(" (");
    if (Open != StringRef::npos) {
      Frame.Module = Text.substr(Open).ltrim(" (").drop_back().str();
      Text = Text.take_front(Open);
    }
  }
  size_t End = endOfFunction(Text);
  Frame.Function = Text.take_front(End).str();
  StringRef Place = Text.substr(End).trim();
  if (!readPlace(Place, Frame) && Place != "<null>")
    Frame.File = Place.str();
  return Frame;
}

/// `#3 0x4f2a in ...`, wherever it starts. ThreadSanitizer prints no address.
/// \p Number is left alone if the frame has none.
std::optional<StackFrame> numberedFrame(StringRef Text, unsigned &Number) {
  // In a commit message, where `#` starts a comment, people take out the sign,
  // or the number and the address too.
  if (Text.consume_front("... in "))
    return symbolisedFrame(Text);
  if (StringRef Rest = Text; !Rest.consumeInteger(10, Number) &&
                             Rest.consume_front(" 0x") &&
                             skipPast(Rest, " in "))
    return symbolisedFrame(Rest);
  while (skipPast(Text, "#")) {
    StringRef Rest = Text;
    if (Rest.consumeInteger(10, Number) || !Rest.consume_front(" "))
      continue;
    Rest = Rest.ltrim();
    bool HasAddress = Rest.consume_front("0x");
    if (HasAddress)
      Rest = Rest.drop_while(isHexDigit).ltrim();
    // BuildKit's prefix is `#12 3.456 `.
    else if (Rest.empty() || isDigit(Rest.front()))
      continue;
    Rest.consume_front("in ");
    StackFrame Frame = symbolisedFrame(Rest);
    if (HasAddress || Frame.Line != 0 || !Frame.Module.empty())
      return Frame;
    break;
  }
  return std::nullopt;
}

/// From `heap-use-after-free on address 0x602000000018 at pc ...`.
StringRef titleOfSanitizerError(StringRef Text) {
  if (startsWith(Text, "attempting free"))
    return "bad-free";
  Text.consume_front("attempting ");
  for (StringRef Detail : {" on ", " (", ":", " 0x", " after "})
    Text = Text.take_front(Text.find(Detail));
  // Mail may wrap the line there.
  Text.consume_back(" on");
  return Text;
}

bool isNullAccess(StringRef Message) {
  if (startsWith(Message, "null pointer passed as argument"))
    return true;
  for (StringRef Access : {"member access within", "member call on", "load of",
                           "store to", "reference binding to"})
    if (Message.consume_front(Access))
      return startsWith(Message, " null pointer");
  return false;
}

class SanitizerReader {
public:
  explicit SanitizerReader(LogContents &Into) : Into(Into) {}

  void read(const PrintedLine &Line) {
    LineNumber = Line.Number;
    unsigned Number = LastFrame ? *LastFrame + 1 : 0;
    if (Open)
      if (std::optional<StackFrame> Frame = numberedFrame(Line.Text, Number))
        return addFrame(std::move(*Frame), Number);
    if (readError(Line.Text) || readLeak(Line.Text) ||
        readRuntimeError(Line.Text) || Run.empty())
      return;
    if (StringRef Rest = Line.Text; skipPast(Rest, "SUMMARY: "))
      return readSummary(Rest);
    if (IsInReport)
      readDetail(Line.Text);
  }

  void endRun() {
    Open = nullptr;
    IsInReport = false;
    foldCrashesAfterWarnings();
    foldIndirectLeaks(Run, Into.Hints);
  }

private:
  /// How many lines of other output may come before a stack's next frame.
  static constexpr unsigned LongestGap = 20;

  Hint &start(StringRef Tool, StringRef Title, CallStack Hint::*First) {
    Hint &New = Run.emplace_back();
    New.Tool = Tool.str();
    New.Title = Title.str();
    New.LogLine = LineNumber;
    IsInReport = true;
    open(First);
    return New;
  }

  void open(CallStack Hint::*Stack) {
    Open = Stack;
    LastFrame.reset();
    Gap = 0;
  }

  void addFrame(StackFrame Frame, unsigned Number) {
    // The start of another stack, whose heading is of no interest or is lost.
    if (LastFrame && Number <= *LastFrame)
      return open(nullptr);
    CallStack &Stack = Run.back().*Open;
    if (!LastFrame) {
      // UBSan's own place is the exact one, but lacks the function.
      if (!Stack.empty() && Stack.front().Line == Frame.Line)
        Frame.Column = Stack.front().Column;
      if (Frame.Line != 0)
        Stack.clear();
    }
    Stack.push_back(std::move(Frame));
    LastFrame = Number;
    Gap = 0;
  }

  /// `==7==ERROR: AddressSanitizer: WHAT`.
  bool readError(StringRef Text) {
    bool IsWarning = !skipPast(Text, "ERROR: ");
    if (IsWarning && !skipPast(Text, "WARNING: "))
      return false;
    auto [Tool, What] = Text.split(": ");
    if (IsWarning ? Tool != "ThreadSanitizer" && Tool != "MemorySanitizer"
                  : Tool.contains(' ') ||
                        (!endsWith(Tool, "Sanitizer") && Tool != "libFuzzer"))
      return false;
    Into.HasReport = true;
    if (startsWith(What, "detected memory leaks")) {
      endRun();
      return true;
    }
    Hint &New = start(Tool, titleOfSanitizerError(What), &Hint::Fault);
    uint64_t Address = 0;
    if (New.Title == "heap-use-after-free")
      New.Kinds = {BugKind::UseAfterFree};
    else if (New.Title == "double-free")
      New.Kinds = {BugKind::DoubleFree};
    else if ((New.Title == "SEGV" || New.Title == "access-violation") &&
             skipPast(What, "address 0x") &&
             !What.consumeInteger(16, Address) && Address < ZeroPageSize)
      New.Kinds = {BugKind::NullDereference};
    return true;
  }

  /// `Direct leak of 16 byte(s) in 1 object(s) allocated from:`.
  bool readLeak(StringRef Text) {
    StringRef Size = Text;
    if (!skipPast(Size, "irect leak of ") || !skipDigits(Size) ||
        !startsWith(Size, " byte"))
      return false;
    bool IsIndirect = Text.contains("Indirect leak of ");
    Hint &New =
        start("LeakSanitizer", IsIndirect ? "indirect leak" : "direct leak",
              &Hint::Allocation);
    New.Kinds = {BugKind::MemoryLeak};
    New.IsIndirectLeak = IsIndirect;
    return true;
  }

  /// UBSan's `FILE:LINE:COLUMN: runtime error: WHAT`.
  bool readRuntimeError(StringRef Text) {
    constexpr StringLiteral Mark(": runtime error: ");
    StringRef What = Text;
    StackFrame Place;
    if (!skipPast(What, Mark) ||
        !readLeadingPlace(Text.drop_back(What.size() + Mark.size()), Place))
      return false;
    bool IsNull = isNullAccess(What);
    // The values differ from one report of a place to the next.
    StringRef Title = What.take_until([&](char C) {
      return C == ':' || C == ',' || (!IsNull && isDigit(C));
    });
    Hint &New = start("UndefinedBehaviorSanitizer",
                      Title.split(" of type").first.rtrim(" -"), &Hint::Fault);
    if (New.Title.empty())
      New.Title = "undefined-behavior";
    if (IsNull)
      New.Kinds = {BugKind::NullDereference};
    New.Fault = {Place};
    return true;
  }

  void readDetail(StringRef Text) {
    Hint &Last = Run.back();
    if (Text.contains("freed by thread "))
      open(Last.Release.empty() ? &Hint::Release : nullptr);
    else if (Text.contains("allocated by thread "))
      open(Last.Allocation.empty() ? &Hint::Allocation : nullptr);
    else if (Last.Title == "SEGV" &&
             Text.contains("address points to the zero page"))
      Last.Kinds = {BugKind::NullDereference};
    // The address of such a fault is unknown, and may be printed as 0.
    else if (Last.Title == "SEGV" &&
             Text.contains("dereference of a high value address"))
      Last.Kinds.clear();
    // Mail wraps a long frame before its path.
    else if (Open && LastFrame && Gap == 0 &&
             (Last.*Open).back().File.empty() &&
             (Last.*Open).back().Module.empty() && !Text.contains(' '))
      readPlace(Text, (Last.*Open).back());
    else if (++Gap > LongestGap)
      open(nullptr);
  }

  /// `AddressSanitizer: SEGV FILE:LINE in FUNCTION`, which serves if the stack
  /// was lost.
  void readSummary(StringRef Text) {
    if (Text.contains(" leaked in "))
      return endRun();
    Hint &Last = Run.back();
    StackFrame Place;
    if (IsInReport && Last.Fault.empty() && skipPast(Text, Last.Title + ' ')) {
      auto [Where, Function] = Text.rsplit(" in ");
      Place.Function = Function.str();
      if (readPlace(Where, Place))
        Last.Fault = {Place};
    }
    Open = nullptr;
    IsInReport = false;
  }

  /// UBSan goes on after its report, into the crash that it foretold.
  void foldCrashesAfterWarnings() {
    for (size_t Index = 1; Index < Run.size(); ++Index) {
      Hint &Warning = Run[Index - 1], &Crash = Run[Index];
      std::vector<const StackFrame *> Frames = programFrames(Crash.Fault);
      if (Crash.Title != "SEGV" || Warning.Title == "SEGV" ||
          Crash.Kinds.empty() || Warning.Kinds != Crash.Kinds ||
          Warning.Fault.empty() || Frames.empty() ||
          Frames.front()->Line != Warning.Fault.front().Line ||
          baseNameOf(Frames.front()->File) !=
              baseNameOf(Warning.Fault.front().File))
        continue;
      if (Warning.Fault.size() == 1) {
        uint32_t Column = Warning.Fault.front().Column;
        Warning.Fault.assign(Crash.Fault.begin() +
                                 (Frames.front() - Crash.Fault.data()),
                             Crash.Fault.end());
        Warning.Fault.front().Column = Column;
      }
      Warning.Reports += std::exchange(Crash.Reports, 0);
    }
  }

  LogContents &Into;
  std::vector<Hint> Run;
  bool IsInReport = false;
  /// The stack of the last finding that takes the frames to come.
  CallStack Hint::*Open = nullptr;
  std::optional<unsigned> LastFrame;
  unsigned Gap = 0;
  uint32_t LineNumber = 0;
};

} // namespace

void readSanitizers(ArrayRef<PrintedLine> Lines, LogContents &Into) {
  SanitizerReader Reader(Into);
  for (const PrintedLine &Line : Lines)
    Reader.read(Line);
  Reader.endRun();
}

} // namespace heapmend

// Valgrind's text, in which the lines of several processes may alternate.

#include "Support/Words.h"
#include "Triage/Hints/Readers/Readers.h"
#include "Triage/Hints/Readers/Stacks.h"
#include "Triage/Hints/Readers/ValgrindRun.h"
#include "llvm/ADT/StringExtras.h"
#include <map>

using namespace llvm;

namespace heapmend {
namespace {

/// Takes `==1234==`, or `==00:00:00:01.250 1234==`, and all before it.
StringRef takeProcessId(StringRef &Text) {
  for (StringRef Rest = Text; skipPast(Rest, "==");) {
    StringRef Mark = Rest.take_while(
        [](char C) { return isDigit(C) || C == ':' || C == '.' || C == ' '; });
    if (!Mark.empty() && isDigit(Mark.back()) &&
        startsWith(Rest.substr(Mark.size()), "==")) {
      Text = Rest.substr(Mark.size() + 2).ltrim();
      return Mark.substr(Mark.rfind(' ') + 1);
    }
  }
  return {};
}

/// `4C2A: FUNCTION (FILE:LINE)`, or with `(in MODULE)`.
std::optional<StackFrame> valgrindFrame(StringRef Text) {
  StringRef Address = Text.take_while(isHexDigit);
  Text = Text.drop_front(Address.size());
  if (!Text.consume_front(": "))
    return std::nullopt;
  StackFrame Frame;
  // A C++ name has parentheses too, and so may a path.
  size_t Open = Text.size();
  for (int Depth = 0; endsWith(Text, ")") && Open-- > 0;)
    if (Depth += (Text[Open] == ')') - (Text[Open] == '('); Depth == 0)
      break;
  StringRef Where =
      Open < Text.size() ? Text.slice(Open + 1, Text.size() - 1) : "";
  if (Where.consume_front("in "))
    Frame.Module = Where.str();
  if (!Frame.Module.empty() || readPlace(Where, Frame))
    Text = Text.take_front(Open).rtrim();
  if (Text != "???")
    Frame.Function = Text.split('@').first.str();
  // All that tells one place of a stripped program from another.
  if (Frame.File.empty())
    Frame.Module += ("+0x" + Address).str();
  return Frame;
}

/// Whether \p Next is the rest of \p Text, which mail or an editor has wrapped.
bool isWrappedAt(StringRef Text, StringRef Next) {
  auto IsFrame = [](StringRef One) {
    return startsWith(One, "at 0x") || startsWith(One, "by 0x");
  };
  if (Text.empty() || IsFrame(Next))
    return false;
  if (IsFrame(Text))
    return !endsWith(Text, ")") && endsWith(Next, ")") &&
           (startsWith(Next, "(") || Text.contains('('));
  if (startsWith(Text, "Address 0x"))
    return !endsWith(Text, "'d") && endsWith(Next, "'d");
  if (startsWith(Text, "Syscall param"))
    return !endsWith(Text, "byte(s)") && endsWith(Next, "byte(s)");
  return isDigit(Text.front()) && Text.contains(" bytes in ") &&
         !Text.contains("loss record ") && Next.contains("record");
}

} // namespace

void readValgrindText(ArrayRef<PrintedLine> Lines, LogContents &Into) {
  // Lines that people have quoted without their process go by an empty name.
  std::map<StringRef, ValgrindRun> Runs;
  bool HasLoss = false;
  for (size_t Index = 0; Index < Lines.size(); ++Index) {
    const PrintedLine &Line = Lines[Index];
    StringRef Text = Line.Text;
    StringRef Process = takeProcessId(Text);
    std::string Joined;
    if (Index + 1 < Lines.size())
      if (StringRef Next = Lines[Index + 1].Text;
          isWrappedAt(Text, Next) && takeProcessId(Next).empty()) {
        Joined = (Text.rtrim(" \\") + " " + Next).str();
        Text = Joined;
        ++Index;
      }
    ValgrindRun &Run = Runs[Process];
    StringRef Rest = Text;
    bool IsInnermost = Rest.consume_front("at 0x");
    if (IsInnermost || Rest.consume_front("by 0x"))
      if (std::optional<StackFrame> Frame = valgrindFrame(Rest)) {
        Run.addFrame(std::move(*Frame), IsInnermost);
        continue;
      }
    Run.addMessage(Text, Line.Number);
    if (Process.empty())
      continue;
    if (startsWith(Text, "Memcheck, a memory") ||
        startsWith(Text, "ERROR SUMMARY:") || Text == "HEAP SUMMARY:") {
      Into.HasReport = true;
      Run.finish(Into.Hints);
    } else if (Text.consume_front("definitely lost: ")) {
      HasLoss |= !startsWith(Text, "0 ");
    }
  }
  for (auto &Named : Runs)
    Named.second.finish(Into.Hints);
  if (HasLoss)
    Into.Lack = "Valgrind counted leaks but did not say where; run it with "
                "`--leak-check=full`";
}

} // namespace heapmend

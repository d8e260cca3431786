#include "Driver/Verification/RunComparison.h"
#include "Driver/Verification/RunFindings.h"
#include "Report/Documents.h"
#include "Report/Terminal.h"
#include "Support/Failure.h"
#include "Support/Words.h"
#include "Triage/Hints/Readers/Lines.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/Regex.h"

using namespace llvm;

namespace heapmend {
namespace {

constexpr size_t ExcerptLines = 30;
constexpr size_t ExcerptWidth = 300;
/// A compiler or a linker names the function above its error.
constexpr size_t LinesBeforeError = 3;
/// What a shell gives for a command that it cannot start.
constexpr int StatusNotExecutable = 126;
constexpr int StatusNotFound = 127;

/// Lines from the one with the index \p First, or else the last ones. They are
/// UTF-8 with no control characters, so that each format can hold them.
std::string excerptOfOutput(StringRef Printed,
                            std::optional<size_t> First = std::nullopt) {
  std::string Whole = plainText(Printed);
  StringRef Output = StringRef(Whole).rtrim();
  size_t Count = Output.empty() ? 0 : Output.count('\n') + 1;
  size_t From = First.value_or(Count - std::min(Count, ExcerptLines));
  std::string Text;
  for (size_t Index = 0; Index < std::min(Count, From + ExcerptLines);
       ++Index) {
    StringRef Line;
    std::tie(Line, Output) = Output.split('\n');
    if (Index < From)
      continue;
    std::string Plain = Line.rtrim().str();
    if (Plain.size() > ExcerptWidth)
      Plain.replace(ExcerptWidth, std::string::npos, "...");
    Text += printable(asUnicode(Plain)) + "\n";
  }
  return Text;
}

/// The index of the first line that is a compiler's or a linker's error, and
/// that \p Counts accepts.
std::optional<size_t> findBuildError(StringRef Output,
                                     function_ref<bool(StringRef)> Counts) {
  static const Regex Message(
      "\\.[ch]:[0-9]+:[0-9]+: (fatal )?error: |undefined reference to [`']|"
      "error: (ld returned|linker command failed|undefined symbol)");
  size_t Index = 0;
  std::string Plain = plainText(Output);
  for (StringRef Line : split(Plain, '\n')) {
    if ((Line.contains("error") || Line.contains("undefined")) &&
        Message.match(Line.take_front(BUFSIZ)) && Counts(Line))
      return Index;
    ++Index;
  }
  return std::nullopt;
}

/// The indices of the lines on which libc, a shell or make tells of a failed
/// assertion or a fatal signal.
std::vector<size_t> linesOfDeaths(StringRef Output) {
  std::vector<size_t> Found;
  size_t Index = 0;
  std::string Plain = plainText(Output);
  for (StringRef Line : split(Plain, '\n')) {
    if ((Line.contains(": Assertion `") && Line.contains("' failed")) ||
        Line.contains("Aborted") || Line.contains("Segmentation fault"))
      Found.push_back(Index);
    ++Index;
  }
  return Found;
}

bool namesPatchedFile(StringRef Line, const Sources &Texts) {
  return any_of(Texts.overlay(), [&](const auto &One) {
    return Line.contains((sys::path::filename(One.first) + ":").str());
  });
}

Error unusableControl(const Twine &Why, StringRef Output) {
  std::string Text =
      ("without any patch, the command of --verify " + Why).str();
  if (std::string Lines = excerptOfOutput(Output); !Lines.empty())
    for (StringRef Line : split(StringRef(Lines).drop_back(), '\n'))
      Text += "\n    " + Line.str();
  return failure(Text);
}

} // namespace

Expected<ControlRun> ControlRun::of(const CommandRun &Ran, unsigned Seconds) {
  if (Ran.Ended == CommandRun::End::TimedOut)
    return unusableControl("does not end in " + counted(Seconds, "second") +
                               "; give it more with --verify-timeout",
                           Ran.Output);
  ControlRun Made;
  Made.Status = Ran.Status;
  Made.Seconds = Seconds;
  if (Error Problem =
          findingsOfRun(Ran.Output, Sources()).moveInto(Made.Findings))
    return unusableControl("prints a report that cannot be read: " +
                               toString(std::move(Problem)),
                           "");
  Made.Deaths = linesOfDeaths(Ran.Output).size();
  Made.HasBuildError =
      findBuildError(Ran.Output, [](StringRef) { return true; }).has_value();
  if (Made.Findings.empty() &&
      (Ran.Status == StatusNotExecutable || Ran.Status == StatusNotFound))
    return unusableControl("exits with " + Twine(Ran.Status) +
                               ", as when the shell cannot start a program",
                           Ran.Output);
  return Made;
}

RunComparison ControlRun::unchanged() const {
  RunComparison Made;
  Made.Status = Status;
  Made.Repeats.assign(Findings.size(), true);
  return Made;
}

RunComparison
ControlRun::compare(const CommandRun &Ran, const Sources &Texts,
                    function_ref<bool(const Hint &)> IsKnown) const {
  using Result = RunComparison::Result;
  RunComparison Made;
  Made.Status = Ran.Status;
  Made.IsCut = Ran.IsCut;
  Made.Unread = Ran.Unread;
  Made.Repeats.resize(Findings.size());
  auto Conclude = [&](Result Is, const Twine &Reason,
                      std::optional<size_t> Line = std::nullopt) {
    Made.Is = Is;
    Made.Reason = Reason.str();
    Made.Output = excerptOfOutput(Ran.Output, Line);
    return Made;
  };
  std::vector<Hint> Seen;
  std::string Unreadable =
      toString(findingsOfRun(Ran.Output, Texts).moveInto(Seen));
  std::vector<const Hint *> Others;
  for (const Hint &One : Seen) {
    std::vector<size_t> Same = matchesOfFinding(One, Findings);
    for (size_t Index : Same)
      Made.Repeats[Index] = true;
    if (Same.empty())
      Others.push_back(&One);
  }
  if (Ran.Ended == CommandRun::End::TimedOut)
    return Conclude(Result::Worse, "the command does not end in " +
                                       counted(Seconds, "second"));
  // A command may go on after a failed build, and run the old program.
  if (std::optional<size_t> Line = findBuildError(
          Ran.Output,
          [&](StringRef Own) {
            return Ran.Status != 0 || namesPatchedFile(Own, Texts);
          });
      Line && !HasBuildError)
    return Conclude(Result::Worse, "the build fails",
                    *Line - std::min(*Line, LinesBeforeError));
  if (!Unreadable.empty())
    return Conclude(Result::Worse,
                    "the command prints a report that cannot be read: " +
                        Unreadable);

  // A process that dies prints no report, so its finding would seem gone.
  if (std::vector<size_t> Lines = linesOfDeaths(Ran.Output);
      Lines.size() > Deaths)
    return Conclude(Result::Worse, "more processes abort or crash",
                    Lines.front());

  bool Survives = false;
  for (size_t Index = 0; Index < Findings.size(); ++Index)
    Survives |= !Made.Repeats[Index] && mayEndProcess(Findings[Index]);
  // Make stops at a test that fails, be it only for a leak.
  bool GoesFurther =
      Survives || (Status != 0 && is_contained(Made.Repeats, false));
  for (const Hint *One : Others) {
    // A run that crashes looks for no leaks at all.
    bool IsOldLeak = Survives && !One->Allocation.empty() &&
                     One->Fault.empty() &&
                     none_of(One->Allocation, [&](const StackFrame &Frame) {
                       return namesPatchedFile(Frame.File + ":", Texts);
                     });
    if (!IsOldLeak && (!GoesFurther || !IsKnown(*One)))
      return Conclude(Result::Worse,
                      "the command shows a new finding, " +
                          findingInWords(*One),
                      std::max(One->LogLine, 1U) - 1);
    Made.Uncovered.push_back(*One);
  }
  if (Ran.Status == 0)
    return Made;
  // Each tool has its own status, so that may change when a finding goes.
  bool EndsAtAnother = !Made.Uncovered.empty() || (Survives && !Seen.empty());
  if (Ran.Status != Status && (Status == 0 || !EndsAtAnother))
    return Conclude(Result::Worse, "the command exits with " +
                                       Twine(Ran.Status) + " and not " +
                                       Twine(Status));
  if (Seen.empty())
    return Conclude(
        Result::Unclear,
        "the command exits with " + Twine(Status) +
            " both with the patches and without" +
            (Findings.empty()
                 ? ", and shows no finding to compare"
                 : "; its findings are missing, but it may have failed before "
                   "it got to them"));
  return Made;
}

} // namespace heapmend

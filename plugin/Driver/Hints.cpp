#include "Driver/Hints.h"
#include "Driver/LogFiles.h"
#include "Driver/Places.h"
#include "Report/Narrator.h"
#include "Support/Failure.h"
#include "Support/Paths.h"
#include "Triage/Hints/Matching.h"
#include "Triage/Hints/Readers/Stacks.h"
#include "Triage/Hints/Refutation.h"
#include "Triage/Hints/Whereabouts.h"
#include "llvm/ADT/StringExtras.h"

using namespace llvm;

namespace heapmend {
namespace {

/// The first few files of the program's own frames.
std::vector<std::string> filesOf(const Hint &Given) {
  constexpr size_t MaxFilesNamed = 3;
  std::vector<std::string> Files;
  for (const CallStack *Stack :
       {&Given.Fault, &Given.Release, &Given.Allocation})
    for (const StackFrame *One : programFrames(*Stack))
      if (One->Line != 0 && !One->File.empty() &&
          Files.size() < MaxFilesNamed && !is_contained(Files, One->File))
        Files.push_back(One->File);
  return Files;
}

bool namesSource(const Hint &Given) { return !filesOf(Given).empty(); }

std::string whyNotPlaced(const Hint &Given) {
  if (!Given.Allocation.empty() && Given.Fault.empty() &&
      none_of(Given.Allocation,
              [](const StackFrame &One) { return One.Function == "main"; }) &&
      StringRef(Given.Tool).contains("Sanitizer"))
    return "its stack ends before it comes to a function that was captured; "
           "ASAN_OPTIONS=fast_unwind_on_malloc=0 gives the whole of it";
  if (namesSource(Given))
    return "none of its frames is in a function that was captured";
  return "its frames have no source lines";
}

Error unusableLog(ArrayRef<Hint> Hints) {
  const Hint *Named = find_if(Hints, namesSource);
  if (Named == Hints.end() && Hints.front().ShownBy == Hint::Source::Analyser)
    return failure(Hints.front().Log +
                   ": no finding names a file and a line; paste the whole "
                   "report, or give the place with --at");
  if (Named == Hints.end())
    return failure(
        Hints.front().Log +
        ": the frames have no source lines. Build with -g and do not strip; "
        "for a sanitizer, put llvm-symbolizer on the PATH or name it in "
        "ASAN_SYMBOLIZER_PATH, and leave out symbolize=0");
  return failure(Named->Log +
                 ": no finding is in a function that was captured here; the "
                 "first names " +
                 join(filesOf(*Named), ", ") +
                 ". Run heapmend in the project that the log is of, and "
                 "capture a build that compiles those files");
}

} // namespace

Expected<GivenHints> GivenHints::read(const Options &Given) {
  GivenHints Made(Given);
  for (const std::string &Typed : Given.Places)
    if (Error Problem =
            parsePlace(Typed, Given.Root).moveInto(Made.Pointed.emplace_back()))
      return failure("--at " + Typed + ": " + toString(std::move(Problem)));
  if (Error Problem = readLogs(Given.Logs).moveInto(Made.Hints))
    return Problem;
  return Made;
}

Error GivenHints::place(const Study &Now, const Sources &Texts,
                        const Report &Results) {
  size_t FromLogs = Hints.size();
  for (const SourceLine &Asked : Pointed) {
    Expected<NamedLine> Line = findLine(Now, Texts, Results, Asked);
    if (!Line)
      return Line.takeError();
    Hint &New = Hints.emplace_back();
    New.ShownBy = Hint::Source::Person;
    New.Title = "--at " + relativePath(Asked.Path, Given.Root) + ":" +
                utostr(Asked.Line);
    copy_if(ReportedKinds, std::back_inserter(New.Kinds), [&](BugKind Kind) {
      return Given.Only.Kinds.empty() ||
             is_contained(Given.Only.Kinds, nameOf(Kind));
    });
    New.Fault = {
        {Now.Linked[Line->In].Name, Asked.Path,
         lineColumnAt(Texts.original(Asked.Path), Line->Code.Begin).Line, 0}};
  }
  Placed = placeHints(Now.Linked, Now.Shown, Texts, Hints);
  ArrayRef<Hint> Logged = ArrayRef<Hint>(Hints).take_front(FromLogs);
  if (any_of(Logged, [](const Hint &One) { return !One.Kinds.empty(); }) &&
      none_of(ArrayRef<PlacedHint>(Placed).take_front(FromLogs),
              [](const PlacedHint &One) { return One.first(); }))
    return unusableLog(Logged);
  return Error::success();
}

VouchedBugs GivenHints::match(Study &Now, const Sources &Texts) const {
  if (Hints.empty())
    return {};
  return matchHints(*Now.Analysed, Texts, Now.Shown, Hints, Placed);
}

void GivenHints::answer(const Study &Now, const Sources &Texts,
                        Report &Results) const {
  if (!Given.hasHints())
    return;
  auto Locate = [&](ProcedureId In, uint32_t Offset) {
    return locate(Now.Linked, Texts, Given.Root, In, Offset);
  };
  std::vector<AnsweredHint> &All = Results.Findings.emplace(Hints.size());
  for (ReportedBug &Bug : Results.Bugs)
    for (size_t Index : Bug.Hints) {
      All[Index].Ids.push_back(Bug.Id);
      Bug.IsPointedAt |= Hints[Index].ShownBy == Hint::Source::Person;
      if (const std::string &Tool = Hints[Index].Tool;
          !Tool.empty() && !is_contained(Bug.FoundBy, Tool))
        Bug.FoundBy.push_back(Tool);
    }
  for (auto [Told, Own, Frames] : zip(All, Hints, Placed)) {
    Told.Given = Own;
    const PlacedFrame *First = frameToShow(Now.Linked, Frames);
    if (!First) {
      Told.Reason = whyNotPlaced(Own);
      continue;
    }
    Told.Where = Locate(First->In, First->Line.Begin);
    Told.Function = Now.Linked[First->In].Name;
    if (!Told.Ids.empty() || Own.Kinds.empty())
      continue;
    Refutation Made = refute(*Now.Analysed, Own, Frames);
    Told.IsRefuted = Made.IsConclusive;
    Told.Reason = std::move(Made.Reason);
    for (auto &[Node, Words] : Made.Evidence)
      Told.Evidence.push_back(
          {Locate(Made.In, faultOffset(*Now.Linked.definition(Made.In), Node)),
           Now.Linked[Made.In].Name, std::move(Words), 0});
  }
}

} // namespace heapmend

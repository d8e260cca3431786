// `heapmend why FILE:LINE`.

#include "Driver/Commands.h"
#include "Driver/Findings.h"
#include "Driver/Study.h"
#include "Report/Causes.h"
#include "Report/Explanation.h"
#include "Report/SourceLines.h"
#include "Report/Terminal.h"
#include "Support/Failure.h"
#include "Support/Paths.h"
#include "Support/Words.h"
#include "llvm/Support/FileSystem.h"

using namespace llvm;

namespace heapmend {
namespace {

/// Each costs a run, and one that passes a null mostly has others like it.
constexpr size_t MaxCallersAsked = 64;

/// Takes `FILE:LINE`, and `FILE:LINE:COLUMN:` as a report has it. People type
/// paths from where they are, and copy them from reports.
Expected<SourceLine> parsePlace(StringRef Typed, StringRef Root) {
  StringRef File = Typed.rtrim(':');
  std::optional<SourceLine> Missing;
  for (int Numbers = 0; Numbers < 2; ++Numbers) {
    auto [Rest, Digits] = File.rsplit(':');
    uint32_t Line = 0;
    if (Rest.empty() || Digits.getAsInteger(10, Line) || Line == 0)
      break;
    File = Rest;
    for (StringRef Base : {StringRef(), Root})
      if (std::string Path = realPath(Base, File);
          sys::fs::is_regular_file(Path))
        return SourceLine{Path, Line};
    Missing = {File.str(), Line};
  }
  return failure(Missing ? "'" + Missing->Path + "' is not a file"
                         : "name a line as FILE:LINE, such as main.c:12");
}

/// The function that has the line. If several units compile it, the first.
Expected<ProcedureId> functionAt(const Study &Now, const Report &Results,
                                 const SourceLine &Asked, ByteRange Line) {
  std::string File = relativePath(Asked.Path, Results.Root);
  bool HasFile = false;
  for (ProcedureId Id : Now.Shown) {
    if (Now.Linked.fileOf(Id).Path != Asked.Path)
      continue;
    HasFile = true;
    ByteRange Own = Now.Linked.definition(Id)->Range;
    if (Own.Begin <= Line.End && Line.Begin < Own.End)
      return Id;
  }
  for (const Gap &One : Results.Gaps)
    if (One.Path == Asked.Path && !HasFile)
      return failure(One.describe());
  return failure(HasFile ? File + ":" + std::to_string(Asked.Line) +
                               " is in no function that this build compiles"
                         : "no function of " + File +
                               " is analysed: it is not captured, or it is "
                               "excluded in the configuration");
}

/// The line, or else the nearest after it that has code of the function; so a
/// comment, a blank line or a lone brace stands for what follows.
ByteRange codeAt(const Function &Body, StringRef Text, ByteRange Line) {
  uint32_t Next = Body.Range.End - 1;
  Body.walk(Body.Body, [&](NodeId Id) {
    NodeKind Kind = Body[Id].Kind;
    if (uint32_t Offset = faultOffset(Body, Id);
        Offset >= Line.Begin && !Body[Id].isLabel() &&
        Kind != NodeKind::Block && Kind != NodeKind::Empty)
      Next = std::min(Next, Offset);
    return true;
  });
  auto Start = static_cast<uint32_t>(Text.take_front(Next).rfind('\n') + 1);
  return {Start, static_cast<uint32_t>(Start + lineAt(Text, Next).size())};
}

/// With the rest of each expression that the line has a part of.
ByteRange withWholeExpressions(const Function &Body, ByteRange Line) {
  ByteRange Whole = Line;
  Body.walk(Body.Body, [&](NodeId Id) {
    ByteRange Own = Body[Id].Range;
    if (Own.End <= Line.Begin || Own.Begin > Line.End)
      return false;
    if (Body[Id].isStatement() && Body[Id].Kind != NodeKind::Return &&
        Body[Id].Kind != NodeKind::Declare)
      return true;
    Whole = {std::min(Whole.Begin, Own.Begin), std::max(Whole.End, Own.End)};
    return false;
  });
  return Whole;
}

bool concerns(const Bug &Found, const ReportedBug &Told, ProcedureId Id,
              const std::string &Path, ByteRange Line,
              const LineAccount &Account) {
  auto IsHere = [&](const Location &Where) {
    return Where.Path == Path && Line.contains({Where.Offset, Where.Offset});
  };
  auto HasOrigin = [&](const PointerAccount &Pointer) {
    return any_of(make_first_range(Pointer.Sources), [&](PointerSource From) {
      return From.At != NoId &&
             (From.At == Found.Origin || Found.Aim.siteAt(From.At));
    });
  };
  return IsHere(Told.Where) ||
         any_of(Told.Trace,
                [&](const auto &One) { return IsHere(One.Where); }) ||
         (Found.In == Id && any_of(Account.Pointers, HasOrigin));
}

} // namespace

Expected<int> explainLine(const Options &Typed, StringRef Library) {
  Expected<Project> Found = findProject(Typed);
  if (!Found)
    return Found.takeError();
  Expected<SourceLine> Asked = parsePlace(Typed.Word, Found->Given.Root);
  if (!Asked)
    return Asked.takeError();
  Sources Texts;
  Expected<Captures> Code = loadUnits(*Found, Texts);
  if (!Code)
    return Code.takeError();
  Report Results;
  Study Now;
  if (Error Problem = Now.link(*Found, *Code, Texts, Library, Results))
    return Problem;
  StringRef Text = Texts.original(Asked->Path);
  std::optional<size_t> Start = startOfLineNumbered(Text, Asked->Line);
  if (!Start)
    return failure(relativePath(Asked->Path, Results.Root) + " has no line " +
                   Twine(Asked->Line));
  ByteRange Line{uint32_t(*Start),
                 uint32_t(*Start + lineAt(Text, *Start).size())};
  Expected<ProcedureId> Id = functionAt(Now, Results, *Asked, Line);
  if (!Id)
    return Id.takeError();

  Now.analyse(*Found, *Code, "analysing");
  Analysis &Analysed = *Now.Analysed;
  const Function &Body = *Now.Linked.definition(*Id);
  bool IsAnalysed = Body.Body != NoId && Analysed[*Id].Crash.empty();
  LineAccount Account;
  ByteRange Whole = Line;
  if (IsAnalysed) {
    Line = codeAt(Body, Text, Line);
    Whole = withWholeExpressions(Body, Line);
    Account = accountFor(Analysed, *Id, Whole);
    Analysed.includeHeldBack(*Id);
    for (ProcedureId Caller : Analysed.callers(*Id).take_front(MaxCallersAsked))
      Analysed.includeHeldBack(Caller);
  }
  Found->Given.ListsHeldBack = true;
  Found->Given.Only.Functions = {Now.Linked[*Id].Name};
  std::vector<Bug> All =
      collectFindings(Analysed, Texts, Now.Shown, Found->Given, Results);
  std::vector<Bug> Bugs;
  std::vector<ReportedBug> AllTold = std::exchange(Results.Bugs, {});
  size_t Elsewhere = 0;
  for (auto [One, Told] : zip(All, AllTold))
    if (concerns(One, Told, *Id, Asked->Path, Whole, Account)) {
      Bugs.push_back(std::move(One));
      Results.Bugs.push_back(std::move(Told));
    } else {
      Elsewhere += One.In == *Id;
    }
  orderByWorth(Bugs, Results);
  foldCauses(Bugs, Results);

  raw_fd_ostream &Out = outs();
  chooseColours(Out);
  StringRef Name = Now.Linked[*Id].Name;
  Out << printable((relativePath(Asked->Path, Results.Root) + ":" +
                    Twine(lineColumnAt(Text, Line.Begin).Line) + ": in '" +
                    Name + "': " + lineAt(Text, Line.Begin).trim())
                       .str())
      << "\n\n";
  if (Line.Begin != *Start)
    Out << "Line " << Asked->Line
        << " has no code, so this is the next that has.\n";
  if (IsAnalysed)
    writeAccount(Out, Analysed, *Id, Texts, Account);
  for (const Gap &One : Results.Gaps)
    if (One.Path == Asked->Path && One.Function == Name &&
        One.Kind != Gap::Form::Approximated)
      Out << printable(
                 ("'" + Name + "' was " + One.verb() + ": " + One.Reason).str())
          << ".\n";
  Out << "\n";
  writeBugs(Out, Results, Texts, /*Verbose=*/false);
  if (Results.Bugs.empty())
    Out << "No finding, shown or held back, concerns this line.\n";
  else if (!Results.heldBack().empty())
    Out << "To repair a held-back finding: heapmend repair --held-back --id "
           "ID\nTo report its like: --disable-rule NAME\n";
  if (Elsewhere != 0)
    Out << "To list " << counted(Elsewhere, "other finding")
        << " of the function: heapmend check --held-back --function "
        << printable(Name) << "\n";
  return Success;
}

} // namespace heapmend

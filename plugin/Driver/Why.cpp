// `heapmend why FILE:LINE`.

#include "Driver/Commands.h"
#include "Driver/Findings.h"
#include "Driver/Places.h"
#include "Report/Causes.h"
#include "Report/Explanation.h"
#include "Report/Terminal.h"
#include "Support/Paths.h"
#include "Support/Words.h"

using namespace llvm;

namespace heapmend {
namespace {

/// Each costs a run, and one that passes a null mostly has others like it.
constexpr size_t MaxCallersAsked = 64;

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
  Expected<NamedLine> Named = findLine(Now, Texts, Results, *Asked);
  if (!Named)
    return Named.takeError();
  ProcedureId Id = Named->In;
  ByteRange Line = Named->Code;

  Now.analyse(*Found, *Code, "analysing");
  Analysis &Analysed = *Now.Analysed;
  const Function &Body = *Now.Linked.definition(Id);
  bool IsAnalysed = Body.Body != NoId && Analysed[Id].Crash.empty();
  LineAccount Account;
  ByteRange Whole = Line;
  if (IsAnalysed) {
    Whole = withWholeExpressions(Body, Line);
    Account = accountFor(Analysed, Id, Whole);
    Analysed.includeHeldBack(Id);
    for (ProcedureId Caller : Analysed.callers(Id).take_front(MaxCallersAsked))
      Analysed.includeHeldBack(Caller);
  }
  Found->Given.ListsHeldBack = true;
  Found->Given.Only.Functions = {Now.Linked[Id].Name};
  std::vector<Bug> All =
      collectFindings(Analysed, Texts, Now.Shown, Found->Given, Results);
  std::vector<Bug> Bugs;
  std::vector<ReportedBug> AllTold = std::exchange(Results.Bugs, {});
  size_t Elsewhere = 0;
  for (auto [One, Told] : zip(All, AllTold))
    if (concerns(One, Told, Id, Asked->Path, Whole, Account)) {
      Bugs.push_back(std::move(One));
      Results.Bugs.push_back(std::move(Told));
    } else {
      Elsewhere += One.In == Id;
    }
  orderByWorth(Bugs, Results);
  foldCauses(Bugs, Results);

  raw_fd_ostream &Out = outs();
  chooseColours(Out);
  StringRef Name = Now.Linked[Id].Name;
  Out << printable((relativePath(Asked->Path, Results.Root) + ":" +
                    Twine(lineColumnAt(Text, Line.Begin).Line) + ": in '" +
                    Name + "': " + lineAt(Text, Line.Begin).trim())
                       .str())
      << "\n\n";
  if (!Named->HasOwnCode)
    Out << "Line " << Asked->Line
        << " has no code, so this is the next that has.\n";
  if (IsAnalysed)
    writeAccount(Out, Analysed, Id, Texts, Account);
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

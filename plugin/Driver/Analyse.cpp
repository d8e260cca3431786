// `heapmend check` and `heapmend repair`, step by step.

#include "Driver/Commands.h"
#include "Driver/Database.h"
#include "Driver/Destinations.h"
#include "Driver/Findings.h"
#include "Driver/Git.h"
#include "Driver/Hints.h"
#include "Driver/Outputs.h"
#include "Driver/Provenance.h"
#include "Driver/Repairing.h"
#include "Driver/Selection.h"
#include "Driver/Since.h"
#include "Driver/Study.h"
#include "Driver/Verification/Verifier.h"
#include "Report/Causes.h"
#include "Report/Terminal.h"
#include "Rewrite/Apply.h"
#include "Support/Crashes.h"
#include "Support/Failure.h"
#include "Support/Paths.h"
#include "Support/Stages.h"
#include "llvm/Support/BuryPointer.h"
#include <csignal>

using namespace llvm;

namespace heapmend {
namespace {

Error checkOutputsAreNoInputs(const Project &Found, const Captures &Code) {
  const Options &Given = Found.Given;
  std::set<std::string> Inputs{Found.SettingsFile, Given.InferReportFile,
                               databaseFile(Given.Database)};
  Inputs.insert(Given.Logs.begin(), Given.Logs.end());
  Inputs.erase("-");
  Inputs.insert(Found.Settings.Models.begin(), Found.Settings.Models.end());
  for (const CapturedUnit &One : Code.Units) {
    Inputs.insert(One.Command.Source);
    if (One.Contents)
      for (const SourceFile &File : One.Contents->Header.Files)
        Inputs.insert(File.Path);
  }
  if (Error Problem =
          checkApartFrom(Given.Outputs, std::vector<std::string>(Inputs.begin(),
                                                                 Inputs.end())))
    return Problem;
  // A baseline may be brought up to date in place.
  OutputFiles Others = Given.Outputs;
  Others.erase(OutputKind::Baseline);
  return checkApartFrom(Others, Given.BaselineFile);
}

Error deliver(const Options &Given, raw_ostream &Out, const Sources &Texts,
              const Committer &Author, ArrayRef<ReportedBug> ForBaseline,
              Report &Results) {
  // The diff comes first, so that it is not lost if a source cannot be written.
  Error Problem = writePatches(Given.Outputs, Results, Texts, Author);
  bool IsInconclusive =
      Results.Verified && !Results.Verified->Inconclusive.empty();
  if (IsInconclusive)
    Problem =
        joinErrors(std::move(Problem),
                   failure(Twine("--verify is inconclusive") +
                           (Given.Apply ? ", so no patch is applied: " : ": ") +
                           printable(Results.Verified->Inconclusive)));
  if (Given.Apply && !Problem) {
    Problem = writeOverlay(Texts, Given.Root);
    Results.WasApplied = !Problem;
  }
  if (Given.Interactive && !IsInconclusive)
    writeOutcomes(Out, Results);
  else
    writeBugs(Out, Results, Texts, Given.Verbose);
  std::string Tail;
  if (Given.CompilerFlags) {
    Tail = " --";
    for (const std::string &Flag : *Given.CompilerFlags)
      Tail += " " + shellWord(Flag);
  }
  writeSummary(Out, Results,
               {Given.Repeated, Tail, Given.writes(OutputKind::Patch),
                Given.writes(OutputKind::Commits), Given.Verbose,
                Given.Interactive, bool(Problem)});
  if (any_of(Results.Gaps,
             [](const Gap &One) { return describesCrash(One.Reason); }))
    Out << HowToReport;
  return joinErrors(std::move(Problem),
                    writeReports(Given.Outputs, Results, ForBaseline, Texts));
}

int statusOf(const Options &Given, const Report &Results) {
  // Whoever writes a baseline accepts the bugs in it.
  if (!Given.Repairs && !Results.shown().empty() &&
      !Given.writes(OutputKind::Baseline))
    return BugsFound;
  return Results.isIncomplete() ? Incomplete : Success;
}

} // namespace

Expected<int> analyse(const Options &Typed, StringRef Library) {
  // A limit on the size of files is then an error like a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
  if (Typed.writes(OutputKind::Timings))
    recordStages();
  // All that can be mistyped is tried before the work.
  Expected<Project> Found = findProject(Typed);
  if (!Found)
    return Found.takeError();
  Options &Given = Found->Given;
  if (Error Problem = checkDestinations(Given.Outputs))
    return Problem;
  Expected<Selection> Wanted = Selection::prepare(Given, Found->Settings);
  if (!Wanted)
    return Wanted.takeError();
  Expected<GivenHints> Hints = GivenHints::read(Given);
  if (!Hints)
    return Hints.takeError();
  std::optional<EarlierCommit> Earlier;
  if (!Given.Since.empty())
    if (Error Problem = EarlierCommit::find(Given).moveInto(Earlier))
      return Problem;
  Committer Author;
  if (Given.writes(OutputKind::Commits))
    if (Error Problem = findCommitter(Given.Root).moveInto(Author))
      return Problem;
  // From here on, no other run patches the sources for its own command.
  std::unique_ptr<SourceJournal> Journal;
  if (!Given.VerifyCommand.empty())
    if (Error Problem =
            SourceJournal::lock(isInside(Given.Root, Given.Top) ? Given.Top
                                                                : Given.Root)
                .moveInto(Journal))
      return Problem;

  Sources Texts;
  Expected<Captures> Code =
      loadUnits(*Found, Texts, [&](Captures &Today) -> Error {
        if (!Earlier)
          return Error::success();
        return Earlier->compare(*Found, Texts, Today);
      });
  if (!Code)
    return Code.takeError();
  if (Error Problem = checkOutputsAreNoInputs(*Found, *Code))
    return Problem;
  Report Results;
  // To take it apart at the end would be a twentieth of a second run.
  Study &Now = *new Study;
  BuryPointer(&Now);
  if (Error Problem = Now.link(*Found, *Code, Texts, Library, Results))
    return Problem;
  if (Error Problem = Hints->place(Now, Texts, Results))
    return Problem;
  Provenance Origins(*Found, *Code, Texts);
  if (Error Problem = Wanted->resolveFilters(Now.Linked, Now.Shown, Origins))
    return Problem;
  erase_if(Now.Asked, [&](ProcedureId Id) {
    return Given.needsHeldBack() &&
           !Wanted->isAskedAbout(Now.Linked.fileOf(Id).Path,
                                 Now.Linked[Id].Name);
  });
  if (Earlier) {
    Expected<Baseline> Known = Earlier->analyse(*Found, *Code, Library);
    if (!Known)
      return Known.takeError();
    Wanted->setEarlier(std::move(*Known));
  }
  Now.analyse(*Found, *Code, "analysing");

  // Standard output is kept for the document that was sent there.
  raw_fd_ostream &Out =
      any_of(Given.Outputs,
             [](const auto &One) { return One.second.Path == "-"; })
          ? errs()
          : outs();
  chooseColours(Out);
  dumpProcedures(Out, *Now.Analysed, Given, Now.Shown);
  std::vector<Bug> Bugs =
      collectFindings(*Now.Analysed, Texts, Now.Shown, Given, Results,
                      Hints->match(Now, Texts));
  Hints->answer(Now, Texts, Results);
  std::vector<ReportedBug> ForBaseline =
      Wanted->apply(Now.Linked, Now.Shown, Texts, Bugs, Results);
  Origins.annotate(Results);
  orderByWorth(Bugs, Results);
  auto Repair = [&](RepairAdjuster Adjust) {
    repairAll(*Found, Now, Origins, Texts, Bugs, Out, Results, Adjust);
  };
  if (Journal) {
    VerifyOptions How{Given.VerifyCommand, Given.VerifySeconds, Given.Root,
                      Given.Quiet, Given.Interactive};
    if (Error Problem = repairAndVerify(How, *Journal, Texts, Results, Repair))
      return Problem;
  } else if (Given.Repairs) {
    Repair(nullptr);
  }
  foldCauses(Bugs, Results);
  Wanted->acceptGaps(Results);
  if (Error Problem = deliver(Given, Out, Texts, Author, ForBaseline, Results))
    return Problem;
  if (&Out == &errs() && Out.has_error())
    return createFileError("standard error", Out.error());
  return statusOf(Given, Results);
}

} // namespace heapmend

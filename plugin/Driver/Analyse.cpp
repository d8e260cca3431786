// `heapmend check` and `heapmend repair`, step by step.

#include "Driver/Caches.h"
#include "Driver/Commands.h"
#include "Driver/Findings.h"
#include "Driver/Loader.h"
#include "Driver/Outputs.h"
#include "Driver/Selection.h"
#include "Repair/Scheduling/Repairer.h"
#include "Report/Causes.h"
#include "Report/ConventionList.h"
#include "Report/Progress.h"
#include "Report/Review.h"
#include "Rewrite/Apply.h"
#include "Support/Hash.h"
#include "Support/Paths.h"
#include "llvm/Support/FileSystem.h"
#include <csignal>

using namespace llvm;

namespace heapmend {
namespace {

Expected<Configuration> findConfiguration(const Options &Given) {
  if (!Given.ConfigurationFile.empty())
    return readConfiguration(Given.ConfigurationFile);
  for (const std::string &Directory : {Given.Root, Given.Directory})
    if (std::string Path = Directory + "/.heapmend.yaml"; sys::fs::exists(Path))
      return readConfiguration(relativePath(
          realPath("", Directory) + "/.heapmend.yaml", realPath("", ".")));
  return Configuration();
}

void repair(const Options &Given, const Configuration &Settings,
            raw_ostream &Out, const Analysis &Analysed, Caches &Kept,
            Sources &Texts, ArrayRef<Bug> Bugs, Report &Results) {
  Progress Repairing(!Given.Quiet && !Given.Interactive && !Given.Explain,
                     "repairing", Bugs.size(), "bug");
  Review Reviewer(Out, Results);
  RepairOptions How;
  How.Search = Given.Search;
  How.Search.Explanation = Given.Explain ? &Out : nullptr;
  How.Root = Given.Root;
  How.Threads = Given.Threads;
  How.IsExcluded = [&](StringRef Path) { return Settings.excludes(Path); };
  if (Given.Interactive)
    How.Choose = [&](size_t Index, ArrayRef<ValidatedPatch> Patches) {
      return Reviewer.ask(Index, Patches);
    };
  for (const ReportedBug &Told : Results.Bugs)
    How.BugNames.push_back(hashOfBytes(Told.Id));
  Kept.lendTo(How);
  std::vector<RepairResult> Remedies =
      repairBugs(Analysed, Texts, Bugs, How, Repairing);
  Kept.save();
  for (auto [Told, Found] : zip(Results.Bugs, Remedies))
    Told.Repair = std::move(Found);
  Results.HasRepairs = true;
}

} // namespace

Expected<int> analyse(const Options &Given, StringRef Library) {
  // A limit on the size of files is then an error like a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
  if (Error Problem = checkOutputs(Given.Outputs))
    return Problem;
  Expected<Configuration> Settings = findConfiguration(Given);
  if (!Settings)
    return Settings.takeError();
  Expected<Selection> Wanted = Selection::prepare(Given, *Settings);
  if (!Wanted)
    return Wanted.takeError();
  Sources Texts;
  Program Linked;
  Report Results;
  Results.Root = Given.Root;
  Expected<std::string> Store = loadUnits(Given, Texts, Linked, Results);
  if (!Store)
    return Store.takeError();
  if (Error Problem = loadModels(Library, *Settings, Linked))
    return Problem;
  Linked.link();
  std::vector<ProcedureId> Shown = proceduresToShow(Linked, *Settings);
  if (Error Problem = Wanted->checkFilters(Linked, Shown))
    return Problem;
  Analysis Analysed(Linked,
                    {Settings->AllocationCanFail, Settings->ReportsLeaksAtExit,
                     Settings->Ownership, Given.Threads});
  Caches Kept(*Store, Given, *Settings, Analysed);
  {
    Progress Analysing(!Given.Quiet, "analysing", Analysed.countProjectCode(),
                       "function");
    Analysed.run(Given.Threads, Analysing);
    Kept.save();
  }

  // Standard output is kept for the document that was sent there.
  raw_fd_ostream &Out =
      is_contained(Given.Outputs.all(), "-") ? errs() : outs();
  chooseColours(Out);
  dumpProcedures(Out, Analysed, Given, Shown);
  std::vector<Bug> Bugs =
      collectFindings(Analysed, Texts, Given, Shown, Results);
  std::vector<ReportedBug> ForBaseline =
      Wanted->apply(Linked, Shown, Texts, Bugs, Results);
  orderByWorth(Bugs, Results);

  bool Repairs = Given.Action == Options::Command::Repair;
  if (Repairs)
    repair(Given, *Settings, Out, Analysed, Kept, Texts, Bugs, Results);
  foldCauses(Bugs, Results);
  // The diff comes first, so that it is not lost if a source cannot be written.
  Error Problem = writePatches(Given.Outputs, Results, Texts);
  if (Given.Apply && !Problem) {
    Problem = writeOverlay(Texts, Given.Root);
    Results.WasApplied = !Problem;
  }
  if (Given.Interactive)
    writeOutcomes(Out, Results);
  else
    writeBugs(Out, Results, Given.Verbose);
  writeSummary(Out, Results,
               {Given.Repeated, !Given.Outputs.Patch.empty(), Given.Verbose,
                Given.Interactive, bool(Problem)});
  Problem = joinErrors(std::move(Problem), writeReports(Given.Outputs, Results,
                                                        ForBaseline, Texts));
  if (Problem)
    return Problem;
  // Whoever writes a baseline accepts the bugs in it.
  return !Repairs && !Bugs.empty() && Given.Outputs.Baseline.empty() ? BugsFound
                                                                     : Success;
}

} // namespace heapmend

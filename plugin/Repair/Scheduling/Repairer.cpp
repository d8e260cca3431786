#include "Repair/Scheduling/Repairer.h"
#include "Repair/Scheduling/CommitOrder.h"
#include "Repair/Scheduling/JobCache.h"
#include "Support/Crashes.h"
#include "Support/Parallel.h"
#include "llvm/ADT/MapVector.h"
#include "llvm/Support/raw_ostream.h"

using namespace llvm;

namespace heapmend {
namespace {

/// A validation costs about as much as this many candidates.
constexpr size_t CandidatesPerValidation = 200;

using BugList = std::vector<size_t>;

/// The edits of the jobs that were accepted together.
struct Batch {
  FileEdits Changes;
  std::vector<ProcedureId> Edited;
};

bool isFailedSearch(const RepairResult &Found) {
  return Found.taken().empty() && Found.Cost.Validations == 0;
}

std::vector<uint32_t> acceptedOf(ArrayRef<JobResult> Results) {
  std::map<Resource, std::vector<uint32_t>> Writers;
  for (uint32_t Index = 0; Index < Results.size(); ++Index)
    for (Resource Changed : Results[Index].Changed)
      Writers[Changed].push_back(Index);
  Edges Readers(Results.size());
  std::vector<size_t> Costs(Results.size());
  for (uint32_t Index = 0; Index < Results.size(); ++Index) {
    for (Resource Read : Results[Index].Read)
      if (auto Found = Writers.find(Read); Found != Writers.end())
        for (uint32_t Writer : Found->second)
          if (Writer != Index && !is_contained(Readers[Writer], Index))
            Readers[Writer].push_back(Index);
    for (const auto &[Bug, Own] : Results[Index].Remedies)
      if (!isFailedSearch(Own))
        Costs[Index] += Own.Cost.Candidates +
                        CandidatesPerValidation * Own.Cost.Validations;
  }
  return commitOrder(std::move(Readers), Costs);
}

class Repairer {
public:
  Repairer(const Analysis &Analysed, Sources &Texts, ArrayRef<Bug> Bugs,
           const RepairOptions &Options);

  Repairs run(Tick Finished);

private:
  JobContext contextFor(ArrayRef<Bug> Bugs);
  std::vector<BugList> jobsFor(const BugList &Pending) const;
  Error runJobs(ArrayRef<BugList> Jobs, std::vector<JobResult> &Results,
                Tick Finished);
  void keepFailures(const JobResult &Result, std::set<size_t> &Pending);
  void accept(JobResult &Result, std::set<size_t> &Pending);

  const Analysis &Analysed;
  Sources &Texts;
  const RepairOptions &Options;
  FileIndex Files;
  const ProgramFacts &Facts;
  Compiler Clang;
  Workspace Base;
  JobContext Shared;
  JobCache Kept;
  /// Accepted, and not in Base until a job has to run on them.
  std::vector<Batch> Unadopted;
  std::vector<RepairResult> Remedies;
  std::vector<TakenPatch> Series;
  std::vector<unsigned> Runs; ///< By bug: the jobs that it has been in.
};

Repairer::Repairer(const Analysis &Analysed, Sources &Texts, ArrayRef<Bug> Bugs,
                   const RepairOptions &Options)
    : Analysed(Analysed), Texts(Texts), Options(Options),
      Files(indexFiles(Analysed)), Facts(Analysed.programFacts()),
      Base(Analysed, Texts, Files, Clang), Shared(contextFor(Bugs)),
      Kept(Shared, Analysed), Remedies(Bugs.size()), Runs(Bugs.size()) {}

JobContext Repairer::contextFor(ArrayRef<Bug> Bugs) {
  JobContext Made{Options, Files, Facts, Analysed.program().procedures().size(),
                  {},      {},    {}};
  for (ProcedureId Id : Analysed.callGraph().order())
    for (auto Pair : Analysed[Id].Pairings)
      ++Made.Pairs[Pair];
  for (const Bug &Found : Bugs) {
    Made.Handles.push_back(Base.handleOf(Found));
    Made.Kinds.push_back(Found.Kind);
  }
  return Made;
}

std::vector<BugList> Repairer::jobsFor(const BugList &Pending) const {
  MapVector<StringRef, BugList> ByFile;
  for (size_t Index : Pending)
    ByFile[Options.Choose
               ? StringRef()
               : Analysed.program().fileOf(Shared.Handles[Index].In).Path]
        .push_back(Index);
  std::vector<BugList> Jobs;
  append_range(Jobs, make_second_range(ByFile));
  return Jobs;
}

Error Repairer::runJobs(ArrayRef<BugList> Jobs, std::vector<JobResult> &Results,
                        Tick Finished) {
  auto IsFirstRun = [&](size_t Job) { return Runs[Jobs[Job].front()] == 0; };
  // The longest should start first; this is a guess at it.
  std::vector<std::pair<size_t, size_t>> Needed;
  for (size_t Job = 0; Job < Jobs.size(); ++Job) {
    std::optional<JobResult> Known = Kept.find(Kept.keyOf(Jobs[Job], Runs));
    size_t Size = 0;
    for (size_t Index : Jobs[Job]) {
      Size +=
          Analysed.program().definition(Shared.Handles[Index].In)->Nodes.size();
      if (Known && IsFirstRun(Job))
        Finished();
    }
    if (Known)
      Results[Job] = std::move(*Known);
    else
      Needed.emplace_back(Size, Job);
  }
  if (Needed.empty())
    return Error::success();
  llvm::sort(Needed, std::greater());

  for (const Batch &Earlier : std::exchange(Unadopted, {}))
    if (Error Problem =
            Base.adopt(Earlier.Changes, Earlier.Edited, Options.Threads))
      return Problem;
  runInParallel(Options.Threads, Needed.size(), [&](size_t Index) {
    size_t Job = Needed[Index].second;
    Results[Job] = runJob(Shared, Base, Jobs[Job],
                          Needed.size() == 1 ? Options.Threads : 1, [&] {
                            if (IsFirstRun(Job))
                              Finished();
                          });
  });
  for (auto [Size, Job] : Needed)
    if (!Results[Job].HasCrashed)
      Kept.put(Kept.keyOf(Jobs[Job], Runs), Results[Job]);
  return Error::success();
}

/// A search that proposed nothing stands, even if its job has to run again.
void Repairer::keepFailures(const JobResult &Result,
                            std::set<size_t> &Pending) {
  for (const auto &[Index, Found] : Result.Remedies)
    if (isFailedSearch(Found)) {
      SearchStatistics Earlier = Remedies[Index].Cost;
      Remedies[Index] = Found;
      Remedies[Index].Cost += Earlier;
      Pending.erase(Index);
    }
}

void Repairer::accept(JobResult &Result, std::set<size_t> &Pending) {
  if (raw_ostream *Out = Options.Search.Explanation)
    *Out << Result.Explanation;
  FileOverlay Overlay = Texts.overlay();
  for (const auto &[Path, Change] : Result.Changes) {
    Overlay[Path] = applyEdit(Texts.current(Path), Change);
    Unadopted.back().Changes[Path] = Change;
  }
  Texts.setOverlay(std::move(Overlay));
  append_range(Series, Result.Series);
  append_range(Unadopted.back().Edited, Result.Edited);

  // Another job's bug gets another turn if its function has changed, but not
  // for the edits that it saw before this job had to run again.
  std::vector<ProcedureId> Redone;
  for (const auto &[Index, Found] : Result.Remedies)
    if (Runs[Index] > 1)
      Redone.push_back(Shared.Handles[Index].In);
  for (Resource Changed : Result.Changed)
    for (size_t Index = 0;
         Changed.Kind == Resource::Form::Body && Index < Remedies.size();
         ++Index)
      if (Shared.Handles[Index].In == Changed.Of &&
          Remedies[Index].taken().empty() && !Remedies[Index].IsSettled &&
          !is_contained(Redone, Changed.Of))
        Pending.insert(Index);
  for (auto &[Index, Found] : Result.Remedies) {
    Pending.erase(Index);
    if (isFailedSearch(Found))
      continue;
    Found.Cost += Remedies[Index].Cost;
    Remedies[Index] = std::move(Found);
  }
}

Repairs Repairer::run(Tick Finished) {
  std::set<size_t> Pending;
  for (size_t Index = 0; Index < Remedies.size(); ++Index)
    Pending.insert(Index);
  while (!Pending.empty()) {
    std::vector<BugList> Jobs = jobsFor({Pending.begin(), Pending.end()});
    std::vector<JobResult> Results(Jobs.size());
    if (Error Problem = runJobs(Jobs, Results, Finished)) {
      std::string Why = "a source changed during the run, and " +
                        toString(std::move(Problem));
      for (size_t Index : Pending)
        Remedies[Index].Unrepaired = Why;
      break;
    }
    for (size_t Index : Pending)
      ++Runs[Index];
    std::vector<const JobResult *> Accepted;
    Unadopted.emplace_back();
    for (size_t Job = 0; Job < Jobs.size(); ++Job)
      keepFailures(Results[Job], Pending);
    for (uint32_t Job : acceptedOf(Results)) {
      accept(Results[Job], Pending);
      Accepted.push_back(&Results[Job]);
    }
    Kept.accept(Accepted);
  }
  return {std::move(Remedies), std::move(Series)};
}

} // namespace

Repairs repairBugs(const Analysis &Analysed, Sources &Texts, ArrayRef<Bug> Bugs,
                   const RepairOptions &Options, Tick Finished) {
  if (Bugs.empty())
    return {};
  Repairs Made;
  std::string Crash = contained("repairs", [&] {
    Made = Repairer(Analysed, Texts, Bugs, Options).run(Finished);
  });
  if (Crash.empty())
    return Made;
  // It was in what all searches share. The bugs are still worth reporting.
  Texts.setOverlay({});
  RepairResult None;
  None.Unrepaired = describeCrash(Crash);
  return {std::vector<RepairResult>(Bugs.size(), None), {}};
}

} // namespace heapmend

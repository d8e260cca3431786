#include "Repair/Scheduling/Job.h"
#include "Repair/Localisation/Localisation.h"
#include "Repair/Validation/Validation.h"
#include "Rewrite/Diff.h"
#include "Support/Crashes.h"
#include "llvm/Support/BuryPointer.h"
#include "llvm/Support/raw_ostream.h"

using namespace llvm;

namespace heapmend {
namespace {

constexpr const char *SkippedInReview = "it was skipped in the review";

FileEdits editsBetween(const Workspace &Before, const Workspace &After) {
  FileEdits Changes;
  for (const auto &[Path, Text] : After.texts().overlay())
    if (StringRef Old = Before.texts().current(Path); Old != Text)
      Changes[Path] = editBetween(Old, Text);
  return Changes;
}

class Job {
public:
  Job(const JobContext &Shared, const Workspace &Start, unsigned Threads)
      : Shared(Shared),
        Start(Start), At{Shared.Options,
                         Shared.Files,
                         Shared.Pairs,
                         Shared.Facts,
                         Shared.Options.Search,
                         Threads,
                         Reading(Start.program().procedures().size()),
                         {},
                         false,
                         {},
                         {},
                         nullptr},
        Work(std::make_unique<Workspace>(Start, &At.Log)) {}

  JobResult run(ArrayRef<size_t> Bugs, Tick Finished);

private:
  unsigned revisionOf(size_t Index) const;
  Attempt attempt(size_t Index);
  bool repair(size_t Index);
  void takeTurns(ArrayRef<size_t> Order, std::map<size_t, unsigned> &TriedOn,
                 Tick Finished);
  void creditOthers(size_t Index);
  void noteReads();
  void noteChanges();

  const JobContext &Shared;
  const Workspace &Start;
  Bench At;
  std::unique_ptr<Workspace> Work;
  JobResult Result;
  bool HasQuit = false;
  bool OffersSuggestions = false;
};

unsigned Job::revisionOf(size_t Index) const {
  const auto &Revisions = Work->history().Revisions;
  auto Found = Revisions.find(Shared.Handles[Index].In);
  return Found == Revisions.end() ? 0 : Found->second;
}

/// An attempt changes copies of the workspace alone, so a crash costs no more.
Attempt Job::attempt(size_t Index) {
  BugHandle Handle = Shared.Handles[Index];
  Attempt Made;
  std::string Crash =
      contained("repair of " + Work->program()[Handle.In].Name,
                [&] { Made = attemptRepair(At, *Work, Handle); });
  if (!Crash.empty()) {
    // It may be half changed, and not even fit to be destroyed.
    BuryPointer(std::move(At.Latest));
    Made.Found.Unrepaired = describeCrash(Crash);
    Made.Found.IsSettled = Result.HasCrashed = true;
  }
  return Made;
}

/// Returns whether a patch was taken.
bool Job::repair(size_t Index) {
  RepairResult &Own = Result.Remedies[Index];
  if (HasQuit) {
    if (Own.Unrepaired.empty())
      Own.Unrepaired = SkippedInReview;
    return false;
  }
  Attempt Made = attempt(Index);
  Made.Found.Cost += Own.Cost;
  Own = std::move(Made.Found);
  Own.IsSuggestionTaken |= OffersSuggestions && !Own.Suggestions.empty();
  if (Own.taken().empty())
    return false;
  const auto &Choose = Shared.Options.Choose;
  Choice Chosen = Choose ? Choose(Index, Own.taken()) : Choice();
  HasQuit = Chosen.Kind == Choice::Answer::Quit;
  if (Chosen.Kind != Choice::Answer::Take) {
    Own.Patches.clear();
    Own.IsSuggestionTaken = false;
    Own.IsSettled = true;
    if (Own.Unrepaired.empty())
      Own.Unrepaired = SkippedInReview;
    return false;
  }
  Own.Unrepaired.clear();
  std::swap(Own.taken().front(), Own.taken()[Chosen.Patch]);
  At.Latest.reset();
  Result.Series.push_back(
      {Index, editsBetween(*Work, *Made.Patched[Chosen.Patch])});
  Work = std::move(Made.Patched[Chosen.Patch]);
  creditOthers(Index);
  return true;
}

/// A bug with no patch gets another turn once its function has changed.
/// \p TriedOn has the revision of each bug's last turn.
void Job::takeTurns(ArrayRef<size_t> Order, std::map<size_t, unsigned> &TriedOn,
                    Tick Finished) {
  for (bool Progress = true; std::exchange(Progress, false);)
    for (size_t Index : Order) {
      const RepairResult &Own = Result.Remedies[Index];
      auto [Tried, IsFirst] = TriedOn.try_emplace(Index);
      At.Log.Bodies.set(Shared.Handles[Index].In);
      if (Own.taken().empty() && !Own.IsSettled &&
          (IsFirst || Tried->second != revisionOf(Index))) {
        Tried->second = revisionOf(Index);
        Progress |= repair(Index);
      }
      if (IsFirst)
        Finished();
    }
}

/// The patch of bug \p Index may have fixed others.
void Job::creditOthers(size_t Index) {
  for (size_t Other = 0; Other < Shared.Handles.size(); ++Other) {
    BugHandle Handle = Shared.Handles[Other];
    if (revisionOf(Other) == 0 || Work->find(Handle) || !Start.find(Handle))
      continue;
    RepairResult &Theirs = Result.Remedies[Other];
    if (!Theirs.taken().empty())
      continue;
    const RepairResult &Own = Result.Remedies[Index];
    RepairResult Credited;
    Credited.IsSuggestionTaken = Own.IsSuggestionTaken;
    Credited.taken() = {Own.taken().front()};
    Credited.FixedWith = Index;
    Credited.Cost = Theirs.Cost;
    Theirs = std::move(Credited);
  }
}

void Job::noteReads() {
  using Form = Resource::Form;
  for (auto [Kind, Bits] : {std::pair(Form::Result, &At.Log.Results),
                            std::pair(Form::Body, &At.Log.Bodies),
                            std::pair(Form::Users, &At.Log.Users),
                            std::pair(Form::Role, &At.Log.Roles)})
    for (ProcedureId Id : Bits->set_bits())
      // One that a patch has brought in has no summary.
      if (Id < Shared.ProcedureCount)
        Result.Read.push_back({Kind, Id});
  for (ProcedureId Id : At.FilesRead)
    Result.Read.push_back({Form::File, Id});
  Result.Shared = std::move(At.Shared);
  if (At.HasReadProgram)
    Result.Read.push_back({Form::Program, *At.FilesRead.begin()});
}

void Job::noteChanges() {
  using Form = Resource::Form;
  const Workspace::History &Past = Work->history();
  const Analysis &Before = Start.analysis();
  std::set<Resource> Changed;
  std::set<Resource> Touched;
  for (auto [Id, Revision] : Past.Revisions) {
    Touched.insert({{Form::Result, Id}, {Form::Body, Id}});
    if (Revision != 0)
      Changed.insert({Form::Body, Id});
    bool IsEdited = Past.Edited.count(Id) != 0;
    if (Revision != 0 &&
        (Work->analysis().differsFrom(Id, Before[Id], IsEdited) ||
         (IsEdited && Before.isSpecialised(Id))))
      Changed.insert({Form::Result, Id});
    if (Work->analysis().releases(Id) != Before.releases(Id))
      Changed.insert({Form::Role, Id});
    for (ProcedureId Used : Work->analysis()[Id].Uses)
      if (!is_contained(Before[Id].Uses, Used))
        Changed.insert({Form::Users, Used});
  }
  Result.Changes = editsBetween(Start, *Work);
  // Patches to two files of one unit have to be compiled together.
  const Program &Linked = Start.program();
  for (ProcedureId Id : Past.Edited)
    for (const SourceFile &File : Linked.unitOf(Id).Header.Files)
      if (auto Held = Shared.Files.find(File.Path); Held != Shared.Files.end())
        Changed.insert({Form::File, Held->second.front()});
  Touched.insert(Changed.begin(), Changed.end());
  Result.Edited.assign(Past.Edited.begin(), Past.Edited.end());
  Result.Changed.assign(Changed.begin(), Changed.end());
  Result.Touched.assign(Touched.begin(), Touched.end());
}

JobResult Job::run(ArrayRef<size_t> Bugs, Tick Finished) {
  raw_string_ostream Explanation(Result.Explanation);
  if (At.Search.Explanation && !Shared.Options.Choose)
    At.Search.Explanation = &Explanation;
  // A new exit has to fit the function's clean-up, so that is put right first.
  std::vector<size_t> Order = Bugs;
  auto Turn = [&](size_t Index) {
    BugKind Kind = Shared.Kinds[Index];
    // The block that a failed realloc loses is released in that call's check.
    const Bug *Found = Start.find(Shared.Handles[Index]);
    bool NeedsCheck = isLeak(Kind) && Found &&
                      resizeInPlaceAt(*Start.program().definition(Found->In),
                                      Found->Fault) != NoId;
    bool RestsOnRules = Found && !Found->Assumed.empty();
    return std::pair(RestsOnRules, isStale(Kind)  ? 0
                                   : NeedsCheck   ? 3
                                   : isLeak(Kind) ? 1
                                                  : 2);
  };
  llvm::stable_sort(Order,
                    [&](size_t A, size_t B) { return Turn(A) < Turn(B); });

  std::map<size_t, unsigned> TriedOn;
  takeTurns(Order, TriedOn, Finished);
  // A reviewer gets suggestions last, since a patch may make one needless.
  if (Shared.Options.Choose && !Shared.Options.TakesSuggestions) {
    OffersSuggestions = true;
    for (size_t Index : Order)
      if (RepairResult &Own = Result.Remedies[Index];
          !Own.Suggestions.empty()) {
        Own.IsSettled = false;
        TriedOn.erase(Index);
      }
    takeTurns(Order, TriedOn, [] {});
  }
  At.Latest.reset();
  noteChanges();
  noteReads();
  return std::move(Result);
}

} // namespace

JobResult runJob(const JobContext &Shared, const Workspace &Start,
                 ArrayRef<size_t> Bugs, unsigned Threads, Tick Finished) {
  return Job(Shared, Start, Threads).run(Bugs, Finished);
}

} // namespace heapmend

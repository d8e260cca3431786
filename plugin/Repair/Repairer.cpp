#include "Repair/Repairer.h"
#include "Rewrite/Apply.h"
#include "Tree/Failure.h"
#include "Tree/Paths.h"
#include "llvm/Support/raw_ostream.h"
#include <numeric>

using namespace llvm;

namespace heapmend {
namespace {

constexpr size_t MaxValidationsPerBug = 4;
constexpr size_t MaxAlternatives = 2;
/// An alternative that is larger by more is the best patch with dead weight.
constexpr unsigned MaxExtraRank = 8;
/// A patch that lets a path go on can uncover bugs further along it, above all
/// in callers that never checked for a failure. They are repaired with it.
constexpr unsigned MaxFollowUpDepth = 3;
constexpr size_t MaxFollowUps = 24;
constexpr const char *SkippedInReview = "it was skipped in the review";

class Repairer {
public:
  Repairer(Program &Linked, Analysis &Analysed, Sources &Texts,
           const RepairOptions &Options, SearchStatistics &Cost)
      : Linked(Linked), Analysed(Analysed), Texts(Texts), Options(Options),
        Cost(Cost), Work(Linked, Analysed, Texts, Options.Threads) {
    for (ProcedureId Id : Analysed.callGraph().order())
      for (auto Pair : Analysed[Id].Pairings)
        ++Pairs[Pair];
  }

  std::vector<Remedy> run(ArrayRef<Bug> Bugs);

private:
  struct Plan {
    Proposal Patch;
    ProcedureId In;
  };

  std::vector<Target> targetsOf(const Bug &Found) const;
  std::vector<Plan> plansFor(BugHandle Handle, Remedy &IfNone);
  Error carryOut(BugHandle Handle, const Plan &Chosen,
                 Workspace::Checkpoint &Undo, unsigned Depth);
  Error followUp(BugHandle Handle, Workspace::Checkpoint &Undo, unsigned Depth);
  Remedy repair(BugHandle Handle, size_t Index);

  Program &Linked;
  Analysis &Analysed;
  Sources &Texts;
  const RepairOptions &Options;
  SearchStatistics &Cost;
  Workspace Work;
  Pairings Pairs;
  size_t FollowUps = 0;
  bool HasQuit = false;
};

/// The bug as seen from each function on its trace that holds both its origin
/// and its fault, innermost first.
std::vector<Target> Repairer::targetsOf(const Bug &Found) const {
  std::vector<Target> Targets{{Found.Kind, Found.In, Found.Origin, Found.Fault,
                               Found.Declined, Found.IsFailure}};
  const Trail *Origin = Found.OriginTrail.get();
  const Trail *Fault = Found.FaultTrail.get();
  while (!isLeak(Found.Kind) && Targets[0].Origin == Targets[0].Fault &&
         Origin->Inner && Fault->Inner &&
         Origin->Inner->In == Fault->Inner->In &&
         Linked.isProjectCode(Origin->Inner->In)) {
    Origin = Origin->Inner.get();
    Fault = Fault->Inner.get();
    Targets.insert(Targets.begin(), {Found.Kind, Origin->In, Origin->Node,
                                     Fault->Node, NoId, Found.IsFailure});
  }
  return Targets;
}

std::vector<Repairer::Plan> Repairer::plansFor(BugHandle Handle,
                                               Remedy &IfNone) {
  std::string &WhyNone = IfNone.Unrepaired;
  std::vector<Plan> Plans;
  for (const Target &Aim : targetsOf(*Work.find(Handle))) {
    const std::string &Path = Linked.fileOf(Aim.In).Path;
    if (!isInside(Path, Options.Root) || Options.IsExcluded(Path)) {
      WhyNone = relativePath(Path, Options.Root) +
                (Options.IsExcluded(Path)
                     ? " is excluded in the configuration"
                     : " lies outside the root; name a wider one with --root");
      continue;
    }
    Subject Of(Analysed, Texts.current(Path), Aim);
    if (raw_ostream *Out = Options.Search.Explanation)
      *Out << "search: " << nameOf(Aim.Kind) << " in " << Linked[Aim.In].Name
           << " at line "
           << lineColumnAt(Of.Text, faultOffset(Of.Body, Aim.Fault)).Line
           << "\n";
    SearchResult Found = searchPatches(Of, Pairs, Options.Search);
    Cost += Found.Cost;
    if (WhyNone.empty()) {
      WhyNone = std::move(Found.WhyNone);
      IfNone.Learned = std::move(Found.Learned);
    }
    for (Proposal &One : Found.Proposals)
      Plans.push_back({std::move(One), Aim.In});
    if (!Plans.empty())
      break;
  }
  return Plans;
}

Error Repairer::followUp(BugHandle Handle, Workspace::Checkpoint &Undo,
                         unsigned Depth) {
  const Bug &Found = *Work.find(Handle);
  std::string What = std::string("it brings out a ") + nameOf(Found.Kind) +
                     " in '" + Linked[Found.In].Name + "'";
  if (Depth >= MaxFollowUpDepth || ++FollowUps > MaxFollowUps)
    return failure(What + ", which has no patch: too many others come with it");
  Remedy IfNone;
  std::vector<Plan> Plans = plansFor(Handle, IfNone);
  if (Plans.empty())
    return failure(What + ", which has no patch: " + IfNone.Unrepaired);
  return carryOut(Handle, Plans.front(), Undo, Depth + 1);
}

Error Repairer::carryOut(BugHandle Handle, const Plan &Chosen,
                         Workspace::Checkpoint &Undo, unsigned Depth) {
  ++Cost.Validations;
  BugKind Kind = Work.find(Handle)->Kind;
  std::vector<BugHandle> Twins = Work.twinsOf(Handle);
  Expected<std::vector<BugHandle>> New =
      Work.apply(Chosen.In, Kind, Chosen.Patch, Undo);
  if (!New)
    return New.takeError();
  if (Work.find(Handle))
    return failure("the bug is still there in the patched text");
  for (BugHandle Uncovered : *New)
    // A release unblocks no path, so it can only be the cause of these.
    if (const Bug *Found = Work.find(Uncovered);
        Found && isLeak(Kind) && isStale(Found->Kind))
      return failure(Twine("it causes a ") + nameOf(Found->Kind) + " in '" +
                     Linked[Found->In].Name + "'");
  append_range(*New, Twins);
  for (BugHandle Next : *New)
    if (Work.find(Next) && !Options.IsExcluded(Linked.fileOf(Next.In).Path))
      if (Error Problem = followUp(Next, Undo, Depth))
        return Problem;
  return Error::success();
}

Remedy Repairer::repair(BugHandle Handle, size_t Index) {
  Remedy Result;
  std::vector<Plan> Plans = plansFor(Handle, Result);
  std::vector<const Plan *> Accepted;
  size_t Tried = 0;
  for (auto Next = Plans.begin(); Next != Plans.end(); ++Next) {
    auto IsWorthTrying = [&](const Plan &One) {
      return Tried < MaxValidationsPerBug &&
             Accepted.size() <= MaxAlternatives &&
             (Accepted.empty() ||
              One.Patch.Rank <= Accepted[0]->Patch.Rank + MaxExtraRank) &&
             none_of(Accepted, [&](const Plan *Known) {
               return StringRef(One.Patch.Behaviour)
                          .contains(Known->Patch.Behaviour) &&
                      (!Known->Patch.Behaviour.empty() ||
                       One.Patch.Behaviour.empty() ||
                       StringRef(One.Patch.Behaviour).contains(';'));
             });
    };
    if (!IsWorthTrying(*Next))
      continue;
    ++Tried;
    FollowUps = 0;
    Workspace::Checkpoint Undo = Work.checkpoint();
    if (Error Problem = carryOut(Handle, *Next, Undo, 0)) {
      std::string Why = toString(std::move(Problem));
      if (raw_ostream *Out = Options.Search.Explanation)
        *Out << "  refused: " << Next->Patch.Effect << ": " << Why << "\n";
      if (Result.Unrepaired.empty())
        Result.Unrepaired =
            "the best candidate " + Next->Patch.Effect + ", but " + Why;
    } else {
      Accepted.push_back(&*Next);
      Result.Patches.push_back(
          {diffBetween(Texts, Undo.overlay(), Texts.overlay(), Options.Root),
           Next->Patch.Effect +
               (FollowUps == 0 ? ""
                               : ", and repairs " + std::to_string(FollowUps) +
                                     " more that this brings out"),
           Next->Patch.ClassSize,
           editsOnOriginal(Texts, Undo.overlay(), Texts.overlay())});
      if (Accepted.size() == 1) {
        Result.Learned = Next->Patch.Learned;
        if (!Options.Choose &&
            std::none_of(Next + 1, Plans.end(), IsWorthTrying))
          return {std::move(Result.Patches), NoId, "",
                  std::move(Result.Learned)};
      }
    }
    Work.rollBack(std::move(Undo));
  }
  if (Accepted.empty())
    return Result;
  Choice Chosen =
      Options.Choose ? Options.Choose(Index, Result.Patches) : Choice();
  HasQuit = Chosen.Kind == Choice::Answer::Quit;
  if (Chosen.Kind != Choice::Answer::Take)
    return {{}, NoId, SkippedInReview, std::move(Result.Learned)};
  std::swap(Result.Patches.front(), Result.Patches[Chosen.Patch]);
  // The same steps on the same sources, so it passes as it did before.
  FollowUps = 0;
  Workspace::Checkpoint Undo = Work.checkpoint();
  SearchStatistics Counted = Cost;
  cantFail(carryOut(Handle, *Accepted[Chosen.Patch], Undo, 0));
  Cost = Counted;
  return {std::move(Result.Patches), NoId, "", std::move(Result.Learned)};
}

std::vector<Remedy> Repairer::run(ArrayRef<Bug> Bugs) {
  std::vector<BugHandle> Handles;
  for (const Bug &Found : Bugs)
    Handles.push_back(Work.handleOf(Found));
  // A new exit has to fit the function's clean-up, so that is put right first.
  std::vector<size_t> Order(Bugs.size());
  std::iota(Order.begin(), Order.end(), 0);
  auto Turn = [&](size_t Index) {
    BugKind Kind = Bugs[Index].Kind;
    return isStale(Kind) ? 0 : isLeak(Kind) ? 1 : 2;
  };
  llvm::stable_sort(Order,
                    [&](size_t A, size_t B) { return Turn(A) < Turn(B); });

  std::vector<Remedy> Remedies(Bugs.size());
  // What a bug's function was like when it last had its turn.
  std::vector<std::shared_ptr<const Summary>> TriedOn(Bugs.size());
  for (bool IsFirst = true, Progress = true; std::exchange(Progress, false);
       IsFirst = false)
    for (size_t Index : Order) {
      BugHandle Own = Handles[Index];
      if (IsFirst)
        Options.Finished();
      if (HasQuit && Remedies[Index].Patches.empty() && IsFirst)
        Remedies[Index].Unrepaired = SkippedInReview;
      if (HasQuit || !Remedies[Index].Patches.empty() ||
          Remedies[Index].Unrepaired == SkippedInReview ||
          (!IsFirst && TriedOn[Index] == Analysed[Own.In].Footprint))
        continue;
      Remedies[Index] = repair(Own, Index);
      TriedOn[Index] = Analysed[Own.In].Footprint;
      if (Remedies[Index].Patches.empty())
        continue;
      Progress = true;
      for (size_t Other : Order)
        if (Remedies[Other].Patches.empty() && !Work.find(Handles[Other]))
          Remedies[Other] = {{Remedies[Index].Patches.front()}, Index, "", {}};
    }
  return Remedies;
}

} // namespace

std::vector<Remedy> repairBugs(Program &Linked, Analysis &Analysed,
                               Sources &Texts, ArrayRef<Bug> Bugs,
                               const RepairOptions &Options,
                               SearchStatistics &Cost) {
  return Repairer(Linked, Analysed, Texts, Options, Cost).run(Bugs);
}

} // namespace heapmend

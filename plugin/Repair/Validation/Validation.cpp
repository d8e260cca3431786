#include "Repair/Validation/Validation.h"
#include "Repair/Localisation/SharingCopies.h"
#include "Rewrite/Apply.h"
#include "Support/Failure.h"
#include "Support/Stages.h"
#include "llvm/Support/raw_ostream.h"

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
/// A block that is lost in more ways needs a clean-up label.
constexpr size_t MaxFurtherEdits = 5;
/// A patch to a file that more units hold is first tried in one of them.
constexpr size_t FewUnits = 4;

constexpr const char *BugRemains = "the bug is still there in the patched text";

/// The bug as seen from each function on its trace that holds both its origin
/// and its fault, innermost first.
std::vector<Target> targetsOf(const Program &Linked, const Bug &Found) {
  std::vector<Target> Targets{{Found.Kind, Found.In, Found.Origin, Found.Fault,
                               Found.Declined, Found.IsFailure, Found.Aim,
                               Found.rules()}};
  const Trail *Origin = Found.OriginTrail.get();
  const Trail *Fault = Found.FaultTrail.get();
  while (!isLeak(Found.Kind) && Targets[0].Origin == Targets[0].Fault &&
         Origin->Inner && Fault->Inner &&
         Origin->Inner->In == Fault->Inner->In &&
         Linked.isProjectCode(Origin->Inner->In)) {
    Origin = Origin->Inner.get();
    Fault = Fault->Inner.get();
    Targets.insert(Targets.begin(), {Found.Kind,
                                     Origin->In,
                                     Origin->Node,
                                     Fault->Node,
                                     NoId,
                                     Found.IsFailure,
                                     {},
                                     Found.rules()});
  }
  return Targets;
}

struct Plan {
  Proposal Patch;
  ProcedureId In;
  bool IsOfCopy; ///< As in Target.
};

/// Whether \p Next has something to offer beside the patches that passed.
bool isWorthTrying(const Proposal &Next, ArrayRef<const Proposal *> Accepted) {
  StringRef Behaviour = Next.Behaviour;
  return Accepted.size() <= MaxAlternatives &&
         (Accepted.empty() ||
          (Next.Relies == Accepted[0]->Relies &&
           Next.Rank <= Accepted[0]->Rank + MaxExtraRank)) &&
         none_of(Accepted, [&](const Proposal *Known) {
           return Behaviour.contains(Known->Behaviour) &&
                  (!Known->Behaviour.empty() || Behaviour.empty() ||
                   Behaviour.contains(';'));
         });
}

std::string whyOnlySuggested(const ValidatedPatch &Best) {
  std::string Why =
      "the best candidate " + Best.Effect +
      ", but it rests on a guess, so only --suggestions takes it:";
  for (const Assumption &One : Best.Assumptions)
    Why += " " + One.Question;
  return Why;
}

class Validator {
public:
  explicit Validator(Bench &At) : At(At), Options(At.Options) {}

  Attempt run(const Workspace &Start, BugHandle Handle);

private:
  void noteEvidenceRead(const Proposal &Patch);
  ValidatedPatch describe(const Workspace &Start, const Workspace &Patched,
                          const Proposal &Patch) const;
  std::vector<Plan> plansFor(const Workspace &Work, BugHandle Handle,
                             std::unique_ptr<BugContext> &Latest,
                             RepairResult &IfNone);
  Error carryOut(Workspace &Work, BugHandle Handle, const Plan &Chosen,
                 unsigned Depth);
  Error tryInOwnUnit(const Workspace &Work, BugHandle Handle,
                     const Plan &Chosen);
  Error followUp(Workspace &Work, BugHandle Handle, unsigned Depth,
                 bool MayLeak);
  Error complete(Workspace &Work, BugHandle Handle, unsigned Depth);

  Bench &At;
  const RepairOptions &Options;
  BugHandle Asked;
  SearchStatistics Cost;
  size_t FollowUps = 0;
  std::vector<std::string> FurtherEdits; ///< Their effects.
  /// Of the edit at hand, and of all that have come with it.
  std::vector<Assumption> Assumptions;
};

/// A result that names a line holds only while its file stays as it is.
void Validator::noteEvidenceRead(const Proposal &Patch) {
  for (const Assumption &One : Patch.Assumptions)
    for (const SourceLine &Line : One.Evidence)
      if (auto Held = At.Files.find(Line.Path); Held != At.Files.end())
        At.FilesRead.insert(Held->second.front());
}

std::vector<Plan> Validator::plansFor(const Workspace &Work, BugHandle Handle,
                                      std::unique_ptr<BugContext> &Latest,
                                      RepairResult &IfNone) {
  const Program &Linked = Work.program();
  std::vector<Plan> Plans;
  if (Work.find(Handle)->IsOfGetter) {
    IfNone.Unrepaired = "only its authors can say whether the getter should "
                        "end the program or give a spare object";
    IfNone.IsSettled = true;
    return Plans;
  }
  std::vector<Target> Targets = targetsOf(Linked, *Work.find(Handle));
  // No hint tells of a bug that a patch brings out.
  Targets.back().IsHinted = Options.AreHinted && Handle.Serial == Asked.Serial;
  for (size_t Next = 0, Own = Targets.size();; ++Next) {
    if (Next == Own)
      append_range(Targets, copiesBehind(Work.analysis(), *Work.find(Handle)));
    if (Next == Targets.size())
      break;
    const Target &Aim = Targets[Next];
    const std::string &Path = Linked.fileOf(Aim.In).Path;
    if (std::string Why = Options.WhyLeftAlone(Path); !Why.empty()) {
      IfNone.Unrepaired = std::move(Why);
      continue;
    }
    At.FilesRead.insert(At.Files.find(Path)->second.front());
    double Began = cpuSecondsOfThread();
    if (!Latest || Latest->Bug.In != Aim.In || !(Latest->Bug.Aim == Aim.Aim) ||
        Latest->Bug.Assumed != Aim.Assumed ||
        Aim.Assumed.includes(FindingRule::UntestedPointer) ||
        isStale(Latest->Bug.Kind) != isStale(Aim.Kind))
      Latest = std::make_unique<BugContext>(Work.analysis(), At.Facts,
                                            Work.texts(), Aim, At.Z3);
    Latest->aimAt(Aim);
    const BugContext &Of = *Latest;
    if (raw_ostream *Out = At.Search.Explanation)
      *Out << "search: " << nameOf(Aim.Kind) << " in " << Linked[Aim.In].Name
           << " at line "
           << lineColumnAt(Of.Text, faultOffset(Of.Body, Aim.Fault)).Line
           << "\n";
    SearchResult Found = searchPatches(Of, At.Pairs, At.Search);
    Cost += Found.Cost;
    for (ProcedureId Id : Found.TextsRead)
      if (auto Held = At.Files.find(Linked.fileOf(Id).Path);
          Held != At.Files.end())
        At.FilesRead.insert(Held->second.front());
    At.HasReadProgram |= Of.Owners.hasConfirmed();
    for (const sharing::OwningPlace &Place : Of.Owners.refused())
      if (none_of(At.Shared, [&](const SharedPlace &Known) {
            return Known.In == Aim.In && Known.Place.Location == Place.Location;
          }))
        At.Shared.push_back({Aim.In, Place});
    Cost.SearchSeconds += cpuSecondsOfThread() - Began;
    if (IfNone.Unrepaired.empty() ||
        (Aim.IsOfCopy && Found.Cost.Candidates != 0)) {
      IfNone.Unrepaired = std::move(Found.WhyNone);
      IfNone.Learned = std::move(Found.Learned);
      IfNone.IsSettled = Found.IsSettled;
    }
    for (Proposal &One : Found.Proposals) {
      noteEvidenceRead(One);
      Plans.push_back({std::move(One), Aim.In, Aim.IsOfCopy});
    }
    llvm::stable_sort(Plans, [](const Plan &A, const Plan &B) {
      return A.Patch.Relies < B.Patch.Relies;
    });
    // Only validation tells which copy is the bug's.
    if (!Plans.empty() && Plans.front().Patch.isProved() && !Aim.IsOfCopy)
      break;
  }
  return Plans;
}

/// With \p MayLeak, a leak that has no patch may stay: it was there before,
/// behind a worse bug.
Error Validator::followUp(Workspace &Work, BugHandle Handle, unsigned Depth,
                          bool MayLeak) {
  std::string What = std::string("it brings out a ") +
                     nameOf(Work.find(Handle)->Kind) + " in '" +
                     Work.program()[Handle.In].Name + "', which has no patch: ";
  if (Depth >= MaxFollowUpDepth || FollowUps == MaxFollowUps)
    return failure(What + "too many others come with it");
  RepairResult IfNone;
  std::unique_ptr<BugContext> Own;
  std::vector<Plan> Plans = plansFor(Work, Handle, Own, IfNone);
  Own.reset();
  if (MayLeak && isLeak(Work.find(Handle)->Kind) &&
      (Plans.empty() || !Plans.front().Patch.isProved()))
    return Error::success();
  if (Plans.empty())
    return failure(What + IfNone.Unrepaired);
  ++FollowUps;
  return carryOut(Work, Handle, Plans.front(), Depth + 1);
}

/// Mends the next of the paths that a partial edit has left.
Error Validator::complete(Workspace &Work, BugHandle Handle, unsigned Depth) {
  RepairResult IfNone;
  std::unique_ptr<BugContext> Own;
  std::vector<Plan> Plans = plansFor(Work, Handle, Own, IfNone);
  Own.reset();
  if (Plans.empty())
    return failure("another path to the bug has no patch: " +
                   IfNone.Unrepaired);
  FurtherEdits.push_back(Plans.front().Patch.Effect);
  return carryOut(Work, Handle, Plans.front(), Depth);
}

/// A header's patch has to be parsed in each of perhaps hundreds of units, and
/// one that fails mostly does so in the bug's own.
Error Validator::tryInOwnUnit(const Workspace &Work, BugHandle Handle,
                              const Plan &Chosen) {
  UnitId Own = Work.program()[Chosen.In].Unit;
  if (Own != Work.program()[Handle.In].Unit ||
      Work.countUnitsWithFileOf(Chosen.In) <= FewUnits)
    return Error::success();
  Workspace Trial(Work, &At.Log);
  if (Error Problem =
          Trial.apply(Chosen.In, Handle, Chosen.Patch, 1, Own).takeError())
    return Problem;
  return Trial.find(Handle) && !Chosen.Patch.IsPartial ? failure(BugRemains)
                                                       : Error::success();
}

Error Validator::carryOut(Workspace &Work, BugHandle Handle, const Plan &Chosen,
                          unsigned Depth) {
  const Program &Linked = Work.program();
  ++Cost.Validations;
  addAssumptions(Assumptions, Chosen.Patch.Assumptions);
  if (Error Problem = tryInOwnUnit(Work, Handle, Chosen))
    return Problem;
  BugKind Kind = Work.find(Handle)->Kind;
  std::vector<BugHandle> Twins = Work.twinsOf(Handle);
  Expected<std::vector<BugHandle>> New =
      Work.apply(Chosen.In, Handle, Chosen.Patch, At.Threads);
  if (!New)
    return New.takeError();
  if (Work.find(Handle) &&
      (!Chosen.Patch.IsPartial || FurtherEdits.size() == MaxFurtherEdits))
    return failure(BugRemains);
  for (BugHandle Uncovered : *New)
    // A release unblocks no path, so it can only be the cause of these.
    if (const Bug *Found = Work.find(Uncovered);
        Found && isLeak(Kind) && isStale(Found->Kind))
      return failure(Twine("it causes a ") + nameOf(Found->Kind) + " in '" +
                     Linked[Found->In].Name + "'");
  // The copy was that block's only owner after all.
  for (BugHandle Uncovered : *New)
    if (const Bug *Found = Work.find(Uncovered);
        Found && Chosen.IsOfCopy && isLeak(Found->Kind))
      return failure("it causes a leak in '" + Linked[Found->In].Name + "'");
  if (Work.find(Handle))
    if (Error Problem = complete(Work, Handle, Depth))
      return Problem;
  append_range(*New, Twins);
  for (BugHandle Next : *New)
    if (Work.find(Next) && !Options.IsExcluded(Linked.fileOf(Next.In).Path))
      if (Error Problem = followUp(Work, Next, Depth, isStale(Kind)))
        return Problem;
  return Error::success();
}

ValidatedPatch Validator::describe(const Workspace &Start,
                                   const Workspace &Patched,
                                   const Proposal &Patch) const {
  auto FunctionAt = [&](StringRef Path, uint32_t Offset) {
    for (ProcedureId Id : At.Files.find(Path)->second)
      if (const Function *Body = Start.program().definition(Id);
          Body && Body->Range.contains({Offset, Offset}))
        return Body->Range;
    return ByteRange{0, NoId};
  };
  const Sources &Texts = Patched.texts();
  const FileOverlay &Before = Start.texts().overlay();
  std::string More;
  for (const std::string &Effect : FurtherEdits)
    More += "; " + Effect;
  if (FollowUps != 0)
    More += ", and repairs " + std::to_string(FollowUps) +
            " more that this brings out";
  return {diffBetween(Texts, Before, Texts.overlay(), Options.Root),
          Patch.Effect + More, Patch.ClassSize,
          editsOnOriginal(Texts, Before, Texts.overlay(), FunctionAt),
          Assumptions};
}

Attempt Validator::run(const Workspace &Start, BugHandle Handle) {
  double Began = cpuSecondsOfThread();
  Asked = Handle;
  Attempt Made;
  RepairResult &Result = Made.Found;
  std::vector<const Proposal *> Accepted;
  // A proved edit is a suggestion too if one that it brings with it is.
  std::vector<ValidatedPatch> Passed;
  size_t Tried = 0;
  bool HasVetoed = false;
  std::vector<Plan> Plans = plansFor(Start, Handle, At.Latest, Result);
  for (const Plan &Next : Plans) {
    const Proposal &Patch = Next.Patch;
    if (!isWorthTrying(Patch, Accepted) || ++Tried > MaxValidationsPerBug)
      continue;
    FollowUps = 0;
    FurtherEdits.clear();
    Assumptions.clear();
    auto Work = std::make_unique<Workspace>(Start, &At.Log);
    Error Problem = carryOut(*Work, Handle, Next, 0);
    if (!Problem && Options.Veto) {
      Problem = Options.Veto(Start.texts(), Work->texts());
      // It came further than those that were refused before it.
      if (Problem && !std::exchange(HasVetoed, true))
        Result.Unrepaired.clear();
    }
    if (Problem) {
      std::string Why = toString(std::move(Problem));
      if (raw_ostream *Out = At.Search.Explanation)
        *Out << "  refused: " << Patch.Effect << ": " << Why << "\n";
      if (Result.Unrepaired.empty())
        Result.Unrepaired =
            "the best candidate " + Patch.Effect + ", but " + Why;
      continue;
    }
    // Only those with the fewest guesses are kept.
    if (!Passed.empty() && Assumptions.size() > Passed[0].Assumptions.size())
      continue;
    if (!Passed.empty() && Assumptions.size() < Passed[0].Assumptions.size()) {
      Passed.clear();
      Made.Patched.clear();
      Accepted.clear();
    }
    Passed.push_back(describe(Start, *Work, Patch));
    Made.Patched.push_back(std::move(Work));
    Accepted.push_back(&Patch);
  }
  if (!Accepted.empty()) {
    bool IsProved = Passed[0].Assumptions.empty();
    Result.IsSuggestionTaken = !IsProved && Options.TakesSuggestions;
    Result.Unrepaired =
        IsProved || Result.IsSuggestionTaken ? "" : whyOnlySuggested(Passed[0]);
    Result.Learned = Accepted.front()->Learned;
    (IsProved ? Result.Patches : Result.Suggestions) = std::move(Passed);
  }
  Result.Cost = Cost;
  Result.Cost.Seconds = cpuSecondsOfThread() - Began;
  return Made;
}

} // namespace

Attempt attemptRepair(Bench &At, const Workspace &Start, BugHandle Handle) {
  return Validator(At).run(Start, Handle);
}

} // namespace heapmend

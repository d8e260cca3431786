#include "Repair/Builds/OtherBuilds.h"
#include "Repair/Builds/Doubts.h"
#include "Rewrite/Pragmas.h"

using namespace llvm;

namespace heapmend {

static bool hasJump(const Draft &Open, const Edit &Change) {
  return any_of(Change.Commands, [&](NodeId Command) {
    return Open.body().any(Command,
                           [&](NodeId Id) { return Open.body()[Id].isJump(); });
  });
}

OtherBuilds::Version::Version(const FixSiteContext &At, const FunctionView &To)
    : Moved({At.Of.Linked, At.Of.Bug.In, At.links(), At.Of.Body}, At.Open, To),
      Machine(At.Of.Linked, At.Of.Facts,
              [&At](ProcedureId Id) { At.Of.Analysed.noteRead(Id); }) {}

Adaptation OtherBuilds::adapted(const Edit &Change) {
  return adaptToBuilds(Of, Builds, At.Open, Change,
                       addsExit(At.Open, Change, At.Failing));
}

/// Nothing if the edit cannot be made there, or the proof runs out of work.
std::optional<ProofResult>
OtherBuilds::prove(const FunctionView &In, const ErrorConvention &Failing,
                   sharing::SoleReferences &Owners, const Edit &Change,
                   const std::set<ProcedureId> &LeftOpen) {
  Version &Other =
      Versions.try_emplace({&In.Body, LeftOpen}, At, In).first->second;
  for (ProcedureId Id : LeftOpen)
    Other.Machine.leaveOpen(Id);
  std::optional<Edit> Same;
  if (Other.Moved.draft())
    Same = Other.Moved.of(Change);
  if (!Same)
    return std::nullopt;
  if (!Other.Proof) {
    Other.Proof.emplace(Other.Machine, Other.Recorded, Owners, Of.Facts,
                        Of.Analysed.ownership(), Of.Linked, In.Id,
                        Other.Moved.links(), *Other.Moved.draft(), Failing);
    std::optional<ReportedLoss> Lost = Of.Bug.reportedLoss();
    // Another build numbers its nodes otherwise.
    if (Lost)
      Lost->Origin = NoId;
    Other.Proof->hearOf(Lost);
  }
  size_t Before = Other.Machine.work();
  size_t Left =
      Of.ProofWorkLimit - std::min(Of.ProofWorkLimit, Of.Prover.work());
  ProofResult Found = Other.Proof->check(*Same, Before + Left);
  Of.Prover.charge(Other.Machine.work() - Before);
  if (Found.Blocker && Found.Blocker->Failed == Obligation::FitsBudget)
    return std::nullopt;
  // An edit that does nothing in a build does no harm there.
  if (Found.Blocker && Found.Blocker->Failed == Obligation::IsReached)
    return ProofResult();
  if (Found.Blocker && Found.Blocker->At != NoId)
    Found.Blocker->Offset = faultOffset(In.Body, Found.Blocker->At);
  // Those of the bug's own build have been asked already.
  if (relianceOn(Found.Guesses) <= relianceOn(OwnGuesses))
    Found.Guesses.clear();
  return Found;
}

/// The differences that name the edit's variables; or, if none does, all.
std::vector<uint32_t> OtherBuilds::placesBearingOn(const Edit &Change,
                                                   const AnyBuild &Any,
                                                   bool OnlyUnseen) const {
  BitVector Variables = variablesOfEdit(At.Open, Change);
  std::vector<uint32_t> All;
  std::vector<uint32_t> Naming;
  for (const BuildDifference &One : Any.Differences) {
    if (OnlyUnseen && !One.CallsUnseen)
      continue;
    All.push_back(One.Offset);
    if (any_of(One.Named, [&](uint32_t Own) { return Variables[Own]; }))
      Naming.push_back(One.Offset);
  }
  return Naming.empty() ? All : Naming;
}

void OtherBuilds::assume(GuessRule Rule, ArrayRef<uint32_t> Offsets,
                         ProofResult &Into) const {
  Guess New{Rule, NoId, "", {}};
  for (uint32_t Offset : Offsets.take_front(MaxDoubts))
    New.Evidence.push_back({Of.Bug.In, NoId, Offset});
  if (!Offsets.empty())
    addGuess(Into.Guesses, std::move(New));
}

void OtherBuilds::checkAnyBuild(const Edit &Change, const AnyBuild &Any,
                                const Adaptation &Adapted, ProofResult &Into) {
  auto ProveIn = [&](const AnyBuild &Build) {
    return prove({Of.Linked, Of.Bug.In, At.links(), Build.Body}, At.Failing,
                 Of.Owners, Change);
  };
  for (const BuildDifference &One : Any.Differences)
    if (One.IsIrregular)
      assume(GuessRule::OtherBuilds, One.Offset, Into);
  std::optional<ProofResult> Found = ProveIn(Any);
  if (Found && Found->isProved())
    return;
  std::vector<uint32_t> Unseen = placesBearingOn(Change, Any, true);
  if (Found && !Unseen.empty()) {
    Found = ProveIn(Builds.anyBuild(Adapted.When, UnseenCalls::OnlyRead));
    if (Found && Found->isProved())
      return assume(GuessRule::OtherBuilds, Unseen, Into);
  }
  std::vector<uint32_t> Places = placesBearingOn(Change, Any, false);
  // The proof has not seen the clean-up that the edit repeats for other builds.
  bool IsExcused = Found && Found->Blocker && !Adapted.Varying.empty() &&
                   Found->Blocker->Failed >= Obligation::ReleasesAll;
  if (!Found || !Found->Blocker || IsExcused)
    return assume(GuessRule::OtherBuilds, Places, Into);
  bool IsInOtherText =
      Found->Blocker->At != NoId && Found->Blocker->At >= Of.Body.Nodes.size();
  Into.Blocker = {Obligation::HoldsInOtherBuilds, NoId, 1,
                  IsInOtherText ? Found->Blocker->Offset : Places.front()};
}

void OtherBuilds::checkConfigurations(const Edit &Change,
                                      const Adaptation &Adapted,
                                      ProofResult &Into) {
  const Conditionals &Branches = Builds.branches();
  std::vector<bool> Ours = Branches.compiledIn(Of.Body);
  auto LacksEdit = [&](const Function &Body) {
    std::vector<bool> Theirs = Branches.compiledIn(Body);
    for (size_t Index = 0; Index < Ours.size(); ++Index)
      if (Ours[Index] && !Theirs[Index] &&
          Branches.stretches()[Index].EndOfSharedTarget == 0 &&
          beyond(Branches.stretches()[Index].When, Adapted.When).empty())
        return true;
    return false;
  };
  bool IsUnproved = false;
  for (FunctionBuilds::Configuration &Other : Builds.configurations()) {
    if (LacksEdit(Other.View.Body))
      continue;
    std::optional<ProofResult> Found =
        prove(Other.View, Other.Failing, Other.Owners, Change);
    if (Found && Found->Blocker && Adapted.Varying.empty()) {
      Into.Blocker = {Obligation::HoldsInOtherConfigurations, NoId, 1,
                      Found->Blocker->Offset};
      return;
    }
    IsUnproved |= !Found || !Found->isProved();
  }
  if (IsUnproved || Builds.hasFurtherConfigurations())
    addGuess(Into.Guesses, {GuessRule::OtherConfigurations, NoId, "", {}});
}

void OtherBuilds::checkDoubts(const Edit &Change, const AnyBuild &Any,
                              const Adaptation &Adapted, ProofResult &Into) {
  Doubts Found = doubtsAbout(At, Builds, Change, Adapted);
  if (Found.Places.empty() && !Found.OfResults.empty()) {
    std::set<ProcedureId> LeftOpen;
    for (ProgramPoint One : Found.OfResults)
      LeftOpen.insert(One.In);
    const Function &Body = Any.Differences.empty() ? Of.Body : Any.Body;
    if (std::optional<ProofResult> Again =
            prove({Of.Linked, Of.Bug.In, At.links(), Body}, At.Failing,
                  Of.Owners, Change, LeftOpen);
        Again && Again->isProved())
      return;
  }
  append_range(Found.Places, Found.OfResults);
  Found.Places.resize(std::min(Found.Places.size(), MaxDoubts));
  if (!Found.Places.empty())
    addGuess(Into.Guesses,
             {GuessRule::OtherBuilds, NoId, "", std::move(Found.Places)});
}

ProofResult OtherBuilds::check(const Edit &Change, ProofResult Own) {
  if (Own.isRefuted())
    return Own;
  if (NodeId Bound = statementLosingPragma(Of.Text, At.Open, Change,
                                           hasJump(At.Open, Change));
      Bound != NoId)
    return ProofResult::refuted({Obligation::KeepsPragma, Bound});
  Adaptation Adapted = adapted(Change);
  if (Adapted.Lacking != NoId)
    return ProofResult::refuted(
        {Obligation::HoldsInOtherBuilds, NoId, 1, Adapted.Lacking});
  OwnGuesses = Own.Guesses;
  assume(GuessRule::OtherBuilds, Adapted.Varying, Own);
  const AnyBuild &Any =
      Builds.anyBuild(Adapted.When, UnseenCalls::MayDoAnything);
  if (!Any.Differences.empty())
    checkAnyBuild(Change, Any, Adapted, Own);
  if (!Own.isRefuted())
    checkConfigurations(Change, Adapted, Own);
  if (Own.isRefuted())
    return ProofResult::refuted(*Own.Blocker);
  checkDoubts(Change, Any, Adapted, Own);
  if (Of.Contents.MayBeMisread)
    addGuess(Own.Guesses, {GuessRule::OtherCompiler, NoId, "", {}});
  return Own;
}

} // namespace heapmend

#include "Proof/RefinementCheck.h"

#include "Proof/ExitCheck.h"
#include "Proof/FailureEvidence.h"
#include "Proof/Rewrites.h"
#include "Proof/Slice.h"
#include "Proof/Threads.h"

using namespace llvm;

namespace heapmend {

/// For one run over a function: about a second, which few come near.
static constexpr size_t MaxWorkPerRun = 1500000;
/// Where following every block takes more, a slice is followed if one will do.
static constexpr size_t MaxWorkBeforeSlicing = 40000;

namespace {

/// Tells whether any run gets to a statement.
struct Arrival : flow::Monitor {
  explicit Arrival(NodeId Statement) : Statement(Statement) {}
  bool isDone() const override { return HasArrived; }
  bool stopsAt(NodeId Next) const override { return Next == Statement; }
  void atStatement(flow::State, NodeId, std::vector<flow::State> &) override {
    HasArrived = true;
  }

  NodeId Statement;
  bool HasArrived = false;
};

/// Gives each node that was added since the role of its parent.
void extendRoles(GhostProgram &Ghost) {
  size_t Known = Ghost.Roles.size();
  Ghost.Roles.resize(Ghost.Body.Nodes.size());
  Ghost.IsOwnLoop.resize(Ghost.Roles.size());
  Ghost.Body.walk(Ghost.Body.Body, [&](NodeId Id) {
    for (NodeId Child : Ghost.Body.children(Id))
      if (Child >= Known)
        Ghost.Roles[Child] = Ghost.Roles[Id];
    return true;
  });
}

/// Whether a release fails it for not being of the function's own object alone.
bool concernsOwnership(Obligation Failed) {
  return Failed == Obligation::IsOwn || Failed == Obligation::NoNewEffect ||
         Failed == Obligation::IsNotHeldElsewhere;
}

BitVector variablesDeadAfter(const flow::Code &Whole, NodeId Hole) {
  const Graph &Code = Whole.Blocks;
  BitVector IsRead(Code.SlotCount);
  auto Note = [&](Operand One) {
    if (One.isSlot())
      IsRead.set(One.Slot);
  };
  for (const Block &Current : Code.Blocks) {
    auto Rest = ArrayRef<Instruction>(Current.Instructions)
                    .drop_until([&](const Instruction &Step) {
                      return Step.Code == Opcode::Mark && Step.Node == Hole;
                    });
    if (Rest.empty())
      continue;
    for (const Instruction &Step : Rest) {
      Note(Step.A);
      Note(Step.B);
      if (Step.Code != Opcode::Call && Step.Code != Opcode::Unknown)
        continue;
      const CallSite &Site = Code.Calls[Step.Ref];
      Note(Site.Pointer);
      for (const Argument &Passed :
           concat<const Argument>(Site.Arguments, Site.NamedArguments))
        Note(Passed.Value);
    }
    Note(Current.Value);
    for (BlockId Next : Current.Targets)
      IsRead |= Code.Blocks[Next].LiveIn;
  }
  IsRead.resize(Code.VariableCount);
  return IsRead.flip();
}

} // namespace

RefinementCheck::RefinementCheck(
    flow::Interpreter &Machine, RecordedCalls &Recorded,
    sharing::SoleReferences &Owners, const ProgramFacts &Facts,
    const Ownership &Known, const Program &Linked, ProcedureId Id,
    const LinkedUnit &Links, const Draft &Open, const ErrorConvention &Failing)
    : Machine(Machine), Recorded(Recorded), Owners(Owners), Facts(Facts),
      Known(Known), Open(Open), Failing(Failing),
      Opened(Machine.lower({Linked, Id, Links, Open.body()})),
      IsDead(variablesDeadAfter(Opened, Open.hole())) {
  Machine.consult([&Known](const FunctionView &In, NodeId Call, NodeId Given) {
    return Known.fieldsFilledBySlot(In, Call, Given);
  });
}

size_t RefinementCheck::workLeft(size_t WorkLimit) const {
  return std::min(MaxWorkPerRun,
                  WorkLimit - std::min(WorkLimit, Machine.work()));
}

flow::Code RefinementCheck::lower(const GhostProgram &Ghost) const {
  assert(Ghost.Roles.size() == Ghost.Body.Nodes.size() && "a node has no role");
  const FunctionView &View = Opened.View;
  return Machine.lower({View.Linked, View.Id, View.Links, Ghost.Body});
}

ProofResult RefinementCheck::run(const GhostProgram &Ghost, size_t WorkLimit,
                                 ArrayRef<OwnedPlace> Owned,
                                 std::set<int64_t> *ExitValues) {
  assert(Original && Original->isComplete() && "some arrivals are missing");
  flow::Code Both = lower(Ghost);
  EditMonitor Watching({Machine, Facts, Known, *Original, Failing, Ghost, Both,
                        IsDead, Owned, Assumed});
  bool IsComplete =
      Ghost.IsScattered
          ? Machine.runFromEntry(Both, Watching, workLeft(WorkLimit))
          : Machine.resume(Both, Open.hole(), Original->arrivals(), Watching,
                           workLeft(WorkLimit));
  if (ExitValues)
    *ExitValues = Watching.exitValues();
  return IsComplete ? Watching.verdict()
                    : ProofResult::refuted({Obligation::FitsBudget});
}

const EffectGraph *RefinementCheck::effects(size_t WorkLimit) {
  if (!Effects && !AreEffectsTooCostly) {
    EffectRecorder Recorder(Machine, Opened.View, Facts);
    AreEffectsTooCostly =
        !Machine.runFromEntry(Opened, Recorder, workLeft(WorkLimit));
    if (!AreEffectsTooCostly)
      Effects.emplace(Machine, Opened, Facts, Recorder.take());
  }
  return Effects ? &*Effects : nullptr;
}

/// What the exit leaves for others to see. \pre The effects are known.
ProofResult RefinementCheck::checkAftermath(const Edit &Change,
                                            const GhostProgram &Ghost,
                                            size_t WorkLimit) {
  assert(Effects && "the function has not been run for its effects");
  if (KnownExits.empty())
    KnownExits =
        knownExitsAround(Machine, Facts, *Effects, Open.hole(), Failing);
  std::vector<NodeId> Ends;
  for (const auto &[Id, One] : Ghost.Markers)
    if (One.Kind == Marker::Form::Ends)
      Ends.push_back(Id);
  flow::Code Both = lower(Ghost);
  EffectRecorder Recorder(Machine, Both.View, Facts, std::move(Ends));
  if (!Machine.resume(Both, Open.hole(), Original->arrivals(), Recorder,
                      workLeft(WorkLimit)))
    return ProofResult::refuted({Obligation::FitsBudget});
  EffectGraph Patched(Machine, Both, Facts, Recorder.take());
  return ExitCheck(Machine, Facts, Open, Failing, *Effects, Ghost, Patched)
      .run(Change, KnownExits);
}

ProofResult RefinementCheck::checkExit(const Edit &Change, size_t WorkLimit) {
  ProofResult Found = run(ghostOfOriginal(Open, Change, Failing), WorkLimit);
  if (Found.isRefuted())
    return Found;
  std::optional<GhostProgram> Ghost;
  std::set<int64_t> Values;
  ProofResult Patched;
  for (bool RepeatsReleases : {false, true}) {
    Ghost = ghostOfPatch(Open, Change, Failing, Opened.View, Facts, Known,
                         RepeatsReleases);
    if (!Ghost)
      return ProofResult::refuted({Obligation::NoNewEffect});
    Patched = run(*Ghost, WorkLimit, {}, &Values);
    if (!Patched.Blocker || !Ghost->HasFamiliarRelease ||
        !concernsOwnership(Patched.Blocker->Failed))
      break;
  }
  Found.include(std::move(Patched));
  if (Found.isRefuted())
    return Found;
  if (!effects(WorkLimit))
    return ProofResult::refuted({Obligation::FitsBudget});
  Found.include(checkAftermath(Change, *Ghost, WorkLimit));
  const FunctionView &View = Opened.View;
  for (int64_t Value : Values)
    Found.include(checkFailureValue(
        Machine, Facts, {View.Linked, View.Id, View.Links, Open.original()},
        Failing, *Effects, Open.hole(), *Failing.failureValue(Value)));
  if (const LastResort &Way = Failing.lastResort();
      Ghost->UsesLastResort && Way.Kind == LastResort::Form::Unstated)
    addGuess(Found.Guesses,
             {GuessRule::NoWayToFail, NoId, Way.Callee + "()", {}});
  return Found;
}

const OriginalRun &RefinementCheck::originalFor(const Edit &Change,
                                                bool MaySlice,
                                                size_t WorkLimit) {
  if (!Whole || (!Whole->isComplete() && !MaySlice && !HasFullBudget)) {
    HasFullBudget = !MaySlice;
    Whole.emplace(Machine, Recorded, Opened, Open, BitVector(),
                  std::min(workLeft(WorkLimit),
                           MaySlice ? MaxWorkBeforeSlicing : SIZE_MAX));
  }
  if (Whole->isComplete() || !MaySlice)
    return *Whole;
  std::vector<NodeId> Changed = Change.Commands;
  if (Change.Kind != Edit::Action::Insert)
    Changed.push_back(Open.site().Statement);
  BitVector Variables = variablesBehind(Open, Changed);
  for (const auto &[Own, Run] : Slices)
    if (!Variables.test(Own))
      return Run;
  return Slices
      .emplace_back(
          std::piecewise_construct, std::tie(Variables),
          std::forward_as_tuple(Machine, Recorded, Opened, Open,
                                nodesApartFrom(Opened.View, Facts, Variables),
                                workLeft(WorkLimit)))
      .second;
}

std::vector<OwnedPlace> RefinementCheck::ownedPlacesOf(const Edit &Change) {
  const Function &Body = Open.body();
  std::vector<OwnedPlace> Found;
  auto Consider = [&](NodeId Passed) {
    if (Body[Passed].Kind != NodeKind::Load &&
        Body[Passed].Kind != NodeKind::AddressOf)
      return;
    NodeId Place = Body.child(Passed, 0);
    std::optional<sharing::OwningPlace> Own =
        sharing::OwningPlace::of(Opened.View, Place);
    if (!Own ||
        (Own->Kind == sharing::OwningPlace::Form::Embedded) !=
            (Body[Passed].Kind == NodeKind::AddressOf) ||
        (Body[Place].Kind == NodeKind::Member && isLocalPlace(Body, Place)))
      return;
    auto [Entry, IsNew] = SoleAtHole.try_emplace(Own->Location);
    if (IsNew)
      Entry->second = Owners.at(Opened.View, Open.hole(), *Own);
    if (Entry->second)
      Found.push_back({*Own, Entry->second, Body.variableRead(Passed)});
  };
  for (NodeId Command : Change.Commands)
    Body.walk(Command, [&](NodeId Id) {
      if (Body[Id].Kind == NodeKind::Call)
        for (NodeId Passed : Body.children(Id).drop_front())
          Consider(Body.uncast(Passed));
      return true;
    });
  return Found;
}

ProofResult RefinementCheck::decide(const Edit &Change, size_t WorkLimit) {
  if (Facts[Opened.View.Id].has(FunctionFacts::ReturnsTwice))
    return ProofResult::refuted({Obligation::HasOneReturn});
  bool Hoists = Open.site().Prepared.Kind == Preparation::Form::Hoist;
  if (Hoists && !effects(WorkLimit))
    return ProofResult::refuted({Obligation::FitsBudget});
  if (std::optional<Unproved> Why =
          checkRewrite(Open, Opened, Facts, Hoists ? &Effects->Does : nullptr))
    return ProofResult::refuted(*Why);
  if (touchesWhatThreadsShare(Open, Change))
    return ProofResult::refuted({Obligation::IsThreadsOwn});
  if (std::optional<ProofResult> Found = Resets.check(Change))
    return std::move(*Found);
  if (Arrival Watching(Open.deadBranch());
      Open.deadBranch() != NoId && !Original)
    MayEnterDeadCheck =
        !Machine.runFromEntry(Opened, Watching, workLeft(WorkLimit)) ||
        Watching.HasArrived;
  // A new exit has to answer for every block.
  bool Exits = addsExit(Open, Change, Failing);
  Original = &originalFor(Change, !Exits, WorkLimit);
  if (MayEnterDeadCheck)
    return ProofResult::refuted(
        {Obligation::CheckIsDead, Open.site().Prepared.Statement});
  if (!Original->isComplete())
    return ProofResult::refuted({Obligation::FitsBudget});
  if (Exits)
    return checkExit(Change, WorkLimit);
  std::optional<GhostProgram> Ghost =
      ghostOfPatch(Open, Change, Failing, Opened.View, Facts, Known, false);
  if (!Ghost)
    return ProofResult::refuted({Obligation::NoNewEffect});
  ProofResult Found = run(*Ghost, WorkLimit);
  if (!Found.Blocker ||
      (Found.Blocker->Failed != Obligation::IsOwn &&
       Found.Blocker->Failed != Obligation::NoNewEffect) ||
      Change.Kind != Edit::Action::Insert)
    return Found;
  // Only the whole program can tell whose the block is.
  std::vector<OwnedPlace> Owned = ownedPlacesOf(Change);
  if (Owned.empty())
    return Found;
  for (const OwnedPlace &One : Owned)
    Ghost->Body =
        sharing::withPointerFor(One.Place, Open.unit(), std::move(Ghost->Body));
  extendRoles(*Ghost);
  return run(*Ghost, WorkLimit, Owned);
}

ProofResult RefinementCheck::check(const Edit &Change, size_t WorkLimit) {
  ProofResult Found = decide(Change, WorkLimit);
  if (Found.isRefuted())
    Found = checkWithPrecedents(Change, WorkLimit, std::move(Found));
  // The nodes that the edit has added have no line.
  size_t Written = Open.original().Nodes.size();
  if (Found.Blocker && Found.Blocker->At >= Written)
    Found.Blocker->At = NoId;
  for (Guess &One : Found.Guesses) {
    if (One.At >= Written)
      One.At = NoId;
    erase_if(One.Evidence, [&](ProgramPoint Point) {
      return Point.In == Opened.View.Id && Point.Node >= Written;
    });
  }
  return Found;
}

} // namespace heapmend

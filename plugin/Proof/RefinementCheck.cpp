#include "Proof/RefinementCheck.h"

#include "Proof/Slice.h"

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

RefinementCheck::RefinementCheck(flow::Interpreter &Machine,
                                 RecordedCalls &Recorded,
                                 sharing::SoleReferences &Owners,
                                 const ProgramFacts &Facts,
                                 const Program &Linked, ProcedureId Id,
                                 const LinkedUnit &Links, const Draft &Open,
                                 const ErrorConvention &Failing)
    : Machine(Machine), Recorded(Recorded), Owners(Owners), Facts(Facts),
      Open(Open), Failing(Failing),
      Opened(Machine.lower({Linked, Id, Links, Open.body()})),
      IsDead(variablesDeadAfter(Opened, Open.hole())) {}

size_t RefinementCheck::workLeft(size_t WorkLimit) const {
  return std::min(MaxWorkPerRun,
                  WorkLimit - std::min(WorkLimit, Machine.work()));
}

const CleanupObligations &RefinementCheck::cleanup() {
  if (!Owed) {
    const Site &Where = Open.site();
    ByteRange Range = Open.original()[Where.Statement].Range;
    Owed.emplace(Opened.View, Opened.Blocks, Open.hole(),
                 Where.Kind == Site::Form::After ? Range.End : Range.Begin,
                 Facts, Failing);
    Owed->IsAhead.resize(Open.original().Nodes.size());
  }
  return *Owed;
}

ProofResult RefinementCheck::run(const GhostProgram &Ghost,
                                 const CleanupObligations *Obligations,
                                 size_t WorkLimit, ArrayRef<OwnedPlace> Owned) {
  const FunctionView &View = Opened.View;
  flow::Code Both =
      Machine.lower({View.Linked, View.Id, View.Links, Ghost.Body});
  EditMonitor Watching({Machine, Facts, *Original, Failing, Obligations, Ghost,
                        Both, IsDead, Owned});
  bool IsComplete =
      Ghost.IsScattered
          ? Machine.runFromEntry(Both, Watching, workLeft(WorkLimit))
          : Machine.resume(Both, Open.hole(), Original->arrivals(), Watching,
                           workLeft(WorkLimit));
  ProofResult Found = IsComplete
                          ? Watching.verdict()
                          : ProofResult::refuted({Obligation::FitsBudget});
  // The nodes that the edit has added have no line.
  size_t Known = Open.original().Nodes.size();
  if (Found.Blocker && Found.Blocker->At >= Known)
    Found.Blocker->At = NoId;
  for (Guess &One : Found.Guesses) {
    if (One.At >= Known)
      One.At = NoId;
    erase_if(One.Evidence, [&](ProgramPoint Point) {
      return Point.In == View.Id && Point.Node >= Known;
    });
  }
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
                                nodesApartFrom(Open.body(), Variables),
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

ProofResult RefinementCheck::check(const Edit &Change, size_t WorkLimit) {
  if (Facts[Opened.View.Id].has(FunctionFacts::ReturnsTwice))
    return ProofResult::refuted({Obligation::HasOneReturn});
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
    if (ProofResult Found =
            run(ghostOfOriginal(Open, Change, Failing), nullptr, WorkLimit);
        Found.isRefuted())
      return Found;
  const CleanupObligations *Obligations = Exits ? &cleanup() : nullptr;
  std::optional<GhostProgram> Ghost =
      ghostOfPatch(Open, Change, Failing, Obligations);
  if (!Ghost)
    return ProofResult::refuted({Obligation::NoNewEffect});
  ProofResult Found = run(*Ghost, Obligations, WorkLimit);
  if (!Found.Blocker ||
      (Found.Blocker->Failed != Obligation::IsOwn &&
       Found.Blocker->Failed != Obligation::NoNewEffect) ||
      Exits || Change.Kind != Edit::Action::Insert)
    return Found;
  // Only the whole program can tell whose the block is.
  std::vector<OwnedPlace> Owned = ownedPlacesOf(Change);
  if (Owned.empty())
    return Found;
  for (const OwnedPlace &One : Owned)
    Ghost->Body =
        sharing::withPointerFor(One.Place, Open.unit(), std::move(Ghost->Body));
  extendRoles(*Ghost);
  return run(*Ghost, nullptr, WorkLimit, Owned);
}

} // namespace heapmend

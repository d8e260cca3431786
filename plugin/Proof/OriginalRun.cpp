#include "Proof/OriginalRun.h"
#include "SIL/Reachability.h"

using namespace llvm;

namespace heapmend {

using namespace flow;

/// A cheaper call takes less time to run again than its states take memory.
static constexpr size_t WorkWorthRecording = 200;

OriginalRun::OriginalRun(Interpreter &Machine, RecordedCalls &Recorded,
                         const Code &Whole, const Draft &Open,
                         BitVector Ignored, size_t MaxWork)
    : Machine(Machine), Recorded(Recorded), Whole(Whole), Blocks(Whole.Blocks),
      OriginalNodes(Open.original().Nodes.size()), Hole(Open.hole()),
      Edited(Open.site().Statement), Ignored(std::move(Ignored)),
      IsBeforeHole(Open.original().Nodes.size()),
      FirstTemporary(Whole.Blocks.VariableCount) {
  if (const Site &Where = Open.site();
      Where.Kind == Site::Form::After &&
      Open.original()[Where.Statement].Kind == NodeKind::Evaluate)
    Open.original().walk(Where.Statement, [&](NodeId Id) {
      IsBeforeHole.set(Id);
      return true;
    });
  // The address for a struct's result comes right after the variables.
  if (!Whole.Blocks.Parameters.empty() &&
      Whole.Blocks.Parameters[0].Slot == FirstTemporary)
    ++FirstTemporary;
  size_t Count = Whole.View.Body.Nodes.size();
  Reachability Paths(Whole.Blocks, Count);
  LeadsToHole = Paths.leadingTo(Hole, BitVector(Count));
  MeetsHole = Paths.following(Hole, BitVector(Count));
  MeetsHole |= LeadsToHole;
  EnoughWork = Machine.work() + MaxWork / 4;
  IsComplete = Machine.runFromEntry(Whole, *this, MaxWork);
}

void OriginalRun::atStatement(State At, NodeId Statement,
                              std::vector<State> &Next) {
  // Other paths only give precedents, and a missing one costs no more than a
  // patch.
  if (Statement != Hole) {
    for (const Object &One : At.Objects)
      noteCare(One);
    auto IsHeld = [](const Object &One) {
      return !One.IsVariable && !One.hasEscaped() && One.Life == Object::Live;
    };
    if (Machine.work() >= EnoughWork)
      for (const Object &One : make_filter_range(At.Objects, IsHeld))
        Unfollowed.insert(Machine.siteOf(One.Id).Node);
    else if (any_of(At.Objects, IsHeld))
      Next.push_back(std::move(At));
    return;
  }
  // What is lost by now is no fault of a patch.
  State Saved = At;
  std::fill(Saved.Slots.begin() + FirstTemporary, Saved.Slots.end(), Value());
  Machine.collect(Saved);
  Arrivals.push_back(std::move(Saved));
  Next.push_back(std::move(At));
}

CallKey OriginalRun::keyOf(const Instruction &Step, const State &At) const {
  const CallSite &Site = Blocks.Calls[Step.Ref];
  CallKey Key{At,
              {Step.Result, Site.Direct, Site.Pointer.Slot,
               Site.IsResultIgnored, ignores(At), wantsDetail(At, {})}};
  for (const Argument &Passed :
       concat<const Argument>(Site.Arguments, Site.NamedArguments))
    Key.Operands.insert(Key.Operands.end(),
                        {Passed.Value.Slot, uint64_t(Passed.Value.Constant)});
  return Key;
}

/// A callee that releases one of several blocks is trusted to unlink it, unless
/// it cannot: it is given nothing that holds the block, or writes to nothing.
void OriginalRun::notePruned(const Instruction &Step, const State &Before,
                             State &After) const {
  for (Object &One : After.Objects) {
    const Object *Old = Before.find(One.Id);
    if ((One.Life & Object::Pruned) == 0 || !Old || Old->mayBeReleased())
      continue;
    if (!HasStored ||
        none_of(Blocks.Calls[Step.Ref].Arguments, [&](const Argument &Passed) {
          return Passed.Value.isSlot() &&
                 is_contained(Before.reachable(Before.contentsOf(
                                  Before.Slots[Passed.Value.Slot])),
                              One.Id);
        }))
      One.Life |= Object::Released;
  }
}

void OriginalRun::beforeStore(State &, const Value &Pointer, const Access *,
                              const Value &, Position) {
  HasStored |= !Pointer.Targets.empty();
}

void OriginalRun::aroundCall(const Instruction &Step, State At,
                             std::vector<State> &Next, CallRunner Run) {
  // Another site's draft has other nodes of its own.
  bool IsShared = Step.Node < OriginalNodes;
  RecordedCall Call{keyOf(Step, At), {}, {}, 0};
  uint64_t Hash = Call.Key.hash();
  if (auto Known = Recorded.find(Hash);
      IsShared && Known != Recorded.end() && Known->second.Key == Call.Key) {
    Call = Known->second;
    Machine.charge(Call.Work);
  } else {
    size_t Before = Machine.work();
    std::swap(Seen, Call.Seen);
    HasStored = false;
    Run(std::move(At), Call.Ends);
    for (State &End : Call.Ends)
      notePruned(Step, Call.Key.Before, End);
    std::swap(Seen, Call.Seen);
    Call.Work = Machine.work() - Before;
    if (IsShared && Call.Work >= WorkWorthRecording && !Machine.isStopped())
      Recorded[Hash] = Call;
  }
  Seen.include(Call.Seen);
  if (Step.Node < MeetsHole.size() && MeetsHole[Step.Node])
    ReleasedOnTheWay.insert(Call.Seen.Released.begin(),
                            Call.Seen.Released.end());
  std::move(Call.Ends.begin(), Call.Ends.end(), std::back_inserter(Next));
}

void OriginalRun::onRelease(State &At, const Value &Given, Allocator Kind,
                            Position) {
  for (ObjectId Id : Given.Targets)
    if (At.find(Id) && !At.find(Id)->IsVariable) {
      const AllocationSite &Made = Machine.siteOf(Id);
      Seen.CaredFor.insert(Made.Node);
      Seen.Released.insert(Made.Node);
      Seen.Releases.emplace(Made.Kind.Library, Kind.Library);
    }
}

void OriginalRun::onCall(State &At, ProcedureId, ArrayRef<Value> Arguments,
                         Position Where) {
  for (const Value &Passed : Arguments)
    for (ObjectId Id : Passed.Targets)
      if (!Where.IsInModel && At.find(Id) && !At.find(Id)->IsVariable)
        Seen.Passed.insert(Machine.siteOf(Id).Node);
}

void OriginalRun::noteCare(const Object &One) {
  if (!One.IsVariable && (One.hasEscaped() || One.mayBeReleased()))
    Seen.CaredFor.insert(Machine.siteOf(One.Id).Node);
}

void OriginalRun::onGone(State &, const Object &Gone) {
  noteCare(Gone);
  if (!Gone.IsVariable)
    Seen.LeftBehind.insert(Machine.siteOf(Gone.Id).Node);
}

void OriginalRun::onEnd(State &At, bool) {
  for (const Object &One : At.Objects)
    onGone(At, One);
}

} // namespace heapmend

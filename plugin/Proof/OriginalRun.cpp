#include "Proof/OriginalRun.h"
#include "SIL/Reachability.h"

using namespace llvm;

namespace heapmend {

using namespace flow;

OriginalRun::OriginalRun(Interpreter &Machine, const Code &Whole,
                         const Draft &Open, BitVector Ignored, size_t MaxWork)
    : Machine(Machine), Hole(Open.hole()), Ignored(std::move(Ignored)),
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

void OriginalRun::onRelease(State &At, const Value &Given, Allocator Kind,
                            Position) {
  for (ObjectId Id : Given.Targets)
    if (At.find(Id) && !At.find(Id)->IsVariable) {
      CaredFor.insert(Machine.siteOf(Id).Node);
      if (At.Now < MeetsHole.size() && MeetsHole[At.Now])
        ReleasedOnTheWay.insert(Machine.siteOf(Id).Node);
      Releases.emplace(Machine.siteOf(Id).Kind.Library, Kind.Library);
    }
}

void OriginalRun::noteCare(const Object &One) {
  if (!One.IsVariable && (One.hasEscaped() || One.mayBeReleased()))
    CaredFor.insert(Machine.siteOf(One.Id).Node);
}

void OriginalRun::onGone(State &, const Object &Gone) {
  noteCare(Gone);
  if (!Gone.IsVariable)
    LeftBehind.insert(Machine.siteOf(Gone.Id).Node);
}

void OriginalRun::onEnd(State &At, bool) {
  for (const Object &One : At.Objects)
    onGone(At, One);
}

} // namespace heapmend

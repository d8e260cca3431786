#include "Proof/LargeFunctions.h"
#include "Tree/Queries.h"

using namespace llvm;

namespace heapmend {

static NodeId withoutWrappers(const Function &Body, NodeId Id) {
  while ((Body[Id].Kind == NodeKind::Block ||
          Body[Id].Kind == NodeKind::Evaluate) &&
         Body[Id].ChildCount == 1)
    Id = Body.child(Id, 0);
  return Id;
}

/// Whether it sets a variable to null right after a call that gets nothing
/// else.
static bool resetsWhatWasPassed(const Draft &Open, NodeId Command) {
  const Function &Body = Open.body();
  NodeId Call = withoutWrappers(Open.original(), Open.site().Statement);
  if (Body[Command].Kind != NodeKind::Assign ||
      Body[Call].Kind != NodeKind::Call || Body[Call].ChildCount != 2)
    return false;
  const Node &Set = Body[Body.child(Command, 0)];
  const Node &Stored = Body[Body.uncast(Body.child(Command, 1))];
  return Set.Kind == NodeKind::Variable && Stored.Kind == NodeKind::Constant &&
         Stored.Value == 0 && Body.variableRead(Body.child(Call, 1)) == Set.Ref;
}

/// Whether it tests no more than the pointer that the site has just set.
static bool testsNewPointer(const Draft &Open, NodeId Test) {
  const Function &Body = Open.body();
  std::vector<NodeId> Places = placesNullWhen(Open.unit(), Body, Test, true);
  return Places.size() == 1 && !containsKind(Body, Test, NodeKind::And) &&
         !containsKind(Body, Test, NodeKind::Or) &&
         shapeOfPlaceSetBy(
             Body, withoutWrappers(Open.original(), Open.site().Statement)) ==
             Body.shapeOf(Places[0]);
}

NodeId precedentWithoutRun(const Draft &Open, const Edit &Change,
                           const ErrorConvention &Failing) {
  if (Change.Commands.size() != 1 || Change.LastSkipped != NoId ||
      !Open.site().isPlain() || Open.site().Kind != Site::Form::After)
    return NoId;
  const Function &Body = Open.body();
  NodeId Command = withoutWrappers(Body, Change.Commands[0]);
  if (resetsWhatWasPassed(Open, Command))
    return Open.site().Statement;
  if (Body[Command].Kind != NodeKind::If || Body[Command].ChildCount != 2 ||
      !testsNewPointer(Open, Body.child(Command, 0)))
    return NoId;
  uint64_t Leaves = Body.shapeOf(withoutWrappers(Body, Body.child(Command, 1)));
  auto [Before, After] = Failing.exitsAround(Open.offset());
  for (const EarlyExit *One : {After, Before})
    if (One && One->FollowsAcquisition &&
        Open.original().shapeOf(
            withoutWrappers(Open.original(), One->Branch)) == Leaves)
      return One->If;
  return NoId;
}

} // namespace heapmend

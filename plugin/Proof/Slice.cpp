#include "Proof/Slice.h"

using namespace llvm;

namespace heapmend {

/// Globals come after the variables. NoId for any other node.
static uint32_t indexOf(const Function &Body, NodeId Id) {
  const Node &Own = Body[Id];
  return Own.Kind == NodeKind::Global ? Body.Variables.size() + Own.Ref
         : Own.Kind == NodeKind::Variable || Own.Kind == NodeKind::Declare
             ? Own.Ref
             : NoId;
}

/// The variable that a place is, or is reached from.
static uint32_t rootOf(const Function &Body, NodeId Place) {
  while (indexOf(Body, Place) == NoId && Body[Place].ChildCount != 0)
    Place = Body.child(Place, 0);
  return indexOf(Body, Place);
}

BitVector variablesBehind(const Draft &Open, ArrayRef<NodeId> Commands) {
  const Function &Body = Open.body();
  const Unit &Contents = Open.unit();
  BitVector Found(Body.Variables.size() + Contents.Globals.size());
  for (NodeId Command : Commands)
    Body.walk(Command, [&](NodeId Id) {
      if (indexOf(Body, Id) != NoId &&
          !Contents.isFunctionPointer(Body[Id].Type))
        Found.set(indexOf(Body, Id));
      return true;
    });
  for (size_t Before = 0;
       std::exchange(Before, Found.count()) != Found.count();)
    Body.walk(Body.Body, [&](NodeId Id) {
      const Node &Own = Body[Id];
      uint32_t Set =
          Own.Kind == NodeKind::Assign ? rootOf(Body, Body.child(Id, 0))
          : Own.Kind == NodeKind::Declare && Own.ChildCount != 0 ? Own.Ref
                                                                 : NoId;
      if (Set == NoId || !Found[Set] ||
          Contents.Types[Body[Body.children(Id).back()].Type].isInteger())
        return true;
      Body.walk(Body.children(Id).back(), [&](NodeId Source) {
        const Node &Read = Body[Source];
        if (Read.Kind == NodeKind::Variable &&
            Read.Ref >= Body.ParameterCount &&
            !Contents.Types[Read.Type].isInteger())
          Found.set(Read.Ref);
        return true;
      });
      return true;
    });
  return Found;
}

/// Whether the node names one of the variables, other than to lend it to a
/// callee that only looks.
static bool concerns(const FunctionView &In, const ProgramFacts &Facts,
                     NodeId Id, const BitVector &Variables) {
  const Function &Body = In.Body;
  if (indexOf(Body, Id) != NoId && Variables[indexOf(Body, Id)])
    return true;
  Origins Handled = AllArguments;
  if (Body[Id].Kind == NodeKind::Call)
    Handled = Facts.factsOf(In, Id).handled();
  for (const auto &Child : enumerate(Body.children(Id))) {
    size_t Position = Child.index() - 1;
    bool IsLent =
        Child.index() != 0 &&
        (Handled & (pointeeOf(Position) | contentsOf(Position))) == 0 &&
        Body.variableRead(Body.uncast(Child.value())) != NoId;
    if (!IsLent && concerns(In, Facts, Child.value(), Variables))
      return true;
  }
  return false;
}

BitVector nodesApartFrom(const FunctionView &In, const ProgramFacts &Facts,
                         const BitVector &Variables) {
  const Function &Body = In.Body;
  BitVector Apart(Body.Nodes.size());
  Body.walk(Body.Body, [&](NodeId Root) {
    if (Body[Root].isStatement() && Body[Root].Kind != NodeKind::Declare)
      return true;
    if (!concerns(In, Facts, Root, Variables))
      Body.walk(Root, [&](NodeId Id) {
        Apart.set(Id);
        return true;
      });
    return false;
  });
  return Apart;
}

} // namespace heapmend

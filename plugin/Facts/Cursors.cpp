#include "Facts/Cursors.h"
#include "Facts/ProgramFacts.h"

using namespace llvm;

namespace heapmend {

/// The place that a pointer is read from, before any offset; or NoId.
static NodeId baseOfPointer(const FunctionView &In, NodeId Value) {
  const Function &Body = In.Body;
  for (Value = Body.uncast(Value); In.typeOf(Value).isPointer();
       Value = Body.uncast(Value)) {
    NodeKind Kind = Body[Value].Kind;
    if (Kind == NodeKind::Load)
      return Body.child(Value, 0);
    if (Kind == NodeKind::AddressOf &&
        Body[Body.child(Value, 0)].Kind == NodeKind::Subscript)
      Value = Body.child(Value, 0);
    else if (Kind != NodeKind::Binary && Kind != NodeKind::Assign)
      break;
    Value = Body.child(Value, Kind == NodeKind::Assign ? 1 : 0);
  }
  return NoId;
}

std::set<MemoryLocation> placesWithCursors(const Program &Linked) {
  std::set<MemoryLocation> Found;
  for (const FunctionView &In : projectFunctions(Linked)) {
    const Function &Body = In.Body;
    for (NodeId Part = 0; Part < Body.Nodes.size(); ++Part) {
      bool Assigns = Body[Part].Kind == NodeKind::Assign;
      if (!Assigns && (Body[Part].Kind != NodeKind::Binary ||
                       Body[Part].Op != Operator::Subtract))
        continue;
      NodeId Cursor = Assigns ? Body.child(Part, 0)
                              : baseOfPointer(In, Body.child(Part, 0));
      NodeId Start = baseOfPointer(In, Body.child(Part, 1));
      if (Cursor != NoId && Start != NoId && !isLocalPlace(Body, Cursor) &&
          In.locationOf(Cursor) != AnyLocation &&
          In.locationOf(Start) != AnyLocation &&
          In.locationOf(Cursor) != In.locationOf(Start))
        Found.insert(In.locationOf(Start));
    }
  }
  return Found;
}

} // namespace heapmend

#include "Repair/Localisation/RestingPlace.h"
#include "Rewrite/Lexical.h"

using namespace llvm;

namespace heapmend {

/// The offset of the first call that gives the variable a value; 0 if none
/// does.
static uint32_t acquisitionOf(const Function &Body, uint32_t Variable) {
  uint32_t Found = 0;
  Body.any(Body.Body, [&](NodeId Id) {
    const Node &Own = Body[Id];
    if ((Own.Kind != NodeKind::Assign && Own.Kind != NodeKind::Declare) ||
        Own.ChildCount == 0)
      return false;
    const Node &Set =
        Own.Kind == NodeKind::Assign ? Body[Body.child(Id, 0)] : Own;
    if ((Set.Kind == NodeKind::Variable || Set.Kind == NodeKind::Declare) &&
        Set.Ref == Variable &&
        Body[Body.uncast(Body.children(Id).back())].Kind == NodeKind::Call)
      Found = Own.Range.Begin;
    return Found != 0;
  });
  return Found;
}

uint32_t variableReleasedBy(const BugContext &Of, NodeId Statement) {
  const Function &Body = Of.Body;
  uint32_t Found = NoId;
  bool DoesMore = Body.any(Statement, [&](NodeId Call) {
    if (Body[Call].Kind != NodeKind::Call)
      return Body[Call].isJump() || Body[Call].isLabel();
    Body.any(Call, [&](NodeId Id) {
      if (Found == NoId && Body[Id].Kind == NodeKind::Variable)
        Found = Body[Id].Ref;
      return Found != NoId;
    });
    return !Of.onlyReleases(Call);
  });
  return DoesMore ? NoId : Found;
}

NodeId restingPlaceOf(const BugContext &Of, uint32_t Variable, NodeId LastUse) {
  const Function &Body = Of.Body;
  if (Body[Of.Parents[LastUse]].Kind != NodeKind::Block)
    return LastUse;
  NodeId Previous = LastUse;
  NodeId Found = LastUse;
  bool IsInRow = false;
  for (NodeId Next : Body.children(Of.Parents[LastUse])
                         .drop_until([&](NodeId Id) { return Id == LastUse; })
                         .drop_front()) {
    uint32_t Other = variableReleasedBy(Of, Next);
    if ((IsInRow && Other == NoId) || Of.visibleStatement(Next) != Next ||
        hasDirective(Of.Text,
                     {Body[LastUse].Range.End, Body[Next].Range.End}) ||
        Body.any(Next, [&](NodeId Id) {
          return Body[Id].isJump() || Body[Id].isLabel();
        }))
      break;
    if (Other != NoId &&
        acquisitionOf(Body, Other) <= acquisitionOf(Body, Variable))
      return Previous;
    IsInRow = Other != NoId;
    Found = IsInRow ? Next : Found;
    Previous = Next;
  }
  return Found;
}

} // namespace heapmend

#include "Repair/Localisation/CleanupLabels.h"
#include "Conventions/EarlyExits.h"
#include "Rewrite/Lexical.h"

using namespace llvm;

namespace heapmend {

/// Whether the variable can carry the result unseen by anything but the label.
static bool canHoldResult(const BugContext &Of, uint32_t Variable) {
  const Function &Body = Of.Body;
  return Variable != NoId && Body.Variables[Variable].Cleanup == NoId &&
         Body.Variables[Variable].Type == Body.Result &&
         Of.Contents.Types[Body.Result].isScalar() &&
         !Body.any(Body.Body, [&](NodeId Id) {
           return Body[Id].Kind == NodeKind::AddressOf &&
                  Body[Body.child(Id, 0)].Kind == NodeKind::Variable &&
                  Body[Body.child(Id, 0)].Ref == Variable;
         });
}

/// Fills in what follows the label, which is the first of \p Rest. False if
/// that does not end as \p Return does.
static bool followLabel(const BugContext &Of, ArrayRef<NodeId> Rest,
                        NodeId Return, CleanupLabel &Into) {
  const Function &Body = Of.Body;
  for (NodeId Id : Rest) {
    while (Body[Id].Kind == NodeKind::Label)
      Id = Body.child(Id, 0);
    if (hasDirective(Of.Text, {Body[Rest[0]].Range.Begin, Body[Id].Range.End}))
      return false;
    if (Body[Id].Kind != NodeKind::Return) {
      if (Body[Id].Kind == NodeKind::Declarations ||
          Body.any(Id, [&](NodeId Part) { return Body[Part].isJump(); }))
        return false;
      if (Body[Id].Kind != NodeKind::Empty)
        Into.Statements.push_back(Id);
      continue;
    }
    if (Body[Id].ChildCount == 0 || Body[Return].ChildCount == 0)
      return Body[Id].ChildCount == Body[Return].ChildCount;
    NodeId Theirs = Body.uncast(Body.child(Id, 0));
    NodeId Own = Body.child(Return, 0);
    uint32_t Variable = Body.variableRead(Theirs);
    if (Body[Theirs].Kind == NodeKind::Constant)
      return Body[Body.uncast(Own)].Kind == NodeKind::Constant &&
             Body[Body.uncast(Own)].Value == Body[Theirs].Value;
    if (Variable != NoId && Variable == Body.variableRead(Own))
      return true;
    Into.Status = Theirs;
    return canHoldResult(Of, Variable) && !Body[Own].has(Node::Hidden);
  }
  return Body[Return].ChildCount == 0;
}

std::vector<CleanupLabel> cleanupLabelsFor(const BugContext &Of,
                                           NodeId Return) {
  const Function &Body = Of.Body;
  std::vector<CleanupLabel> Found;
  if (Body[Return].Kind != NodeKind::Return || Body[Return].Macro != 0)
    return Found;
  ArrayRef<NodeId> Top = Body.children(Body.Body);
  for (size_t Index = 1; Index < Top.size(); ++Index) {
    const Node &Label = Body[Top[Index]];
    CleanupLabel New{Label.Ref,
                     {},
                     NoId,
                     !Body[lastStatementOf(Body, Top[Index - 1])].isJump()};
    if (Label.Kind == NodeKind::Label && Label.Macro == 0 &&
        Label.Range.Begin > Body[Return].Range.End &&
        // Another build may have the one and not the other.
        !crossesConditional(Of.Text,
                            {Body[Body.Body].Range.Begin, Label.Range.Begin}) &&
        followLabel(Of, Top.drop_front(Index), Return, New) &&
        !New.Statements.empty())
      Found.push_back(std::move(New));
  }
  return Found;
}

} // namespace heapmend

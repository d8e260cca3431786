#include "SIL/Headers.h"
#include "Tree/Queries.h"

using namespace llvm;

namespace heapmend {

/// Whether its result depends on its one number alone.
static bool onlyMaps(const Program &Linked, ProcedureId Id) {
  const Function *Body =
      Linked.isProjectCode(Id) ? Linked.definition(Id) : nullptr;
  const Unit &Contents = Linked.unitOf(Id);
  return Body && Body->Body != NoId && Body->ParameterCount == 1 &&
         Contents.Types[Body->Result].isInteger() &&
         Contents.Types[Body->Variables[0].Type].isInteger() &&
         none_of(Body->Nodes, [&](const Node &One) {
           return One.Kind == NodeKind::Call || One.Kind == NodeKind::Unknown ||
                  (One.Kind == NodeKind::Global &&
                   !Contents.Globals[One.Ref].has(Global::Const));
         });
}

/// The callee of `text - callee(text[-1])`, or NoId.
static uint32_t widthCalleeAt(const Unit &Contents, const Function &Body,
                              NodeId Id) {
  if (Body[Id].Kind != NodeKind::Binary || Body[Id].Op != Operator::Subtract ||
      !Contents.Types[Body[Id].Type].isPointer())
    return NoId;
  uint32_t Text = Body.variableRead(Body.uncast(Body.child(Id, 0)));
  NodeId Call = Body.uncast(Body.child(Id, 1));
  if (Text == NoId || Body[Call].Kind != NodeKind::Call ||
      Body[Call].ChildCount != 2)
    return NoId;
  bool ReadsBefore = Body.any(Body.child(Call, 1), [&](NodeId Part) {
    if (Body[Part].Kind != NodeKind::Subscript)
      return false;
    const Node &Index = Body[Body.uncast(Body.child(Part, 1))];
    return Body.variableRead(Body.uncast(Body.child(Part, 0))) == Text &&
           Index.Kind == NodeKind::Constant && Index.Value < 0;
  });
  return ReadsBefore ? Body.directCallee(Call) : NoId;
}

HeaderWidths::HeaderWidths(const Program &Linked)
    : IsWidth(Linked.procedures().size()) {
  for (const LinkedUnit &Links : Linked.units())
    for (const Function &Body : Links.Contents->Functions)
      for (NodeId Id = 0; Id < Body.Nodes.size(); ++Id)
        if (uint32_t Named = widthCalleeAt(*Links.Contents, Body, Id);
            Named != NoId && onlyMaps(Linked, Links.Callees[Named]))
          IsWidth[Links.Callees[Named]] = HasAny = true;
}

bool HeaderWidths::isWidth(const LinkedUnit &Links, const Function &Body,
                           NodeId Id) const {
  auto IsCall = [&](NodeId Value) {
    Value = Body.uncast(Value);
    return Body[Value].Kind == NodeKind::Call &&
           Body.directCallee(Value) != NoId &&
           isWidthFunction(Links.Callees[Body.directCallee(Value)]);
  };
  uint32_t Variable = HasAny ? Body.variableRead(Body.uncast(Id)) : NoId;
  if (Variable == NoId || Variable < Body.ParameterCount)
    return HasAny && IsCall(Id);
  bool IsSet = false;
  return !Body.any(Body.Body, [&](NodeId Part) {
    if (shapeOfPlaceSetBy(Body, Part) != Body.shapeOfVariable(Variable))
      return false;
    IsSet = true;
    return (Body[Part].Kind != NodeKind::Assign &&
            Body[Part].Kind != NodeKind::Declare) ||
           !IsCall(Body.children(Part).back());
  }) && IsSet;
}

} // namespace heapmend

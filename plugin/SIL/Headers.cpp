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

bool marksHeader(const Unit &Contents, const Function &Body, NodeId Id) {
  auto StepsBy = [&](NodeId Step, int64_t Amount) {
    const Node &Index = Body[Body.uncast(Body.child(Step, 1))];
    TypeId Stepped = Body[Body.child(Step, 0)].Type;
    return Index.Kind == NodeKind::Constant && Index.Value == Amount &&
           Contents.Types[Stepped].isPointer() &&
           Contents.pointee(Stepped).Size == 1;
  };
  if (Body[Id].Kind == NodeKind::Binary)
    return Body[Id].Op == Operator::Subtract && StepsBy(Id, 1);
  return Body[Id].Kind != NodeKind::Declare &&
         shapeOfPlaceSetBy(Body, Id) != 0 &&
         Body[Body.child(Id, 0)].Kind == NodeKind::Subscript &&
         StepsBy(Body.child(Id, 0), -1);
}

/// Whether the header is marked after the step, before any jump or loop.
static bool isMarkedAtOnce(const Unit &Contents, const Function &Body,
                           NodeId Step) {
  bool IsPast = false;
  bool IsMarked = false;
  Body.any(Body.Body, [&](NodeId Id) {
    IsPast |= Id == Step;
    IsMarked =
        marksHeader(Contents, Body, Id) &&
        (IsPast || Body.any(Id, [&](NodeId Part) { return Part == Step; }));
    return IsMarked ||
           (IsPast && (Body[Id].isLoop() || Body[Id].Kind == NodeKind::Return ||
                       Body[Id].Kind == NodeKind::Goto));
  });
  return IsMarked;
}

ProcedureId HeaderWidths::crossedBy(const LinkedUnit &Links,
                                    const Function &Body, NodeId Step) const {
  if (!HasAny)
    return NoId;
  ProcedureId Width = NoId;
  auto IsOfOneWidth = [&](NodeId Value) {
    if (Body[Value].Kind != NodeKind::Call || Body.directCallee(Value) == NoId)
      return false;
    ProcedureId Earlier =
        std::exchange(Width, Links.Callees[Body.directCallee(Value)]);
    return isWidthFunction(Width) && (Earlier == NoId || Earlier == Width);
  };
  return isAlways(Body, Body.child(Step, 1), IsOfOneWidth) &&
                 (Body[Step].Op == Operator::Subtract ||
                  isMarkedAtOnce(*Links.Contents, Body, Step))
             ? Width
             : NoId;
}

} // namespace heapmend

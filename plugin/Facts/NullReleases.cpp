#include "Facts/NullReleases.h"
#include "Tree/Queries.h"

using namespace llvm;

namespace heapmend {

/// Whether the node gives its place a value that no call has returned.
static bool setsOtherThanResult(const Function &Body, NodeId Id) {
  return shapeOfPlaceSetBy(Body, Id) != 0 && Body[Id].ChildCount != 0 &&
         Body[Body.uncast(Body.children(Id).back())].Kind != NodeKind::Call;
}

/// Whether a test keeps the node from running if the place is null.
static bool isSkippedForNull(const FunctionView &In, NodeId Id,
                             uint64_t Place) {
  const Function &Body = In.Body;
  auto Decides = [&](NodeId If, bool Outcome) {
    NodeId Test = Body.child(If, 0);
    return !containsKind(Body, Test, Outcome ? NodeKind::And : NodeKind::Or) &&
           any_of(placesNullWhen(*In.Links.Contents, Body, Test, Outcome),
                  [&](NodeId One) { return Body.shapeOf(One) == Place; });
  };
  auto LeavesForNull = [&](NodeId Step) {
    if (Body[Step].Kind != NodeKind::If || !Decides(Step, true))
      return false;
    NodeId Then = Body.child(Step, 1);
    if (Body[Then].Kind == NodeKind::Block && Body[Then].ChildCount != 0)
      Then = Body.children(Then).back();
    return Body[Then].Kind == NodeKind::Return;
  };
  for (std::vector<NodeId> Parents = Body.parents(); Parents[Id] != NoId;
       Id = Parents[Id]) {
    NodeId Outer = Parents[Id];
    ArrayRef<NodeId> Parts = Body.children(Outer);
    if (Body[Outer].Kind == NodeKind::If && Id != Parts[0] &&
        Decides(Outer, Id != Parts[1]))
      return true;
    if (Body[Outer].Kind == NodeKind::Block &&
        any_of(Parts.take_until([&](NodeId One) { return One == Id; }),
               LeavesForNull))
      return true;
  }
  return false;
}

NullReleases::NullReleases(const Program &Linked,
                           const std::vector<bool> &IsHelper)
    : Linked(Linked), IsHelper(IsHelper) {
  for (const LinkedUnit &Links : Linked.units())
    for (const Global &Declared : Links.Contents->Globals)
      for (const InitialValue &One : Declared.Initialiser)
        if (One.Kind == InitialValue::Form::Function)
          InTables.insert(Links.Callees[One.Ref]);
  for (ProcedureId Id = 0; Id < IsHelper.size(); ++Id) {
    if (!Linked.isProjectCode(Id))
      continue;
    FunctionView In = FunctionView::of(Linked, Id);
    for (NodeId At = 0; At < In.Body.Nodes.size(); ++At)
      if (In.Body[At].Kind == NodeKind::Function)
        Mentions[In.Links.Callees[In.Body[At].Ref]].push_back({Id, At});
      else if (In.Body[At].Kind != NodeKind::Declare &&
               In.typeOf(At).isPointer() && setsOtherThanResult(In.Body, At))
        Mixed.insert(In.locationOf(In.Body.child(At, 0)));
  }
}

ProgramPoint NullReleases::causeOf(ProgramPoint Step) {
  Asked.clear();
  return withoutBlock(FunctionView::of(Linked, Step.In), Step.Node);
}

/// \p Step is an update, or a call of a helper.
ProgramPoint NullReleases::withoutBlock(const FunctionView &In, NodeId Step) {
  if (IsHelper[In.Id])
    return inCallers(In.Id, NoId);
  const Function &Body = In.Body;
  // An amount that is measured on the block, or stated for it.
  bool IsOfBlock = any_of(Body.children(Step).drop_front(), [&](NodeId Amount) {
    return containsKind(Body, Amount, NodeKind::Variable);
  });
  // A function that gives a block steps down only to correct itself.
  if (IsOfBlock || In.Links.Contents->Types[Body.Result].isPointer() ||
      isSkippedForNull(In, Step, Body.shapeOfVariable(0)))
    return {};
  return inCallers(In.Id, 0);
}

/// With NoId for the parameter, the function is a helper.
ProgramPoint NullReleases::inCallers(ProcedureId Id, uint32_t Parameter) {
  if (!Asked.emplace(Id, Parameter).second)
    return {};
  if (InTables.count(Id) != 0)
    return {Id, Linked.definition(Id)->Body};
  for (ProgramPoint Named : Mentions[Id]) {
    FunctionView In = FunctionView::of(Linked, Named.In);
    const Function &Body = In.Body;
    std::vector<NodeId> Parents = Body.parents();
    NodeId Call = Named.Node;
    while (Call != NoId && Body[Call].Kind != NodeKind::Call)
      Call = Parents[Call];
    if (Call == NoId || Body.directCallee(Call) != Body[Named.Node].Ref ||
        (Parameter != NoId && Parameter + 1 >= Body[Call].ChildCount))
      return Named;
    if (ProgramPoint Cause =
            Parameter == NoId
                ? withoutBlock(In, Call)
                : nullFrom(In, Body.uncast(Body.child(Call, Parameter + 1)));
        Cause.In != NoId)
      return Cause;
  }
  return {};
}

/// A null from a call is an allocation's failure, which the count may include.
ProgramPoint NullReleases::nullFrom(const FunctionView &In, NodeId Value) {
  const Function &Body = In.Body;
  if (Body[Value].Kind == NodeKind::Call ||
      Body[Value].Kind == NodeKind::Binary)
    return {};
  ProgramPoint Here{In.Id, Value};
  if (Body[Value].Kind != NodeKind::Load)
    return Here;
  NodeId Place = Body.child(Value, 0);
  uint64_t Shape = Body.shapeOf(Place);
  if (isSkippedForNull(In, Value, Shape))
    return {};
  if (Body[Place].Kind == NodeKind::Member)
    return Mixed.count(In.locationOf(Place)) != 0 ? Here : ProgramPoint();
  if (Body[Place].Kind != NodeKind::Variable ||
      Body.any(Body.Body, [&](NodeId Id) {
        return shapeOfPlaceSetBy(Body, Id) == Shape &&
               setsOtherThanResult(Body, Id);
      }))
    return Here;
  return Body[Place].Ref < Body.ParameterCount
             ? inCallers(In.Id, Body[Place].Ref)
             : ProgramPoint();
}

} // namespace heapmend

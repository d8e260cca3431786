#include "Conventions/ResultChecks.h"
#include "Conventions/EarlyExits.h"

using namespace llvm;

namespace heapmend {

bool ResultCheck::holds(int64_t Result) const {
  switch (Op) {
  case Operator::Less:
    return Result < Bound;
  case Operator::LessEqual:
    return Result <= Bound;
  case Operator::Equal:
    return Result == Bound;
  default:
    return !ResultCheck{negated(Op), Bound}.holds(Result);
  }
}

static bool returnsNegative(const Function &Body, NodeId Statement) {
  if (Body[Statement].Kind != NodeKind::Return ||
      Body[Statement].ChildCount == 0)
    return false;
  const Node &Given = Body[Body.uncast(Body.child(Statement, 0))];
  return Given.Kind == NodeKind::Constant && Given.Value < 0;
}

void ResultChecks::addThoseOf(const FunctionView &Caller, ProcedureId Called) {
  const Function &Body = Caller.Body;
  uint32_t Holder = NoId; // The variable that last got the result.
  auto IsCall = [&](NodeId Id) {
    return Body[Id].Kind == NodeKind::Call && Body.directCallee(Id) != NoId &&
           Caller.Links.Callees[Body.directCallee(Id)] == Called;
  };
  auto IsResult = [&](NodeId Id) {
    Id = Body.uncast(Id);
    if (Body[Id].Kind == NodeKind::Assign)
      Id = Body.uncast(Body.child(Id, 1));
    return IsCall(Id) || (Holder != NoId && Body.variableRead(Id) == Holder);
  };
  Body.walk(Body.Body, [&](NodeId Id) {
    const Node &Own = Body[Id];
    Calls += IsCall(Id);
    if (Own.Kind == NodeKind::Assign ||
        (Own.Kind == NodeKind::Declare && Own.ChildCount != 0)) {
      const Node &Place =
          Own.Kind == NodeKind::Assign ? Body[Body.child(Id, 0)] : Own;
      bool IsVariable =
          Place.Kind == NodeKind::Variable || Own.Kind == NodeKind::Declare;
      if (IsVariable && IsResult(Body.children(Id).back()))
        Holder = Place.Ref;
      else if (IsVariable && Place.Ref == Holder)
        Holder = NoId;
    }
    if (Own.Kind != NodeKind::If)
      return true;
    NodeId Test = Body.uncast(Body.child(Id, 0));
    NodeId Last = lastStatementOf(Body, Body.child(Id, 1));
    ResultCheck New{Operator::NotEqual,
                    0,
                    Body[Last].isJump(),
                    returnsNegative(Body, Last),
                    {Caller.Id, Id}};
    if (Body[Test].Op == Operator::Not) {
      New.Op = Operator::Equal;
      Test = Body.child(Test, 0);
    } else if (isComparison(Body[Test].Op) &&
               Body[Body.uncast(Body.child(Test, 1))].Kind ==
                   NodeKind::Constant) {
      New.Op = Body[Test].Op;
      New.Bound = Body[Body.uncast(Body.child(Test, 1))].Value;
      Test = Body.child(Test, 0);
    }
    // Only the first test of a result tells success from failure.
    if (IsResult(Test)) {
      All.push_back(New);
      Holder = NoId;
    }
    return true;
  });
}

} // namespace heapmend

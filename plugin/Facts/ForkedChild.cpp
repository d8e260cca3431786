#include "Facts/ForkedChild.h"
#include "Tree/Queries.h"
#include <optional>

using namespace llvm;

namespace heapmend {
namespace {

/// Follows the statements that the child runs. A jump that it does not follow
/// counts as a return.
class ChildPaths {
public:
  ChildPaths(const FunctionView &In, NodeId Fork)
      : In(In), Body(In.Body), Parents(Body.parents()), Fork(Fork) {
    NodeId User = Parents[Fork];
    while (Body[User].Kind == NodeKind::Cast)
      User = Parents[User];
    Place = shapeOfPlaceSetBy(Body, User);
  }

  bool mayReturn();

private:
  std::optional<int64_t> valueOf(NodeId Id) const;
  bool goesPast(ArrayRef<NodeId> Statements, bool IsInSwitch = false);
  bool goesPastSwitch(NodeId Switch);
  bool goesPastOne(NodeId Statement);

  const FunctionView &In;
  const Function &Body;
  const std::vector<NodeId> Parents;
  const NodeId Fork;
  uint64_t Place = 0; ///< The shape of the place that gets the result.
  bool Leaves = false;
};

std::optional<int64_t> ChildPaths::valueOf(NodeId Id) const {
  Id = Body.uncast(Id);
  const Node &Own = Body[Id];
  if (Id == Fork ||
      (Own.Kind == NodeKind::Load && Body.shapeOf(Body.child(Id, 0)) == Place))
    return 0;
  if (Own.Kind == NodeKind::Constant)
    return Own.Value;
  if (Own.Kind == NodeKind::Assign)
    return valueOf(Body.child(Id, 1));
  if (Own.Kind != NodeKind::Unary && Own.Kind != NodeKind::Binary)
    return std::nullopt;
  std::optional<int64_t> Left = valueOf(Body.child(Id, 0));
  std::optional<int64_t> Right = valueOf(Body.children(Id).back());
  if (!Left || !Right)
    return std::nullopt;
  switch (Own.Op) {
  case Operator::Not:
    return *Left == 0;
  case Operator::Equal:
    return *Left == *Right;
  case Operator::NotEqual:
    return *Left != *Right;
  case Operator::Less:
    return *Left < *Right;
  case Operator::Greater:
    return *Left > *Right;
  default:
    return std::nullopt;
  }
}

bool ChildPaths::goesPast(ArrayRef<NodeId> Statements, bool IsInSwitch) {
  for (NodeId Id : Statements) {
    if (IsInSwitch && Body[Id].Kind == NodeKind::Break)
      return true;
    if (!goesPastOne(Id))
      return false;
  }
  return true;
}

/// \pre It is on the result, and its body is a block.
bool ChildPaths::goesPastSwitch(NodeId Switch) {
  ArrayRef<NodeId> Rest = ArrayRef<NodeId>(Body.children(Body.child(Switch, 1)))
                              .drop_until([&](NodeId Id) {
                                return Body[Id].Kind == NodeKind::Case &&
                                       valueOf(Body.child(Id, 0)) == 0;
                              });
  Leaves |= Rest.empty();
  return goesPast(Rest, true);
}

bool ChildPaths::goesPastOne(NodeId Statement) {
  const Node &Own = Body[Statement];
  ArrayRef<NodeId> Parts = Body.children(Statement);
  if (Own.Kind == NodeKind::Block)
    return goesPast(Parts);
  if (Own.isLabel())
    return goesPastOne(Parts.back());
  if (Own.Kind == NodeKind::If) {
    std::optional<int64_t> Test = valueOf(Parts[0]);
    bool AfterThen = Test != 0 && goesPastOne(Parts[1]);
    return (Test.value_or(0) == 0 && goesPast(Parts.drop_front(2))) ||
           AfterThen;
  }
  if (Own.Kind == NodeKind::Switch && valueOf(Parts[0]) == 0 &&
      Body[Parts[1]].Kind == NodeKind::Block)
    return goesPastSwitch(Statement);
  Leaves |= Own.isJump() || containsKind(Body, Statement, NodeKind::Return) ||
            containsKind(Body, Statement, NodeKind::Goto);
  NodeId Call = Own.Kind == NodeKind::Evaluate ? Body.uncast(Parts[0]) : NoId;
  return Call == NoId || Body[Call].Kind != NodeKind::Call ||
         Body.directCallee(Call) == NoId ||
         !In.Links.Contents->Callees[Body.directCallee(Call)].has(
             Callee::NoReturn);
}

bool ChildPaths::mayReturn() {
  NodeId Inner = statementAround(Body, Parents, Fork);
  for (bool GoesOn = goesPastOne(Inner); GoesOn; Inner = Parents[Inner]) {
    NodeId Outer = Parents[Inner];
    if (Outer == NoId || Body[Outer].isLoop())
      return true;
    if (Body[Outer].Kind == NodeKind::Block)
      GoesOn = goesPast(ArrayRef<NodeId>(Body.children(Outer))
                            .drop_until([&](NodeId Id) { return Id == Inner; })
                            .drop_front());
  }
  return Leaves;
}

} // namespace

bool childMayReturn(const FunctionView &In, NodeId Fork) {
  return ChildPaths(In, Fork).mayReturn();
}

} // namespace heapmend

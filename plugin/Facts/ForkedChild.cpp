#include "Facts/ForkedChild.h"
#include "Support/Words.h"
#include "Tree/Queries.h"
#include "llvm/ADT/BitVector.h"
#include <optional>

using namespace llvm;

namespace heapmend {
namespace {

/// The shape of the place that gets the call's result, or 0.
uint64_t placeOfResult(const Function &Body, NodeId Call) {
  uint64_t Place = 0;
  Body.any(Body.Body, [&](NodeId Id) {
    if (shapeOfPlaceSetBy(Body, Id) != 0 &&
        Body.uncast(Body.children(Id).back()) == Call)
      Place = shapeOfPlaceSetBy(Body, Id);
    return Place != 0;
  });
  return Place;
}

/// Whether it is the C library's, or a wrapper that passes that result on.
bool givesZeroInChild(const FunctionView &In, NodeId Fork) {
  if (In.Body.directCallee(Fork) == NoId)
    return false;
  if (!libraryCalledBy(In, Fork).empty())
    return true;
  FunctionView Wrapper =
      FunctionView::of(In.Linked, In.Links.Callees[In.Body.directCallee(Fork)]);
  const Function &Body = Wrapper.Body;
  return Body.any(Body.Body, [&](NodeId Call) {
    return startsWith(libraryCalledBy(Wrapper, Call), "fork") &&
           !Body.any(Body.Body, [&](NodeId Id) {
             if (Body[Id].Kind != NodeKind::Return || Body[Id].ChildCount == 0)
               return false;
             NodeId Given = Body.uncast(Body.child(Id, 0));
             return Given != Call && (Body[Given].Kind != NodeKind::Load ||
                                      Body.shapeOf(Body.child(Given, 0)) !=
                                          placeOfResult(Body, Call));
           });
  });
}

/// Follows the statements that the child runs.
class ChildPaths {
public:
  ChildPaths(const FunctionView &In, NodeId Fork)
      : Runs(In.Body.Nodes.size()), In(In), Body(In.Body),
        Fork(givesZeroInChild(In, Fork) ? Fork : NoId),
        Place(placeOfResult(Body, Fork)) {
    follow(Fork);
  }

  BitVector Runs; ///< By node.
  bool Returns = false;
  /// It takes a jump that is not followed, and so may go anywhere.
  bool IsLost = false;

private:
  void follow(NodeId Start);
  void noteRun(NodeId Root) {
    Body.walk(Root, [&](NodeId Id) {
      Runs.set(Id);
      if (shapeOfPlaceSetBy(Body, Id) == Place && Place != 0 &&
          Body.uncast(Body.children(Id).back()) != Fork)
        Place = 0;
      return true;
    });
  }
  std::optional<int64_t> valueOf(NodeId Id) const;
  bool goesPast(ArrayRef<NodeId> Statements, bool IsInSwitch = false);
  bool goesPastSwitch(NodeId Switch);
  bool goesPastOne(NodeId Statement);

  const FunctionView &In;
  const Function &Body;
  const NodeId Fork; ///< NoId if its result is not known.
  uint64_t Place;    ///< That has the result, or 0.
};

std::optional<int64_t> ChildPaths::valueOf(NodeId Id) const {
  Id = Body.uncast(Id);
  const Node &Own = Body[Id];
  if (Id == Fork || (Fork != NoId && Own.Kind == NodeKind::Load &&
                     Body.shapeOf(Body.child(Id, 0)) == Place))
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
  IsLost |= Rest.empty();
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
    noteRun(Parts[0]);
    std::optional<int64_t> Test = valueOf(Parts[0]);
    bool AfterThen = Test != 0 && goesPastOne(Parts[1]);
    return (Test.value_or(0) == 0 && goesPast(Parts.drop_front(2))) ||
           AfterThen;
  }
  if (Own.Kind == NodeKind::Switch && valueOf(Parts[0]) == 0 &&
      Body[Parts[1]].Kind == NodeKind::Block)
    return goesPastSwitch(Statement);
  noteRun(Statement);
  Returns |= containsKind(Body, Statement, NodeKind::Return);
  IsLost |= (Own.isJump() && Own.Kind != NodeKind::Return) ||
            containsKind(Body, Statement, NodeKind::Goto);
  NodeId Call = Own.Kind == NodeKind::Evaluate ? Body.uncast(Parts[0]) : NoId;
  if (Call == NoId || Body[Call].Kind != NodeKind::Call ||
      Body.directCallee(Call) == NoId)
    return !Own.isJump();
  IsLost |= libraryCalledBy(In, Call).contains("longjmp");
  return !In.Links.Contents->Callees[Body.directCallee(Call)].has(
      Callee::NoReturn);
}

void ChildPaths::follow(NodeId Start) {
  std::vector<NodeId> Parents = Body.parents();
  NodeId Inner = statementAround(Body, Parents, Start);
  for (bool GoesOn = goesPastOne(Inner); GoesOn; Inner = Parents[Inner]) {
    NodeId Outer = Parents[Inner];
    if (Outer == NoId || Body[Outer].isLoop()) {
      (Outer == NoId ? Returns : IsLost) = true;
      return;
    }
    if (Body[Outer].Kind == NodeKind::Block)
      GoesOn = goesPast(ArrayRef<NodeId>(Body.children(Outer))
                            .drop_until([&](NodeId Id) { return Id == Inner; })
                            .drop_front());
  }
}

} // namespace

bool childMayReturn(const FunctionView &In, NodeId Fork) {
  ChildPaths Child(In, Fork);
  return Child.Returns || Child.IsLost;
}

bool childMayReach(const FunctionView &In, NodeId Fork, NodeId Target) {
  ChildPaths Child(In, Fork);
  return Child.Runs[Target] || Child.IsLost;
}

} // namespace heapmend

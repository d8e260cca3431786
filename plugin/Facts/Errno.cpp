#include "Facts/Errno.h"
#include "Support/Words.h"

using namespace llvm;

namespace heapmend {
namespace {

/// The call that gives the address, if the node is an assignment to `errno`.
NodeId errnoAssignedBy(const FunctionView &In, NodeId Id) {
  const Function &Body = In.Body;
  if (Body[Id].Kind != NodeKind::Assign ||
      Body[Body.child(Id, 0)].Kind != NodeKind::Dereference)
    return NoId;
  NodeId Call = Body.uncast(Body.child(Body.child(Id, 0), 0));
  return startsWith(libraryCalledBy(In, Call), "errno") ? Call : NoId;
}

/// What the statement ends by giving to the variable, or NoId.
NodeId valueGivenBy(const Function &Body, NodeId Statement, uint32_t Variable) {
  if (Statement == NoId || Body[Statement].ChildCount == 0)
    return NoId;
  NodeId Last = Body.children(Statement).back();
  bool Declares = Body[Last].Kind == NodeKind::Declare &&
                  Body[Last].Ref == Variable && Body[Last].ChildCount != 0;
  bool Assigns = Body[Statement].Kind == NodeKind::Evaluate &&
                 Body[Last].Kind == NodeKind::Assign &&
                 Body[Body.child(Last, 0)].Kind == NodeKind::Variable &&
                 Body[Body.child(Last, 0)].Ref == Variable;
  return Declares || Assigns ? Body.children(Last).back() : NoId;
}

/// The call that has failed if the test holds, or NoId. \p Before is the
/// statement that runs just before the test, or NoId.
NodeId failureShownBy(const FunctionView &In, const ProgramFacts &Facts,
                      NodeId Test, NodeId Before) {
  const Function &Body = In.Body;
  Test = Body.uncast(Test);
  if (Body[Test].Kind == NodeKind::And || Body[Test].Kind == NodeKind::Or) {
    NodeId Left = failureShownBy(In, Facts, Body.child(Test, 0), Before);
    NodeId Right = failureShownBy(In, Facts, Body.child(Test, 1), Before);
    if (Body[Test].Kind == NodeKind::Or)
      return Right == NoId ? NoId : Left;
    return Left == NoId ? Right : Left;
  }
  Operator Op = Body[Test].Op;
  bool IsCompared = isComparison(Op);
  const Node &Bound =
      Body[IsCompared ? Body.uncast(Body.child(Test, 1)) : Test];
  if (IsCompared && Bound.Kind != NodeKind::Constant)
    return NoId;
  int64_t Limit = IsCompared ? Bound.Value : 0;
  NodeId Call = IsCompared || Op == Operator::Not
                    ? Body.uncast(Body.child(Test, 0))
                    : Test;
  if (Body[Call].Kind == NodeKind::Assign)
    Call = Body.child(Call, 1);
  else if (uint32_t Variable = Body.variableRead(Call); Variable != NoId)
    Call = valueGivenBy(Body, Before, Variable);
  if (Call == NoId || !maySetErrno(In, Facts, Body.uncast(Call)))
    return NoId;
  Call = Body.uncast(Call);
  // Only a function that gives a status fails with all but 0.
  bool GivesStatus = is_contained(
      ArrayRef<StringRef>{"close", "fclose", "fflush", "fsync", "stat", "lstat",
                          "fstat", "access", "mkdir", "rmdir", "unlink",
                          "rename", "chdir", "pipe", "fseek"},
      libraryCalledBy(In, Call));
  bool Fails = In.typeOf(Call).isPointer()
                   ? Op == Operator::Not || Op == Operator::Equal
                   : (Op == Operator::Less && Limit <= 0) ||
                         (Op == Operator::Equal && Limit < 0) ||
                         (GivesStatus && Limit == 0 &&
                          (Op == Operator::NotEqual || Op == Operator::None));
  return Fails ? Call : NoId;
}

/// The statements of the same block that come before it.
ArrayRef<NodeId> statementsBefore(const Function &Body, NodeId Parent,
                                  NodeId Id) {
  if (Parent == NoId || Body[Parent].Kind != NodeKind::Block)
    return {};
  return Body.children(Parent).take_until(
      [&](NodeId One) { return One == Id; });
}

} // namespace

bool maySetErrno(const FunctionView &In, const ProgramFacts &Facts, NodeId Id) {
  StringRef Name = libraryCalledBy(In, Id);
  if (Name.empty() || In.Body[Id].has(Node::Ignored) || Name == "ferror" ||
      Name == "feof")
    return false;
  const FunctionFacts &Does = Facts[Facts.targetsOf(In, Id).front()];
  return Does.has(FunctionFacts::Output) || Does.has(FunctionFacts::Acquires) ||
         endsWith(Name, "stat") || Name == "access";
}

bool assignsErrno(const FunctionView &In, NodeId Call) {
  return startsWith(libraryCalledBy(In, Call), "errno") &&
         In.Body.any(In.Body.Body, [&](NodeId Id) {
           return errnoAssignedBy(In, Id) == Call;
         });
}

NodeId errnoSourceAt(const FunctionView &In, const ProgramFacts &Facts,
                     NodeId Id) {
  const Function &Body = In.Body;
  std::vector<NodeId> Parents = Body.parents();
  // A jump to a label passes by whatever stands before it.
  for (; Parents[Id] != NoId && !Body[Id].isLabel(); Id = Parents[Id]) {
    NodeId Parent = Parents[Id];
    for (NodeId Earlier : reverse(statementsBefore(Body, Parent, Id))) {
      if (Body[Earlier].isLabel())
        return NoId;
      if (Body[Earlier].Kind != NodeKind::Evaluate)
        continue;
      if (NodeId Call = errnoAssignedBy(In, Body.child(Earlier, 0));
          Call != NoId)
        return Call;
    }
    NodeKind Kind = Body[Parent].Kind;
    if ((Kind != NodeKind::If && Kind != NodeKind::And &&
         Kind != NodeKind::Conditional) ||
        Body.child(Parent, 1) != Id)
      continue;
    NodeId Branch = Parent;
    while (!Body[Branch].isStatement())
      Branch = Parents[Branch];
    ArrayRef<NodeId> Before = statementsBefore(Body, Parents[Branch], Branch);
    if (NodeId Call = failureShownBy(In, Facts, Body.child(Parent, 0),
                                     Before.empty() ? NoId : Before.back());
        Call != NoId)
      return Call;
  }
  return NoId;
}

} // namespace heapmend

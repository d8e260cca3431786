#include "Tree/Queries.h"

using namespace llvm;

namespace heapmend {

std::vector<uint32_t> variablesIn(const Function &Body, NodeId Root) {
  std::vector<uint32_t> Found;
  Body.walk(Root, [&](NodeId Id) {
    if (Body[Id].Kind == NodeKind::Variable ||
        Body[Id].Kind == NodeKind::Declare)
      Found.push_back(Body[Id].Ref);
    return true;
  });
  return Found;
}

bool mentionsAny(const Function &Body, NodeId Root,
                 ArrayRef<uint32_t> Variables) {
  return any_of(variablesIn(Body, Root),
                [&](uint32_t Own) { return is_contained(Variables, Own); });
}

bool containsShape(const Function &Body, NodeId Root,
                   ArrayRef<uint64_t> Shapes) {
  return !Shapes.empty() && Body.any(Root, [&](NodeId Id) {
    return is_contained(Shapes, Body.shapeOf(Id));
  });
}

bool containsKind(const Function &Body, NodeId Root, NodeKind Kind) {
  return Body.any(Root, [&](NodeId Id) { return Body[Id].Kind == Kind; });
}

uint64_t shapeOfPlaceSetBy(const Function &Body, NodeId Id) {
  switch (Body[Id].Kind) {
  case NodeKind::Declare:
    return Body[Id].ChildCount == 0 ? 0 : Body.shapeOfVariable(Body[Id].Ref);
  case NodeKind::Assign:
  case NodeKind::Update:
  case NodeKind::AddressOf:
    return Body.shapeOf(Body.child(Id, 0));
  default:
    return 0;
  }
}

std::vector<NodeId> placesNullWhen(const Unit &Contents, const Function &Body,
                                   NodeId Test, bool Outcome) {
  Test = Body.uncast(Test);
  const Node &Own = Body[Test];
  if (Own.Kind == NodeKind::Load || Own.Kind == NodeKind::Assign) {
    NodeId Place = Body.child(Test, 0);
    if (Outcome || !Contents.Types[Body[Place].Type].isPointer())
      return {};
    return {Place};
  }
  bool IsConnective = Own.Kind == NodeKind::And || Own.Kind == NodeKind::Or;
  bool IsNegation = Own.Op == Operator::Not || Own.Op == Operator::Equal;
  bool IsAgainstZero =
      (Own.Op == Operator::Equal || Own.Op == Operator::NotEqual) &&
      any_of(Body.children(Test), [&](NodeId Part) {
        const Node &Operand = Body[Body.uncast(Part)];
        return Operand.Kind == NodeKind::Constant && Operand.Value == 0;
      });
  std::vector<NodeId> Found;
  if (IsConnective || IsAgainstZero || Own.Op == Operator::Not)
    for (NodeId Part : Body.children(Test))
      append_range(Found,
                   placesNullWhen(Contents, Body, Part, Outcome != IsNegation));
  return Found;
}

std::vector<NodeId> placesTestedForNull(const Unit &Contents,
                                        const Function &Body, NodeId Test) {
  std::vector<NodeId> Found = placesNullWhen(Contents, Body, Test, true);
  append_range(Found, placesNullWhen(Contents, Body, Test, false));
  return Found;
}

std::vector<NodeId> alternativesOf(const Function &Body, NodeId Test) {
  std::vector<NodeId> Found;
  Body.walk(Test, [&](NodeId Id) {
    if (Body[Id].Kind != NodeKind::Or)
      Found.push_back(Id);
    return Body[Id].Kind == NodeKind::Or;
  });
  return Found;
}

std::vector<NodeId> declarationsBetween(const Function &Body, NodeId First,
                                        NodeId Statement) {
  NodeId Block = First == NoId ? NoId : Body.parents()[Statement];
  std::vector<NodeId> Found;
  if (Block == NoId || Body[Block].Kind != NodeKind::Block)
    return Found;
  for (NodeId Sibling : Body.children(Block).take_until(
           [&](NodeId Id) { return Id == Statement; }))
    if (Body[Sibling].Kind == NodeKind::Declarations &&
        Body[Sibling].ChildCount != 0)
      append_range(Found, Body.children(Sibling));
    else
      Found.clear();
  Found.erase(Found.begin(), find(Found, First));
  return Found;
}

bool hasComputedInitialiser(const Function &Body, NodeId Declare) {
  return containsKind(Body, Declare, NodeKind::Load) ||
         Body.hasSideEffects(Declare);
}

bool setsVariable(const Function &Body, uint32_t Variable) {
  return Body.any(Body.Body, [&](NodeId Id) {
    return shapeOfPlaceSetBy(Body, Id) == Body.shapeOfVariable(Variable);
  });
}

GivenValues valuesGivenTo(const Function &Body, uint32_t Variable) {
  GivenValues Found;
  Body.walk(Body.Body, [&](NodeId Id) {
    if (Variable == NoId ||
        shapeOfPlaceSetBy(Body, Id) != Body.shapeOfVariable(Variable))
      return true;
    if (Body[Id].Kind == NodeKind::Declare || Body[Id].Kind == NodeKind::Assign)
      Found.All.push_back(Body.uncast(Body.children(Id).back()));
    else
      Found.HasOthers = true;
    return true;
  });
  return Found;
}

bool isAlways(const Function &Body, NodeId Id,
              function_ref<bool(NodeId)> Matches) {
  uint32_t Variable = Body.variableRead(Body.uncast(Id));
  if (Variable == NoId || Variable < Body.ParameterCount)
    return Matches(Body.uncast(Id));
  GivenValues Given = valuesGivenTo(Body, Variable);
  return !Given.All.empty() && !Given.HasOthers && all_of(Given.All, Matches);
}

NodeId statementAround(const Function &Body, ArrayRef<NodeId> Parents,
                       NodeId Id) {
  while (!Body[Id].isStatement() || Body[Id].Kind == NodeKind::Declare)
    Id = Parents[Id];
  return Id;
}

bool isOnErrorPath(const Function &Body, ArrayRef<NodeId> Parents, NodeId Id) {
  for (; Id != Body.Body; Id = Parents[Id]) {
    NodeId Outer = Parents[Id];
    if (Body[Outer].Kind != NodeKind::Block)
      continue;
    ArrayRef<NodeId> Siblings = Body.children(Outer);
    if (Outer == Body.Body)
      return std::any_of(Siblings.begin(), find(Siblings, Id), [&](NodeId One) {
        return Body[One].Kind == NodeKind::Return;
      });
    if (Body[Parents[Outer]].Kind == NodeKind::If &&
        Body[Siblings.back()].isJump())
      return true;
  }
  return false;
}

bool isOnMainPath(const Function &Body, NodeId Id, uint32_t Pointer) {
  for (NodeId Statement : Body.children(Body.Body)) {
    while (Body[Statement].isLabel() ||
           (Body[Statement].Kind == NodeKind::Block &&
            Body[Statement].ChildCount == 1) ||
           (Body[Statement].Kind == NodeKind::If &&
            Body[Statement].ChildCount == 2 &&
            testsOnly(Body, Body.child(Statement, 0), Pointer) &&
            !containsKind(Body, Statement, NodeKind::Return) &&
            !containsKind(Body, Statement, NodeKind::Goto)))
      Statement = Body.children(Statement).back();
    if (Body[Statement].isJump())
      return false;
    if (Body[Statement].Kind == NodeKind::Evaluate &&
        Body.uncast(Body.child(Statement, 0)) == Id)
      return true;
  }
  return false;
}

bool testsOnly(const Function &Body, NodeId Test, uint32_t Variable) {
  return !Body.any(Test, [&](NodeId Id) {
    const Node &Own = Body[Id];
    return Own.Kind == NodeKind::Variable
               ? Own.Ref != Variable
               : Own.Kind != NodeKind::Load && Own.Kind != NodeKind::Cast &&
                     Own.Kind != NodeKind::Constant &&
                     Own.Kind != NodeKind::Unary && !isComparison(Own.Op);
  });
}

NodeId guardAround(const Function &Body, ArrayRef<NodeId> Parents,
                   NodeId Statement) {
  NodeId If = Parents[Statement];
  if (If != NoId && Body[If].Kind == NodeKind::Block)
    If = Parents[If];
  bool IsPlainIf = If != NoId && Body[If].Kind == NodeKind::If &&
                   Body[If].ChildCount == 2 && !Body[If].has(Node::Synthetic);
  return IsPlainIf && !Body.hasSideEffects(Body.child(If, 0)) &&
                 !Body.any(If,
                           [&](NodeId Id) {
                             return Body[Id].isJump() || Body[Id].isLabel();
                           })
             ? If
             : NoId;
}

} // namespace heapmend

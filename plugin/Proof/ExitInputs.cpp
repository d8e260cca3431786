// The same clean-up does the same only on the same values:
//
//   if (!head) { failed = 1; goto out; }  ...  out: if (!failed) commit();

#include "Proof/ExitCheck.h"
#include "Tree/Queries.h"

using namespace llvm;

namespace heapmend {

/// The shape of the variable that the node sets, wholly or in part; else 0.
static uint64_t localSetBy(const Function &Body, NodeId Id) {
  if (shapeOfPlaceSetBy(Body, Id) == 0)
    return 0;
  if (Body[Id].Kind == NodeKind::Declare)
    return Body.shapeOfVariable(Body[Id].Ref);
  NodeId Place = Body.child(Id, 0);
  return isLocalPlace(Body, Place)
             ? Body.shapeOfVariable(variablesIn(Body, Place).front())
             : 0;
}

/// Their shapes. \p Nodes has the statements.
std::vector<uint64_t> ExitCheck::localsSetAmong(const BitVector &Nodes) const {
  const Function &Body = Original.Body;
  std::vector<uint64_t> Found;
  Body.walk(Body.Body, [&](NodeId Id) {
    if (uint64_t Set = localSetBy(Body, Id);
        Set != 0 && Nodes[Original.statementOf(Id)])
      Found.push_back(Set);
    return true;
  });
  return Found;
}

/// The shapes of what its test looks at, and of the variables that are set on
/// the way to only one of the two exits.
std::vector<uint64_t>
ExitCheck::placesThatDifferAt(const EarlyExit &Other) const {
  const Function &Body = Original.Body;
  BitVector Between = Original.before(Hole, Other.If);
  if (IsAhead[Other.If] && !Original.dominates(Other.If, Hole)) {
    Between = Original.after(Hole, Other.If);
    Between &= Original.before(Other.If);
  }
  std::vector<uint64_t> Found = localsSetAmong(Between);
  Body.walk(Body.child(Other.If, 0), [&](NodeId Id) {
    if (Body[Id].Kind == NodeKind::Load || Body[Id].Kind == NodeKind::Assign)
      Found.push_back(Body.shapeOf(Body.child(Id, 0)));
    return Body[Id].Kind != NodeKind::Load && Body[Id].Kind != NodeKind::Call;
  });
  for (NodeId Statement : Other.Statements) {
    if (Body[Statement].isLabel())
      continue;
    bool IsRun = IsOnExit[Statement] || isRunByExit(Body.shapeOf(Statement));
    Body.walk(Statement, [&](NodeId Id) {
      uint64_t Set = localSetBy(Body, Id);
      if (Set == 0 || Body[Id].Kind == NodeKind::AddressOf)
        return true;
      bool IsConstant =
          Body[Statement].Kind == NodeKind::Evaluate &&
          Body[Id].Kind == NodeKind::Assign &&
          Body[Body.child(Id, 0)].Kind == NodeKind::Variable &&
          Body[Body.uncast(Body.child(Id, 1))].Kind == NodeKind::Constant;
      if (IsRun && IsConstant)
        erase_if(Found, [&](uint64_t Known) { return Known == Set; });
      else if (!IsRun || containsShape(Body, Statement, Found))
        Found.push_back(Set);
      return true;
    });
  }
  // Both return a failure in it.
  if (NodeId Last = Other.Statements.back();
      Body[Last].Kind == NodeKind::Return && Body[Last].ChildCount != 0)
    if (uint32_t Status = Body.variableRead(Body.child(Last, 0));
        Status != NoId && IsOnExit[Last])
      erase_if(Found, [&](uint64_t Known) {
        return Known == Body.shapeOfVariable(Status);
      });
  return Found;
}

/// \p Effect is a step of \p Other. A pointer that it releases may differ.
bool ExitCheck::isRunAsAt(NodeId Effect, const EarlyExit &Other) const {
  const Function &Body = Original.Body;
  if (!IsOnExit[Effect] && !isRunByExit(Original.shapeOf(Effect)))
    return false;
  std::vector<uint64_t> Differing = placesThatDifferAt(Other);
  if (Body[Effect].Kind == NodeKind::Call &&
      Facts.factsOf(Original.View, Effect).Released != 0)
    for (NodeId Passed : Body.children(Effect).drop_front())
      if (NodeId Read = Body.uncast(Passed);
          Body[Read].Kind == NodeKind::Load &&
          (Body[Effect].ChildCount == 2 ||
           (Original.View.typeOf(Read).isPointer() &&
            Original.Does[Effect].has(NodeEffects::Unknown))))
        erase_if(Differing, [&](uint64_t Known) {
          return Known == Body.shapeOf(Body.child(Read, 0));
        });
  // A store's own place is no input.
  auto Reads = [&](NodeId Root) {
    NodeId Whole = Original.operationOf(Effect);
    return Body.any(Root, [&](NodeId Id) {
      return (Id != Effect || Body[Whole].Kind != NodeKind::Assign) &&
             is_contained(Differing, Body.shapeOf(Id));
    });
  };
  for (NodeId Statement : Other.Statements) {
    if (Body[Statement].isLabel() || Body[Statement].isJump()) {
      if (Body[Statement].isJump() && Original.isWithin(Effect, Statement))
        return !Reads(Statement);
      continue;
    }
    bool IsOwn = Original.isWithin(Effect, Statement);
    bool MayLeave =
        Body.any(Statement, [&](NodeId Id) { return Body[Id].isJump(); });
    if ((IsOwn || MayLeave) && Reads(Statement))
      return false;
    if (IsOwn)
      break;
  }
  return true;
}

/// For a check that moves up from \p Test to the hole.
bool ExitCheck::readsWhatIsSetBefore(NodeId Test) const {
  BitVector Between = Original.after(Hole, Test);
  Between &= Original.before(Test, Hole);
  Between.reset(Test);
  std::vector<uint64_t> Set = localsSetAmong(Between);
  const Function &Body = Patched.Body;
  return Body.any(Body.Body, [&](NodeId Id) {
    return Body[Id].Kind == NodeKind::Variable &&
           IsOnExit[Patched.statementOf(Id)] &&
           is_contained(Set, Body.shapeOf(Id));
  });
}

} // namespace heapmend

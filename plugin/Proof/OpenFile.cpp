#include "Proof/OpenFile.h"

using namespace llvm;

namespace heapmend {

uint32_t OpenFile::actionsOf(NodeId Call) const {
  if (Whole.View.Body[Call].Kind != NodeKind::Call)
    return 0;
  for (ProcedureId Callee : Facts.targetsOf(Whole.View, Call))
    Machine.noteRead(Callee);
  return Facts.process().ofCall(Whole.View, Facts, Call);
}

std::vector<NodeId> OpenFile::callsThat(uint32_t Any) const {
  std::vector<NodeId> Found;
  const Function &Body = Whole.View.Body;
  Body.walk(Body.Body, [&](NodeId Id) {
    if (Id != Close && (actionsOf(Id) & Any) != 0)
      Found.push_back(Id);
    return true;
  });
  return Found;
}

NodeId OpenFile::firstCall(function_ref<bool(NodeId)> Matches) const {
  const Function &Body = Whole.View.Body;
  NodeId Found = NoId;
  Body.any(Body.Body, [&](NodeId Id) {
    if (Body[Id].Kind == NodeKind::Call && Id != Close && Matches(Id))
      Found = Id;
    return Found != NoId;
  });
  return Found;
}

IntervalSet OpenFile::resultsOnTheWay(NodeId Call) const {
  if (!FromOrigin.reaches(Call))
    return {};
  BitVector IsOrigin(Whole.View.Body.Nodes.size());
  IsOrigin.set(Origin);
  return pathsFrom(Call, IsOrigin).at(Close);
}

bool OpenFile::sharesVariable(NodeId Call) const {
  const Function &Body = Whole.View.Body;
  auto IsClosed = [&](NodeId Id) {
    return Body[Id].Kind == NodeKind::Variable && Body[Close].ChildCount > 1 &&
           Body.any(Body.child(Close, 1), [&](NodeId Part) {
             return Body[Part].Kind == NodeKind::Variable &&
                    Body[Part].Ref == Body[Id].Ref;
           });
  };
  return Body.any(Call, IsClosed);
}

bool OpenFile::sharesPath(NodeId Call) const {
  const Function &Body = Whole.View.Body;
  return Call != Origin && Body[Origin].ChildCount > 1 &&
         any_of(Body.children(Call).drop_front(), [&](NodeId Passed) {
           return Body.shapeOf(Body.uncast(Passed)) ==
                  Body.shapeOf(Body.uncast(Body.child(Origin, 1)));
         });
}

/// Whether each return that can follow gives a negative constant.
bool OpenFile::onlyFailsAfter(NodeId Id) const {
  const Function &Body = Whole.View.Body;
  CallOutcomes Later = pathsFrom(Id, NoStops);
  bool Returns = false;
  bool MaySucceed = Body.any(Body.Body, [&](NodeId Exit) {
    if (Body[Exit].Kind != NodeKind::Return || !Later.reaches(Exit))
      return false;
    Returns = true;
    if (Body[Exit].ChildCount == 0)
      return true;
    const Node &Result = Body[Body.uncast(Body.child(Exit, 0))];
    return Result.Kind != NodeKind::Constant || Result.Value >= 0;
  });
  return Returns && !MaySucceed;
}

bool OpenFile::isSettledOnMainPath() const {
  const Function &Body = Whole.View.Body;
  if (Body[Close].ChildCount < 2)
    return false;
  std::vector<NodeId> Parents = Body.parents();
  size_t Written = Whole.View.Linked.definition(Whole.View.Id)->Nodes.size();
  uint64_t Closed = Body.shapeOf(Body.uncast(Body.child(Close, 1)));
  auto IsIt = [&](NodeId Id) {
    return Body.shapeOf(Body.uncast(Id)) == Closed;
  };
  auto Settles = [&](NodeId Id) {
    return (Body[Id].Kind == NodeKind::Return ||
            Body[Id].Kind == NodeKind::Assign ||
            (actionsOf(Id) & ProcessFacts::Closes) != 0) &&
           Body[Id].ChildCount != 0 && IsIt(Body.children(Id).back());
  };
  // Only `if (file)` may stand between it and a block that has the open.
  auto IsOnMainPath = [&](NodeId Id) {
    for (; Parents[Id] != NoId; Id = Parents[Id]) {
      NodeId Parent = Parents[Id];
      if (Body.any(Id, [&](NodeId Part) { return Part == Origin; }))
        break;
      if (Body[Parent].Kind != NodeKind::If || Body.child(Parent, 0) == Id)
        continue;
      NodeId Test = Body.uncast(Body.child(Parent, 0));
      if (!IsIt(isComparison(Body[Test].Op) ? Body.child(Test, 0) : Test))
        return false;
    }
    return true;
  };
  return Body.any(Body.Body, [&](NodeId Id) {
    return Id < Written && FromOrigin.reaches(Id) && Settles(Id) &&
           IsOnMainPath(Id) && !onlyFailsAfter(Id);
  });
}

} // namespace heapmend

// A plain file has no peer that notices a close, and nor has a channel that
// nothing has used.

#include "Proof/OpenFile.h"
#include "SIL/Reachability.h"
#include "Support/Words.h"
#include "Tree/Queries.h"

using namespace llvm;

namespace heapmend {

NodeId OpenFile::connection() const {
  std::vector<NodeId> Closes = callsThat(ProcessFacts::Closes);
  for (NodeId Call : callsThat(ProcessFacts::Connects)) {
    CallOutcomes Paths = pathsFrom(Call, NoStops);
    auto FollowsSuccess = [&](NodeId Id) { return Paths.at(Id).contains(0); };
    if (FromOrigin.reaches(Call) && FollowsSuccess(Close) &&
        none_of(Closes, FollowsSuccess))
      return Call;
  }
  return NoId;
}

ProgramPoint OpenFile::deviceSign() const {
  const Function &Body = Whole.View.Body;
  StringRef Name = libraryCalledBy(Whole.View, Origin);
  if ((actionsOf(Origin) & ProcessFacts::OpensFile) == 0 ||
      is_contained(ArrayRef<StringRef>{"opendir", "tmpfile", "memfd_create"},
                   Name) ||
      startsWith(Name, "mk"))
    return {};
  NodeId Found = NoId;
  Body.walk(Body.Body, [&](NodeId Id) {
    // The path and the flags of another open say nothing of this one.
    if (Id != Origin && startsWith(libraryCalledBy(Whole.View, Id), "open") &&
        !sharesPath(Id))
      return false;
    if (Found == NoId && showsDevice(Whole.View, Id))
      Found = Id;
    return true;
  });
  if (Found != NoId)
    return {Whole.View.Id, Found};
  if ((actionsOf(Origin) & ProcessFacts::MeetsDevice) == 0) {
    ProcessFacts::Sign Shown =
        Facts.process().signOf(ProcessFacts::Hint::Device, Whole.View.Id);
    return {Shown.In, Shown.Node};
  }
  for (ProcedureId Callee : Facts.targetsOf(Whole.View, Origin)) {
    if (!Whole.View.Linked.isProjectCode(Callee))
      continue;
    FunctionView Theirs = FunctionView::of(Whole.View.Linked, Callee);
    for (NodeId Id = 0; Id < Theirs.Body.Nodes.size(); ++Id)
      if (showsDevice(Theirs, Id))
        return {Callee, Id};
  }
  return {Whole.View.Id, Origin};
}

/// The variable of `fd = socket(...)` or of `pipe(ends)`, or NoId.
uint32_t OpenFile::channelVariable(ArrayRef<NodeId> Parents) const {
  const Function &Body = Whole.View.Body;
  StringRef Name = libraryCalledBy(Whole.View, Origin);
  if (Name.empty())
    return NoId;
  NodeId Holder = Parents[Origin];
  if (Name == "pipe" || Name == "pipe2" || Name == "socketpair")
    Holder = Body.uncast(Name == "socketpair" ? Body.children(Origin).back()
                                              : Body.child(Origin, 1));
  else if (Body[Holder].Kind == NodeKind::Declare)
    return Body[Holder].Ref;
  else if (Body[Holder].Kind == NodeKind::Assign &&
           Body[Parents[Holder]].Kind != NodeKind::Evaluate &&
           !isComparison(Body[Parents[Holder]].Op))
    return NoId;
  if (Body[Holder].Kind != NodeKind::Assign &&
      Body[Holder].Kind != NodeKind::AddressOf)
    return NoId;
  const Node &Place = Body[Body.child(Holder, 0)];
  return Place.Kind == NodeKind::Variable ? Place.Ref : NoId;
}

/// A channel has no peer if the paths through the close only set it up, test it
/// and close it. That goes for both ends of a pipe.
NodeId OpenFile::useOfChannel() const {
  const Function &Body = Whole.View.Body;
  std::vector<NodeId> Parents = Body.parents();
  uint32_t Variable = channelVariable(Parents);
  if (Variable == NoId)
    return Origin;
  Reachability Paths(Whole.Blocks, Body.Nodes.size());
  BitVector None(Body.Nodes.size());
  BitVector IsOnPath = Paths.leadingTo(Close, None);
  IsOnPath |= Paths.following(Close, None);
  Machine.charge(Body.Nodes.size() / 16);
  // Without blocking, -1 may stand for a connection that is under way.
  bool MayBeUnderWay = Body.any(Body.Body,
                                [&](NodeId Id) {
                                  return Whole.View.Links.Contents->string(
                                             Body[Id].Macro) == "EINPROGRESS";
                                }) &&
                       !onlyFailsAfter(Close) && !isSettledOnMainPath();
  auto IsIdle = [&](NodeId User, NodeId Operand) {
    if (actionsOf(User) & ProcessFacts::Connects)
      return !MayBeUnderWay && !libraryCalledBy(Whole.View, User).empty() &&
             !resultsOnTheWay(User).contains(0);
    return User == Origin || isComparison(Body[User].Op) ||
           (Body[User].Kind == NodeKind::Assign &&
            Body.child(User, 0) == Operand) ||
           ((actionsOf(User) & ProcessFacts::OpensShared) == 0 &&
            is_contained(
                ArrayRef<StringRef>{"close", "fcntl", "setsockopt", "bind"},
                libraryCalledBy(Whole.View, User)));
  };
  for (NodeId Id = 0; Id < Body.Nodes.size(); ++Id) {
    if (Body[Id].Kind != NodeKind::Variable || Body[Id].Ref != Variable ||
        Parents[Id] == NoId)
      continue;
    NodeId Operand = Id;
    while (is_contained(ArrayRef<NodeKind>{NodeKind::Load, NodeKind::Cast,
                                           NodeKind::AddressOf,
                                           NodeKind::Subscript},
                        Body[Parents[Operand]].Kind))
      Operand = Parents[Operand];
    NodeId User = Parents[Operand];
    NodeId Outer = User;
    while (!IsOnPath[Outer] && !Body[Outer].isStatement())
      Outer = Parents[Outer];
    if (Body[Outer].Kind == NodeKind::Declare && !IsOnPath[Outer])
      Outer = Parents[Outer];
    if (IsOnPath[Outer] && !IsIdle(User, Operand))
      return User;
  }
  return NoId;
}

NodeId OpenFile::doubtOfKind() const {
  switch (actionsOf(Origin) & ProcessFacts::Opens) {
  case ProcessFacts::OpensChannel:
    return useOfChannel();
  case ProcessFacts::OpensFile:
  case ProcessFacts::OpensCommand:
    return NoId;
  default:
    // The close of the descriptor under such a stream is checked for itself.
    return startsWith(libraryCalledBy(Whole.View, Origin), "fdopen") ? NoId
                                                                     : Origin;
  }
}

} // namespace heapmend

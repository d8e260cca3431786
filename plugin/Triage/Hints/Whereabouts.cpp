#include "Triage/Hints/Whereabouts.h"
#include "Facts/ProgramFacts.h"
#include <map>

using namespace llvm;

namespace heapmend {
namespace {

/// A container is seldom more calls away than this.
constexpr unsigned MaxCallsFollowed = 4;

class BlockFollower {
public:
  explicit BlockFollower(const Program &Linked) : Linked(Linked) {}

  Whereabouts run(const PlacedStack &Allocation);

private:
  /// How the block leaves the function of a frame.
  struct Exits {
    bool IsReturned = false;
    std::set<uint32_t> OutParameters;
  };

  NodeId parentOf(const FunctionView &In, NodeId Id);
  void noteRecord(const Unit &Contents, const Type &Record);
  void followValue(const FunctionView &In, NodeId Value, unsigned Depth);
  void followPlace(const FunctionView &In, NodeId Place, unsigned Depth);
  void followVariable(const FunctionView &In, uint32_t Variable,
                      unsigned Depth);
  void followArgument(const FunctionView &In, NodeId Call, NodeId Given,
                      unsigned Depth);
  void followOutOfLocals(const FunctionView &In);

  const Program &Linked;
  Whereabouts Found;
  Exits Leaves;
  std::map<ProcedureId, std::vector<NodeId>> Parents;
  std::set<std::pair<ProcedureId, uint32_t>> Followed;
};

NodeId BlockFollower::parentOf(const FunctionView &In, NodeId Id) {
  std::vector<NodeId> &Own = Parents[In.Id];
  if (Own.empty())
    Own = In.Body.parents();
  return Own[Id];
}

void BlockFollower::noteRecord(const Unit &Contents, const Type &Record) {
  if (Record.Tag == 0)
    return;
  Found.Records.insert(Contents.string(Record.Tag));
  for (const Field &One : Record.Fields)
    if (Contents.Types[One.Type].isPointer() &&
        Contents.pointee(One.Type).Tag == Record.Tag)
      Found.Links.insert(locationOfField(Contents.string(One.Name)));
}

void BlockFollower::followValue(const FunctionView &In, NodeId Value,
                                unsigned Depth) {
  const Function &Body = In.Body;
  const Unit &Contents = *In.Links.Contents;
  if (In.typeOf(Value).isPointer())
    noteRecord(Contents, Contents.pointee(Body[Value].Type));
  NodeId User = parentOf(In, Value);
  if (User == NoId)
    return;
  switch (Body[User].Kind) {
  case NodeKind::Assign:
    if (Body.child(User, 1) != Value)
      return;
    followPlace(In, Body.child(User, 0), Depth);
    return followValue(In, User, Depth);
  case NodeKind::Declare:
    return followVariable(In, Body[User].Ref, Depth);
  case NodeKind::Element:
    Found.Fields.insert(initialisedFields(Contents, Body).lookup(Value));
    return;
  case NodeKind::Call:
    return followArgument(In, User, Value, Depth);
  case NodeKind::Return:
    Leaves.IsReturned |= Depth == 0;
    return;
  case NodeKind::Cast:
  case NodeKind::Conditional:
  case NodeKind::OrElse:
  case NodeKind::Comma:
  case NodeKind::Binary:
    // An allocator may give the address past its header.
    if (In.typeOf(User).isPointer())
      followValue(In, User, Depth);
    return;
  default:
    return;
  }
}

void BlockFollower::followPlace(const FunctionView &In, NodeId Place,
                                unsigned Depth) {
  const Function &Body = In.Body;
  if (Body[Place].Kind == NodeKind::Variable)
    return followVariable(In, Body[Place].Ref, Depth);
  uint32_t Pointer = Body[Place].Kind == NodeKind::Dereference
                         ? Body.variableRead(Body.uncast(Body.child(Place, 0)))
                         : NoId;
  if (Pointer < Body.ParameterCount && Depth == 0)
    Leaves.OutParameters.insert(Pointer);
  Found.Fields.insert(In.locationOf(Place));
}

void BlockFollower::followVariable(const FunctionView &In, uint32_t Variable,
                                   unsigned Depth) {
  if (!Followed.emplace(In.Id, Variable).second)
    return;
  In.Body.walk(In.Body.Body, [&](NodeId Id) {
    if (In.Body[Id].Kind == NodeKind::Load &&
        In.Body.variableRead(Id) == Variable)
      followValue(In, Id, Depth);
    return true;
  });
}

void BlockFollower::followArgument(const FunctionView &In, NodeId Call,
                                   NodeId Given, unsigned Depth) {
  if (Depth == 0)
    Found.Carriers.emplace(In.Id, Call);
  uint32_t Named = In.Body.directCallee(Call);
  if (Named == NoId || Depth == MaxCallsFollowed)
    return;
  ProcedureId Callee = In.Links.Callees[Named];
  ArrayRef<NodeId> Arguments = In.Body.children(Call).drop_front();
  size_t Index = find(Arguments, Given) - Arguments.begin();
  if (Linked.isProjectCode(Callee) && Linked.definition(Callee)->Body != NoId &&
      Index < Linked.definition(Callee)->ParameterCount)
    followVariable(FunctionView::of(Linked, Callee), Index, Depth + 1);
}

/// A caller may take the block out of a struct on its stack.
void BlockFollower::followOutOfLocals(const FunctionView &In) {
  const Function &Body = In.Body;
  for (NodeId Id = 0; Id < Body.Nodes.size() && Body.Body != NoId; ++Id)
    if (Body[Id].Kind == NodeKind::Load &&
        isLocalPlace(Body, Body.child(Id, 0)) &&
        In.locationOf(Body.child(Id, 0)) != AnyLocation &&
        Found.Fields.count(In.locationOf(Body.child(Id, 0))))
      followValue(In, Id, MaxCallsFollowed);
}

Whereabouts BlockFollower::run(const PlacedStack &Allocation) {
  Leaves.IsReturned = true;
  for (const PlacedFrame &Frame : Allocation) {
    Exits Got = std::exchange(Leaves, {});
    if (!Got.IsReturned && Got.OutParameters.empty())
      break;
    FunctionView In = FunctionView::of(Linked, Frame.In);
    for (NodeId Call : Frame.Calls) {
      if (Got.IsReturned)
        followValue(In, Call, 0);
      for (const auto &One : enumerate(In.Body.children(Call).drop_front())) {
        NodeId Given = In.Body.uncast(One.value());
        // A library's function does not show which argument it fills.
        if (Found.Receivers != 0 && !Got.OutParameters.count(One.index()))
          continue;
        if (In.Body[Given].Kind == NodeKind::AddressOf &&
            In.typeOf(In.Body.child(Given, 0)).isPointer())
          followPlace(In, In.Body.child(Given, 0), 0);
        else if (uint32_t Passed = In.Body.variableRead(Given);
                 Passed < In.Body.ParameterCount &&
                 In.Links.Contents->pointee(In.Body[Given].Type).isPointer())
          Leaves.OutParameters.insert(Passed);
      }
    }
    ++Found.Receivers;
  }
  for (const PlacedFrame &Frame : Allocation)
    followOutOfLocals(FunctionView::of(Linked, Frame.In));
  Found.Fields.remove(AnyLocation);
  return std::move(Found);
}

} // namespace

const PlacedFrame *frameToShow(const Program &Linked,
                               const PlacedHint &Placed) {
  const PlacedStack &Made = Placed.Allocation;
  if (Made.empty() || !Placed.Fault.empty() || !Placed.Release.empty())
    return Placed.first();
  return &Made[whereaboutsOf(Linked, Made).Receivers - 1];
}

Whereabouts whereaboutsOf(const Program &Linked,
                          const PlacedStack &Allocation) {
  return BlockFollower(Linked).run(Allocation);
}

} // namespace heapmend

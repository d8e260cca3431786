#include "Proof/EffectGraph.h"
#include "Tree/Queries.h"

using namespace llvm;

namespace heapmend {

/// A search passes this many nodes in the time of one instruction.
static constexpr size_t NodesPerUnitOfWork = 32;

static std::vector<NodeId>
nodesUnder(uint64_t Key, const std::multimap<uint64_t, NodeId> &Index) {
  std::vector<NodeId> Found;
  append_range(Found, make_second_range(make_range(Index.equal_range(Key))));
  return Found;
}

EffectGraph::EffectGraph(flow::Interpreter &Machine, const flow::Code &Whole,
                         const ProgramFacts &Facts, RecordedEffects Recorded)
    : View(Whole.View), Body(View.Body), Does(std::move(Recorded)),
      Machine(Machine), Facts(Facts), Paths(Whole.Blocks, Body.Nodes.size()),
      Parents(Body.parents()) {
  Machine.charge(Body.Nodes.size() / 4);
  Body.walk(Body.Body, [&](NodeId Id) {
    NodeKind Kind = Body[Id].Kind;
    if (Kind == NodeKind::Assign || Kind == NodeKind::Update)
      ByShape.emplace(Body.shapeOf(Id), Body.child(Id, 0));
    else if (Kind == NodeKind::Call || Kind == NodeKind::Unknown ||
             Kind == NodeKind::Evaluate || Kind == NodeKind::If)
      ByShape.emplace(Body.shapeOf(Id), Id);
    if (uint64_t Place = shapeOfPlaceSetBy(Body, Id); Place != 0)
      Definitions.emplace(Place, statementOf(Id));
    return true;
  });
  for (const auto &[Id, Own] : Does.ByNode) {
    NodeId Outer = Id;
    while (Outer != NoId && !Body[Outer].isStatement())
      Outer = Parents[Outer];
    if (Own.Kinds != 0 && Outer != NoId &&
        (Body[Outer].Kind != NodeKind::Declare ||
         Body.Variables[Body[Outer].Ref].Cleanup == NoId))
      Effects.push_back(Id);
  }
}

NodeId EffectGraph::operationOf(NodeId Effect) const {
  NodeId Outer = Parents[Effect];
  bool IsStore = Outer != NoId &&
                 (Body[Outer].Kind == NodeKind::Assign ||
                  Body[Outer].Kind == NodeKind::Update) &&
                 Body.child(Outer, 0) == Effect;
  return IsStore ? Outer : Effect;
}

NodeId EffectGraph::statementOf(NodeId Id) const {
  return statementAround(Body, Parents, Id);
}

NodeId EffectGraph::guardOf(NodeId Effect) const {
  return guardAround(Body, Parents, statementOf(Effect));
}

bool EffectGraph::isWithin(NodeId Id, NodeId Ancestor) const {
  while (Id != NoId && Id != Ancestor)
    Id = Parents[Id];
  return Id != NoId;
}

std::vector<NodeId> EffectGraph::effectsIn(ArrayRef<NodeId> Statements) const {
  std::vector<NodeId> Found;
  copy_if(Effects, std::back_inserter(Found), [&](NodeId Effect) {
    return any_of(Statements, [&](NodeId Id) { return isWithin(Effect, Id); });
  });
  return Found;
}

std::vector<NodeId> EffectGraph::nodesLike(uint64_t Shape) const {
  return nodesUnder(Shape, ByShape);
}

std::vector<NodeId> EffectGraph::definitionsOf(uint64_t Place) const {
  return nodesUnder(Place, Definitions);
}

BitVector EffectGraph::chargedFor(ArrayRef<NodeId> Stops) const {
  Machine.charge(1 + Body.Nodes.size() / NodesPerUnitOfWork);
  BitVector Set(Body.Nodes.size());
  for (NodeId Id : Stops)
    if (Id != NoId)
      Set.set(Id);
  return Set;
}

BitVector EffectGraph::after(NodeId From, ArrayRef<NodeId> Stops) const {
  return Paths.following(From, chargedFor(Stops));
}

BitVector EffectGraph::before(NodeId To, ArrayRef<NodeId> Stops) const {
  return Paths.leadingTo(To, chargedFor(Stops));
}

bool EffectGraph::alwaysPasses(NodeId From, ArrayRef<NodeId> Nodes) const {
  return !Paths.returnsFrom(From, chargedFor(Nodes));
}

bool EffectGraph::dominates(NodeId Id, NodeId To) const {
  NodeId First = Body.child(Body.Body, 0);
  return To != First && (Id == First || !before(To, Id)[First]);
}

bool EffectGraph::isChangedAt(NodeId Root, const BitVector &Among) const {
  for (uint32_t Variable : variablesIn(Body, Root))
    for (NodeId Statement : definitionsOf(Body.shapeOfVariable(Variable)))
      if (Among[Statement] && Body.any(Statement, [&](NodeId Id) {
            return Body[Id].Kind != NodeKind::AddressOf &&
                   shapeOfPlaceSetBy(Body, Id) ==
                       Body.shapeOfVariable(Variable);
          }))
        return true;
  return false;
}

} // namespace heapmend

#include "Proof/Undoing.h"
#include "Tree/Queries.h"

using namespace llvm;

namespace heapmend {
namespace {

/// `saved = s->mode; s->mode = RAW;`, where nothing else sets `saved` and
/// nothing changes the place in between.
bool savesPlaceBefore(const EffectGraph &In, uint32_t Variable, NodeId Store) {
  const Function &Body = In.Body;
  uint64_t Saved = Body.shapeOfVariable(Variable);
  std::vector<NodeId> Sets = In.definitionsOf(Saved);
  if (Sets.size() != 1 || !In.dominates(Sets[0], Store))
    return false;
  BitVector Between = In.before(In.statementOf(Store), Sets[0]);
  return none_of(In.Effects, [&](NodeId Other) { return Between[Other]; }) &&
         Body.any(Sets[0], [&](NodeId Id) {
           if (shapeOfPlaceSetBy(Body, Id) != Saved)
             return false;
           NodeId Read = Body.uncast(Body.children(Id).back());
           return Body[Read].Kind == NodeKind::Load &&
                  Body.shapeOf(Body.child(Read, 0)) == Body.shapeOf(Store);
         });
}

/// \pre The two store to places of one shape.
Undoing undoingOfStore(const EffectGraph &Original, NodeId Earlier,
                       const EffectGraph &Version, NodeId Later) {
  const Function &Body = Version.Body;
  NodeId First = Original.operationOf(Earlier);
  NodeId Second = Version.operationOf(Later);
  NodeId Operand = Body.uncast(Body.child(Second, 1));
  if (Body[Second].Kind == NodeKind::Update) {
    std::pair Ways(Body[First].Op, Body[Second].Op);
    if (Ways == std::pair(Operator::BitOr, Operator::BitAnd))
      return Undoing::Partly;
    if (Ways != std::pair(Operator::Add, Operator::Subtract) &&
        Ways != std::pair(Operator::Subtract, Operator::Add))
      return Undoing::No;
    bool IsSameAmount = Body.shapeOf(Operand) ==
                            Body.shapeOf(Body.uncast(Body.child(First, 1))) &&
                        (Body[Operand].Kind == NodeKind::Constant ||
                         Body.variableRead(Operand) != NoId);
    return IsSameAmount ? Undoing::Wholly : Undoing::No;
  }
  if (uint32_t Variable = Body.variableRead(Operand); Variable != NoId)
    return savesPlaceBefore(Original, Variable, Earlier) ? Undoing::Wholly
                                                         : Undoing::No;
  if (Body[Operand].Kind != NodeKind::Constant ||
      Body.shapeOf(First) == Body.shapeOf(Second))
    return Undoing::No;
  const std::optional<flow::Value> &Old = Original.Does[Earlier].Overwritten;
  if (Old && Old->isConstant() && Old->low() == Body[Operand].Value)
    return Undoing::Wholly;
  // `ready = 0; ... ready = 1;` claims a success.
  bool LowersFlag =
      Body[Operand].Value == 0 &&
      Body[Body.uncast(Body.child(First, 1))].Kind == NodeKind::Constant;
  return LowersFlag ? Undoing::Partly : Undoing::No;
}

/// Whether its toggles are all that it does.
bool onlyToggles(const EffectGraph &In, NodeId Effect, ArrayRef<Toggle> Own) {
  const NodeEffects &Does = In.Does[Effect];
  bool Sets =
      any_of(Own, [](Toggle One) { return One.Kind == Toggle::Way::Sets; });
  return Does.isOnly(NodeEffects::Stores | NodeEffects::Locks |
                     (Sets ? NodeEffects::Outputs : 0)) &&
         all_of(Does.Stored, [&](MemoryLocation Place) {
           return any_of(Own, [&](Toggle One) { return One.Of == Place; });
         });
}

/// The same for `x` and `&x`.
uint64_t shapeOfArgument(const Function &Body, NodeId Id) {
  Id = Body.uncast(Id);
  bool IsOfPlace =
      Body[Id].Kind == NodeKind::Load || Body[Id].Kind == NodeKind::AddressOf;
  return Body.shapeOf(IsOfPlace ? Body.child(Id, 0) : Id);
}

/// The shapes of the places that get the call's result.
std::vector<uint64_t> holdersOfResult(const EffectGraph &In, NodeId Call) {
  const Function &Body = In.Body;
  std::vector<uint64_t> Found;
  Body.walk(In.statementOf(Call), [&](NodeId Id) {
    if (uint64_t Place = shapeOfPlaceSetBy(Body, Id);
        Place != 0 && Body.uncast(Body.children(Id).back()) == Call)
      Found.push_back(Place);
    return true;
  });
  return Found;
}

/// Whether the later call works on nothing but what the earlier was given, or
/// has returned.
bool hasOperandsOf(const EffectGraph &In, NodeId Later, NodeId Earlier) {
  const Function &Body = In.Body;
  std::vector<uint64_t> Known = holdersOfResult(In, Earlier);
  for (NodeId Passed : Body.children(Earlier).drop_front())
    Known.push_back(shapeOfArgument(Body, Passed));
  return all_of(Body.children(Later).drop_front(), [&](NodeId Passed) {
    return Body[Body.uncast(Passed)].Kind == NodeKind::Constant ||
           is_contained(Known, shapeOfArgument(Body, Passed));
  });
}

/// Whether the later call changes a setting of the process, and is not given
/// the old one that the earlier has returned or stored through its last
/// argument.
bool setsAnew(const EffectGraph &In, NodeId Earlier, NodeId Later) {
  const Function &Body = In.Body;
  if (none_of(In.togglesOf(Later),
              [](Toggle One) { return One.Kind == Toggle::Way::Sets; }))
    return false;
  std::vector<uint64_t> Results = holdersOfResult(In, Earlier);
  NodeId Last = Body.uncast(Body.children(Earlier).back());
  auto IsStored = [&](NodeId Passed) {
    return Body[Last].Kind == NodeKind::AddressOf &&
           Passed != Body.children(Later).back() &&
           shapeOfArgument(Body, Passed) == shapeOfArgument(Body, Last);
  };
  return none_of(Body.children(Later).drop_front(), [&](NodeId Passed) {
    return is_contained(Results, shapeOfArgument(Body, Passed)) ||
           IsStored(Passed);
  });
}

/// Only the way down takes anything back: a callee that raises a flag again may
/// be claiming a success.
bool goesBack(Toggle Undo, Toggle Done) {
  return Undo.reverses(Done) && Undo.Kind != Toggle::Way::Up;
}

} // namespace

Undoing undoingOf(const EffectGraph &Original, NodeId Earlier,
                  const EffectGraph &Version, NodeId Later) {
  const Function &Body = Version.Body;
  bool IsStore = Original.operationOf(Earlier) != Earlier;
  if (Earlier == Later)
    return Undoing::No;
  if (IsStore && Version.operationOf(Later) != Later)
    return Body.shapeOf(Earlier) == Body.shapeOf(Later)
               ? undoingOfStore(Original, Earlier, Version, Later)
               : Undoing::No;
  Toggles Done = Original.togglesOf(Earlier);
  Toggles Undone = Version.togglesOf(Later);
  size_t Count = count_if(Done, [&](Toggle One) {
    return any_of(Undone, [&](Toggle Undo) { return goesBack(Undo, One); });
  });
  if (Count == 0)
    return Undoing::No;
  if (Body[Earlier].Kind != NodeKind::Call ||
      Body[Later].Kind != NodeKind::Call)
    return Undoing::Partly;
  if (!hasOperandsOf(Version, Later, Earlier))
    return Undoing::No;
  bool IsExact = Count == Done.size() && Count == Undone.size() &&
                 onlyToggles(Original, Earlier, Done) &&
                 onlyToggles(Version, Later, Undone) &&
                 !setsAnew(Version, Earlier, Later);
  return IsExact ? Undoing::Wholly : Undoing::Partly;
}

} // namespace heapmend

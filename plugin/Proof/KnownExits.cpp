#include "Proof/KnownExits.h"
#include "Tree/Queries.h"

using namespace llvm;

namespace heapmend {
namespace {

/// On each side of the hole; further ones have more effects in between.
constexpr size_t MaxKnownExits = 4;

/// What a success leaves may be no state to fail in.
bool isFailureExit(const EffectGraph &In, const EarlyExit &One,
                   const ErrorConvention &Failing) {
  const Function &Body = In.Body;
  if (One.EndsProgram || One.FollowsFork || !In.Does.IsReached[One.Branch])
    return false;
  if (One.FollowsAcquisition ||
      In.View.Links.Contents->Types[Body.Result].Kind == TypeKind::Void)
    return true;
  if (One.Returned != NoId)
    return Body[One.Returned].Value < 0 ||
           Failing.isFailureValue(Body[One.Returned].Value);
  // `if (status != 0) return status;`
  NodeId Last = One.Statements.back();
  uint32_t Status =
      Body[Last].Kind == NodeKind::Return && Body[Last].ChildCount != 0
          ? Body.variableRead(Body.child(Last, 0))
          : NoId;
  return Status != NoId && In.View.typeOf(Body.child(Last, 0)).isInteger() &&
         mentionsAny(Body, Body.child(One.If, 0), Status);
}

/// The effects whose outcome the test asks for. They have failed where the exit
/// is taken, and may have worked on the way to the hole:
///
///   status = begin(db); if (status != 0) return -1;
void addDecidingEffects(const EffectGraph &In, NodeId If,
                        std::vector<NodeId> &Into) {
  const Function &Body = In.Body;
  NodeId Test = Body.child(If, 0);
  std::vector<NodeId> Asked{Test};
  std::set<uint64_t> Seen;
  bool ReadsMemory = false;
  for (size_t Index = 0; Index < Asked.size(); ++Index)
    Body.walk(Asked[Index], [&](NodeId Id) {
      if (Body[Id].Kind != NodeKind::Load)
        return Body[Id].Kind != NodeKind::Call || Index == 0;
      NodeId Place = Body.child(Id, 0);
      ReadsMemory |= !isLocalPlace(Body, Place);
      if (!Seen.insert(Body.shapeOf(Place)).second)
        return false;
      std::vector<NodeId> Sets = In.definitionsOf(Body.shapeOf(Place));
      BitVector Reaches = In.before(If, Sets);
      for (NodeId Set : Sets)
        if (Reaches[Set]) {
          bool HasBranches = Body[Set].Kind == NodeKind::If;
          Asked.push_back(HasBranches ? Body.child(Set, 0) : Set);
        }
      return false;
    });
  BitVector IsEarlier = In.before(If);
  std::vector<uint32_t> Variables = variablesIn(Body, Test);
  for (NodeId Effect : In.Effects) {
    bool MaySetTestedMemory =
        ReadsMemory && Body[Effect].Kind == NodeKind::Call &&
        In.Does[Effect].has(NodeEffects::Stores | NodeEffects::Unknown) &&
        (mentionsAny(Body, Effect, Variables) ||
         containsKind(Body, Test, NodeKind::Global));
    bool IsAskedCall =
        Body[Effect].Kind == NodeKind::Call &&
        any_of(Asked, [&](NodeId Root) { return In.isWithin(Effect, Root); });
    if (IsEarlier[Effect] && (IsAskedCall || MaySetTestedMemory) &&
        !is_contained(Into, Effect))
      Into.push_back(Effect);
  }
}

std::vector<NodeId> effectsAmong(const EffectGraph &In,
                                 const BitVector &Nodes) {
  std::vector<NodeId> Found;
  copy_if(In.Effects, std::back_inserter(Found),
          [&](NodeId Effect) { return Nodes[Effect]; });
  return Found;
}

} // namespace

bool leadsQuietlyTo(const EffectGraph &In, NodeId Hole, NodeId Test,
                    ArrayRef<EarlyExit> Others) {
  std::vector<NodeId> Stops{Test};
  for (const EarlyExit &One : Others)
    Stops.push_back(One.Branch);
  BitVector Between = In.after(Hole, Stops);
  // A call in the test may have done its work and failed all the same.
  return Between[Test] && In.alwaysPasses(Hole, Stops) &&
         effectsAmong(In, Between).empty() &&
         In.effectsIn(In.Body.child(Test, 0)).empty();
}

std::vector<KnownExit> knownExitsAround(const EffectGraph &In, NodeId Hole,
                                        const ErrorConvention &Failing) {
  BitVector IsEarlier = In.before(Hole);
  BitVector IsLater = In.after(Hole);
  std::vector<KnownExit> Found{{nullptr, false, effectsAmong(In, IsEarlier)}};
  size_t Count = 0;
  for (const EarlyExit &One : reverse(Failing.exits()))
    if (Count < MaxKnownExits && IsEarlier[One.If] &&
        !In.isWithin(Hole, One.Branch) && isFailureExit(In, One, Failing) &&
        In.dominates(One.If, Hole)) {
      ++Count;
      Found.push_back({&One, false, effectsAmong(In, In.before(Hole, One.If))});
      addDecidingEffects(In, One.If, Found.back().Since);
    }
  Count = 0;
  for (const EarlyExit &One : Failing.exits())
    if (IsLater[One.If] && isFailureExit(In, One, Failing) &&
        ++Count <= MaxKnownExits &&
        leadsQuietlyTo(In, Hole, One.If, Failing.exits()))
      Found.push_back({&One, true, {}});
  return Found;
}

} // namespace heapmend

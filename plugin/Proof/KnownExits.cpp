#include "Proof/KnownExits.h"
#include "Proof/ExitCauses.h"
#include "Tree/Queries.h"

using namespace llvm;

namespace heapmend {
namespace {

/// On each side of the hole; further ones have more effects in between.
constexpr size_t MaxKnownExits = 4;
constexpr unsigned MaxCallersAbove = 2;

std::vector<NodeId> effectsAmong(const EffectGraph &In,
                                 const BitVector &Nodes) {
  std::vector<NodeId> Found;
  copy_if(In.Effects, std::back_inserter(Found),
          [&](NodeId Effect) { return Nodes[Effect]; });
  return Found;
}

/// The shapes of the places that hold what the test is about.
std::vector<uint64_t> placesTestedBy(const EffectGraph &In, NodeId If) {
  const Function &Body = In.Body;
  std::vector<uint64_t> Places;
  Body.walk(Body.child(If, 0), [&](NodeId Id) {
    bool Names =
        Body[Id].Kind == NodeKind::Load || Body[Id].Kind == NodeKind::Assign;
    if (Names && In.View.typeOf(Body.child(Id, 0)).isPointer())
      Places.push_back(Body.shapeOf(Body.child(Id, 0)));
    return !Names;
  });
  Body.walk(Body.Body, [&](NodeId Id) {
    if (Body[Id].Kind != NodeKind::AddressOf &&
        is_contained(Places, shapeOfPlaceSetBy(Body, Id)))
      if (NodeId Source = Body.uncast(Body.children(Id).back());
          Body[Source].Kind == NodeKind::Load)
        Places.push_back(Body.shapeOf(Body.child(Source, 0)));
    return true;
  });
  return Places;
}

/// Whether a near caller tests the field for null before it calls the function,
/// as one does that builds the struct on first use.
bool isTestedByCaller(const flow::Interpreter &Machine,
                      const ProgramFacts &Facts, const FunctionView &Called,
                      MemoryLocation Field, unsigned Depth) {
  return Depth != 0 &&
         any_of(Machine.callersOf(Called.Id), [&](ProcedureId Caller) {
           if (!Called.Linked.isProjectCode(Caller))
             return false;
           Machine.noteRead(Caller);
           FunctionView In = FunctionView::of(Called.Linked, Caller);
           const Function &Body = In.Body;
           bool IsTested = false;
           auto CallsAfterTest = [&](NodeId Id) {
             NodeKind Kind = Body[Id].Kind;
             if (Kind == NodeKind::If || Kind == NodeKind::Conditional ||
                 Kind == NodeKind::And || Kind == NodeKind::Or)
               for (NodeId Place : placesTestedForNull(*In.Links.Contents, Body,
                                                       Body.child(Id, 0)))
                 IsTested |= In.locationOf(Place) == Field;
             return IsTested && Kind == NodeKind::Call &&
                    is_contained(Facts.targetsOf(In, Id), Called.Id);
           };
           return Body.Body != NoId &&
                  (Body.any(Body.Body, CallsAfterTest) ||
                   isTestedByCaller(Machine, Facts, In, Field, Depth - 1));
         });
}

/// The effects before the test of an allocation that differ with its outcome:
/// what the allocating call releases or stores, and a store of the result. A
/// field may keep a block that is complete, unless the function or a caller has
/// had a look at it before.
std::vector<NodeId> effectsOfSuccess(const flow::Interpreter &Machine,
                                     const ProgramFacts &Facts,
                                     const EffectGraph &In, NodeId If,
                                     NodeId Hole) {
  const Function &Body = In.Body;
  std::vector<uint64_t> Places = placesTestedBy(In, If);
  BitVector IsBetween(Body.Nodes.size());
  IsBetween.set(If);
  for (uint64_t Place : Places)
    if (std::vector<NodeId> Sets = In.definitionsOf(Place);
        !Sets.empty() && !is_contained(Sets, If))
      IsBetween |= In.before(If, Sets);
  BitVector IsLater = In.after(Hole);
  std::vector<NodeId> Found;
  copy_if(In.Effects, std::back_inserter(Found), [&](NodeId Effect) {
    NodeId Statement = In.statementOf(Effect);
    NodeId Whole = Body[Statement].Kind == NodeKind::If
                       ? Body.child(Statement, 0)
                       : Statement;
    if (!IsBetween[Statement] || !In.isWithin(Effect, Whole))
      return false;
    if (Body[Effect].Kind == NodeKind::Call)
      return In.Does[Effect].Acquires &&
             In.Does[Effect].has(NodeEffects::Releases | NodeEffects::Stores);
    if (!In.View.typeOf(Effect).isPointer() ||
        (!containsShape(Body, Whole, Places) &&
         !is_contained(Places, shapeOfPlaceSetBy(Body, Whole))))
      return false;
    BitVector IsEarlier = In.before(Statement);
    return Body[Effect].Kind != NodeKind::Member ||
           !is_contained(Places, Body.shapeOf(Effect)) ||
           isTestedByCaller(Machine, Facts, In.View, In.View.locationOf(Effect),
                            MaxCallersAbove) ||
           Body.any(Body.Body, [&](NodeId Id) {
             if (Body[Id].Kind == NodeKind::Dereference ||
                 Body[Id].Kind == NodeKind::Subscript)
               return IsLater[In.statementOf(Id)] &&
                      containsShape(Body, Body.child(Id, 0), Places);
             if (Body[Id].Kind == NodeKind::Call)
               return IsLater[In.statementOf(Id)] &&
                      containsShape(Body, Id, Places) && In.Does[Id].WritesText;
             return Body[Id].Kind == NodeKind::If && Id != If &&
                    IsEarlier[Id] &&
                    containsShape(Body, Body.child(Id, 0), Places);
           });
  });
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

std::vector<KnownExit> knownExitsAround(const flow::Interpreter &Machine,
                                        const ProgramFacts &Facts,
                                        const EffectGraph &In, NodeId Hole,
                                        const ErrorConvention &Failing) {
  BitVector IsEarlier = In.before(Hole);
  BitVector IsLater = In.after(Hole);
  std::vector<KnownExit> Found{{nullptr, false, effectsAmong(In, IsEarlier)}};
  auto Add = [&](const EarlyExit &One, bool IsAhead, BitVector Since) {
    for (NodeId Effect : decidingEffects(In, One, Found[0].Since))
      Since.set(Effect);
    Found.push_back({&One, IsAhead, effectsAmong(In, Since)});
  };
  size_t Count = 0;
  for (const EarlyExit &One : reverse(Failing.exits()))
    if (Count < MaxKnownExits && IsEarlier[One.If] &&
        !In.isWithin(Hole, One.Branch) && isFailureExit(In, One, Failing) &&
        In.dominates(One.If, Hole)) {
      ++Count;
      BitVector Since = In.before(Hole, One.If);
      if (One.FollowsAllocation)
        for (NodeId Effect : effectsOfSuccess(Machine, Facts, In, One.If, Hole))
          Since.set(Effect);
      Add(One, false, std::move(Since));
    }
  Count = 0;
  for (const EarlyExit &One : Failing.exits())
    if (IsLater[One.If] && isFailureExit(In, One, Failing) &&
        ++Count <= MaxKnownExits &&
        leadsQuietlyTo(In, Hole, One.If, Failing.exits()))
      Add(One, true, BitVector(IsEarlier.size()));
  return Found;
}

} // namespace heapmend

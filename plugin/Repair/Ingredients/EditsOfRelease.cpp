// What can be done with the release that a site stands before: it can be
// guarded, moved below its object's last use, or have a value saved before it.

#include "Conventions/EarlyExits.h"
#include "Repair/Ingredients/Ingredients.h"
#include "Repair/Localisation/RestingPlace.h"
#include "Rewrite/Lexical.h"
#include "llvm/ADT/StringSet.h"

using namespace llvm;

namespace heapmend {
namespace {

constexpr unsigned CostOfMove = 8;
constexpr unsigned CostOfCopy = 3;
constexpr unsigned CostOfSaving = 14;
constexpr size_t MaxCopies = 4;

/// The jumps between the end of \p From and the end of \p To that leave that
/// stretch. Nothing if one is out of an edit's reach.
std::optional<std::vector<NodeId>> jumpsOutOf(const BugContext &Of, NodeId From,
                                              NodeId To) {
  const Function &Body = Of.Body;
  ByteRange Stretch{Body[From].Range.End, Body[To].Range.End};
  std::vector<NodeId> Found;
  bool IsHidden = Body.any(Of.Parents[From], [&](NodeId Id) {
    if (!Body[Id].isJump() || !Stretch.contains(Body[Id].Range))
      return false;

    bool Stays = false;
    for (NodeId Outer = Id;
         Stretch.contains(Body[Outer].Range) &&
         Body[Id].Kind >= NodeKind::Break && Body[Id].Kind != NodeKind::Return;
         Outer = Of.Parents[Outer])
      Stays |= Body[Outer].isLoop() || (Body[Outer].Kind == NodeKind::Switch &&
                                        Body[Id].Kind == NodeKind::Break);
    if (!Stays)
      Found.push_back(Id);
    return !Stays && Of.visibleStatement(Id) != Id;
  });
  return IsHidden || Found.size() > MaxCopies ? std::nullopt
                                              : std::optional(Found);
}

/// To after each statement around a stale use, as far out as the block of
/// \p From, with a copy before each jump on the way there.
void addMovesFrom(FixSiteContext &At, NodeId From, NodeId Condition,
                  ArrayRef<NodeId> Uses, Ingredients &Into) {
  const BugContext &Of = At.Of;
  const Function &Body = Of.Body;
  for (NodeId Use : Uses)
    for (NodeId After = Of.visibleStatement(Use);
         After != NoId && !Of.isWithin(From, After);
         After = Of.visibleStatement(Of.Parents[After])) {
      const Node &Target = Body[After];
      bool IsOwnBlock = Target.Kind == NodeKind::Block && Target.Macro == 0;
      if (Target.isJump() || Target.isLabel() || IsOwnBlock ||
          Target.Range.Begin < Body[From].Range.End ||
          !Of.isWithin(After, Of.Parents[From]) ||
          crossesConditional(Of.Text,
                             {Body[From].Range.Begin, Target.Range.End}))
        continue;
      std::optional<std::vector<NodeId>> Jumps = jumpsOutOf(Of, From, After);
      if (!Jumps)
        continue;
      bool EndsInJumps =
          Target.Kind == NodeKind::If && Target.ChildCount == 3 &&
          all_of(Body.children(After).drop_front(), [&](NodeId Arm) {
            return Body[lastStatementOf(Body, Arm)].isJump();
          });
      Move New{{EndsInJumps
                    ? NoId
                    : restingPlaceOf(
                          Of, variableReleasedBy(Of, At.Open.site().Statement),
                          After),
                CostOfMove + (Of.Parents[After] != Of.Parents[From]) +
                    CostOfCopy * static_cast<unsigned>(Jumps->size() +
                                                       (Condition != NoId)),
                1},
               std::move(*Jumps),
               Condition};
      if (none_of(Into.Moves, [&](const Move &Old) {
            return std::tie(Old.Node, Old.Jumps, Old.Condition) ==
                   std::tie(New.Node, New.Jumps, New.Condition);
          }))
        Into.Moves.push_back(std::move(New));
    }
}

/// A release in a branch can also leave it, and take the condition along.
void addMoves(FixSiteContext &At, ArrayRef<NodeId> Uses, Ingredients &Into) {
  const BugContext &Of = At.Of;
  const Function &Body = Of.Body;
  NodeId Release = At.Open.site().Statement;
  addMovesFrom(At, Release, NoId, Uses, Into);
  NodeId Arm = Body[Of.Parents[Release]].Kind == NodeKind::Block
                   ? Of.Parents[Release]
                   : Release;
  NodeId If = Of.Parents[Arm];
  if (If == NoId || Body[If].Kind != NodeKind::If ||
      Of.visibleStatement(If) != If || Body.hasSideEffects(Body.child(If, 0)) ||
      Body[Body.child(If, 0)].has(Node::Hidden) ||
      // What the branch declares is out of scope after it.
      Body.any(Arm, [&](NodeId Id) {
        return Body[Id].Kind == NodeKind::Declare &&
               Body.any(Release, [&](NodeId Part) {
                 return Body[Part].Kind == NodeKind::Variable &&
                        Body[Part].Ref == Body[Id].Ref;
               });
      }))
    return;
  NodeId Test = At.Open.clone(Body.child(If, 0));
  addMovesFrom(
      At, If,
      Arm == Body.child(If, 1) ? Test : At.Open.operation(Operator::Not, Test),
      Uses, Into);
}

/// The expressions around each stale read that could be read before the
/// release.
void addSavings(FixSiteContext &At, ArrayRef<NodeId> Uses, Ingredients &Into) {
  const BugContext &Of = At.Of;
  const Function &Body = Of.Body;
  NodeId Release = At.Open.site().Statement;
  std::vector<uint32_t> Scope = At.Open.variablesInScope();
  StringSet<> Spelled;
  for (NodeId Use : Uses) {
    unsigned Cost = CostOfSaving;
    for (NodeId Value = Use; !Body[Value].isStatement();
         Value = Of.Parents[Value]) {
      const Type &Saved = Of.Contents.Types[Body[Value].Type];
      bool IsPlace = Body[Value].Kind >= NodeKind::Variable &&
                     Body[Value].Kind <= NodeKind::AddressOf;
      bool IsPure = !Body.any(Value, [&](NodeId Id) {
        const Summary *Called = Of.calleeOf(Body, Id);
        if (!Called)
          return Body[Id].ChildCount != 0 &&
                 Body[Id].Kind >= NodeKind::Assign &&
                 (Body[Id].Kind <= NodeKind::Update ||
                  Body[Id].Kind >= NodeKind::Call);
        return Called->ChangesHeap ||
               any_of(Called->Effects, [](const Effect &One) {
                 return One.At.DidOutput || One.At.CalledUnknown ||
                        One.At.CalledLibrary || One.At.Failures;
               });
      });
      StringRef Declared = Of.Contents.string(Saved.Spelling);
      if (IsPlace || Body[Value].Kind == NodeKind::Cast || !IsPure ||
          Declared.empty() || Declared.contains('(') ||
          !isInScope(At, Value, Scope) ||
          !Spelled.insert(Of.spelling(Value)).second)
        continue;
      Saving New{{Value, Cost++, 1}, {}};
      Body.walk(Body.Body, [&](NodeId Id) {
        bool IsUse =
            Body[Id].Kind == Body[Value].Kind && !Body[Id].has(Node::Hidden) &&
            Of.spelling(Id) == Of.spelling(Value) &&
            any_of(Uses, [&](NodeId Stale) { return Of.isWithin(Stale, Id); });
        if (IsUse)
          New.Uses.push_back(Id);
        return !IsUse && Id != Release;
      });
      Into.Savings.push_back(std::move(New));
    }
  }
}

} // namespace

void findEditsOfRelease(FixSiteContext &At, Ingredients &Into) {
  const BugContext &Of = At.Of;
  const Site &Where = At.Open.site();
  const Node &Statement = Of.Body[Where.Statement];
  if (Where.Kind != Site::Form::Before || !Where.isPlain() ||
      (Statement.Kind != NodeKind::Evaluate && Statement.Macro == 0))
    return;
  size_t Releases = 0;
  bool DoesMore = Of.Body.any(Where.Statement, [&](NodeId Id) {
    Releases += Of.isRelease(Id);
    return Of.Body[Id].isJump() ||
           (Of.Body[Id].Kind == NodeKind::Call && !Of.onlyReleases(Id));
  });
  Into.MayGuard = Releases != 0 && !DoesMore;
  if (!isStale(Of.Bug.Kind) || !Of.isWithin(Of.Bug.Origin, Where.Statement))
    return;
  std::vector<NodeId> Uses;
  for (const Finding &Found : At.unpatched().Findings)
    if (NodeId Use = At.Log.cause(Found.Fault).Node;
        At.isTarget(Found) && Found.Kind == BugKind::UseAfterFree &&
        !is_contained(Uses, Use))
      Uses.push_back(Use);
  if (Into.MayGuard)
    addMoves(At, Uses, Into);
  addSavings(At, Uses, Into);
}

} // namespace heapmend

#include "Repair/Builds/Doubts.h"
#include "Proof/GhostProgram.h"
#include "Proof/Slice.h"
#include "Repair/Builds/DoubtFinder.h"
#include "Tree/Queries.h"

using namespace llvm;

namespace heapmend {

BitVector variablesOfEdit(const Draft &Open, const Edit &Change) {
  std::vector<NodeId> Changed = Change.Commands;
  if (Change.Kind != Edit::Action::Insert)
    Changed.push_back(Open.site().Statement);
  return variablesBehind(Open, Changed);
}

DoubtFinder::DoubtFinder(const FixSiteContext &At, FunctionBuilds &Builds,
                         const Edit &Change, const Adaptation &Adapted)
    : At(At), Of(At.Of), Builds(Builds), Change(Change),
      Adapted(Adapted), Patched{Of.Linked, Of.Bug.In, At.links(),
                                At.Open.body()},
      Site(Of.Body[At.Open.site().Statement].Range.Begin),
      Paths(At.Open, Builds.branches(), Builds.variationsOf(Of.Bug.In)),
      Horizon(endOfMovedTest()), Given(Builds.outcomesAround(Of.Bug.In)),
      Skips(Of.Bug.Kind == BugKind::NullDereference ||
            Change.CleanupLabel != NoId ||
            addsExit(At.Open, Change, At.Failing)) {
  for (auto [Test, Holds] : Adapted.When)
    Given.emplace(Builds.branches().spellingOf(Test), Holds);
}

void DoubtFinder::doubt(ProcedureId In, uint32_t Offset) {
  if (ProgramPoint New{In, NoId, Offset};
      Found.Places.size() < MaxDoubts && !is_contained(Found.Places, New))
    Found.Places.push_back(New);
}

void DoubtFinder::forEachNewNode(function_ref<void(NodeId)> Visitor) const {
  std::vector<NodeId> Roots = Change.Commands;
  if (Change.Kind != Edit::Action::Insert)
    Roots.push_back(At.Open.site().Statement);
  for (NodeId Test : {Change.Subject, Change.Condition})
    if (Test != NoId && Test >= Of.Body.Nodes.size())
      Roots.push_back(Test);
  for (NodeId Root : Roots)
    Patched.Body.walk(Root, [&](NodeId Id) {
      Visitor(Id);
      return true;
    });
}

/// By variable, and then by global. A new exit is about what it tests and
/// releases, and not about what it reports.
BitVector DoubtFinder::objectsOfEdit() const {
  const Function &Body = Patched.Body;
  BitVector Objects(Body.Variables.size() + Of.Contents.Globals.size());
  auto Add = [&](NodeId Id) {
    if (Body[Id].Kind == NodeKind::Variable)
      Objects.set(Body[Id].Ref);
    else if (Body[Id].Kind == NodeKind::Global &&
             !Of.Contents.isFunctionPointer(Body[Id].Type))
      Objects.set(Body.Variables.size() + Body[Id].Ref);
    return true;
  };
  forEachNewNode([&](NodeId Id) {
    ArrayRef<NodeId> Parts = Body.children(Id);
    if (Body[Id].Kind == NodeKind::Assign ||
        (Skips && Body[Id].Kind == NodeKind::If &&
         Body[Id].has(Node::Synthetic)))
      Body.walk(Parts[0], Add);
    if (Body[Id].Kind != NodeKind::Call)
      return;
    FunctionFacts Does = Of.Facts.factsOf(Patched, Id);
    for (size_t Index = 0; Index + 1 < Parts.size(); ++Index)
      if (!Skips || (Does.Released & (pointeeOf(Index) | contentsOf(Index))))
        Body.walk(Parts[Index + 1], Add);
  });
  // A result that gets a name goes on to its variable.
  for (NodeId Named : At.Open.site().Named)
    for (NodeId Id = 0; Id < Of.Body.Nodes.size(); ++Id) {
      const Node &Own = Of.Body[Id];
      if ((Own.Kind != NodeKind::Assign && Own.Kind != NodeKind::Declare) ||
          Own.ChildCount == 0 ||
          Of.Body.uncast(Of.Body.children(Id).back()) != Of.Body.uncast(Named))
        continue;
      if (Own.Kind == NodeKind::Declare)
        Objects.set(Own.Ref);
      else
        Of.Body.walk(Of.Body.child(Id, 0), Add);
    }
  return Objects.any() ? Objects : variablesOfEdit(At.Open, Change);
}

/// The end of the old place of a test that only moves up, or NoId. A run that
/// the test takes out would have returned there at the latest.
uint32_t DoubtFinder::endOfMovedTest() const {
  const Preparation &Old = At.Open.site().Prepared;
  if (Old.Kind != Preparation::Form::DeadCheck || Change.Commands.size() != 1)
    return NoId;
  const Function &Body = Patched.Body;
  NodeId New = Change.Commands[0];
  bool IsSame = Body[New].Kind == NodeKind::If &&
                Body.shapeOf(Body.child(New, 0)) ==
                    Of.Body.shapeOf(Old.deadTest(Of.Body));
  return IsSame && Paths.leadsStraightTo(Old.Statement) &&
                 Paths.endsInJump(Of.Body.child(Old.Statement, 1))
             ? Of.Body[Old.Statement].Range.End
             : NoId;
}

bool DoubtFinder::runsWithEdit(uint32_t Offset) const {
  return Offset < Horizon && (Change.Kind != Edit::Action::Insert || Skips ||
                              Paths.mayInclude(Offset));
}

/// Whether the text gives a holder its value, or is a place that gets one's.
static bool isAssignedWith(const Variation &One, const FunctionView &In,
                           const Holders &Held) {
  return In.Body.any(In.Body.Body, [&](NodeId Id) {
    const Node &Own = In.Body[Id];
    if (Held.isFedBy(Id))
      return Own.Kind != NodeKind::Constant && One.Range.contains(Own.Range);
    return Own.Kind == NodeKind::Assign && !One.Range.contains(Own.Range) &&
           One.Range.contains(In.Body[In.Body.child(Id, 0)].Range) &&
           Held.isIn(In.Body.child(Id, 1));
  });
}

/// Whether it may change which branch of its function runs.
bool DoubtFinder::steers(const Variation &One, const FunctionView &In) {
  const Unit &Contents = *In.Links.Contents;
  return One.Jumps || One.PicksBranch ||
         any_of(In.Body.Variables, [&](const Variable &Own) {
           return Contents.Types[Own.Type].isInteger() &&
                  One.Escaping.count(Contents.string(Own.Name)) != 0;
         });
}

/// For allocators that make the object.
bool DoubtFinder::suitsRelease(const MacroFamily &Allocators) const {
  return !Families || Families->count(Allocators) != 0;
}

/// A destructor is taken to release its object in every build.
bool DoubtFinder::releasesHere(const Variation &One,
                               const FunctionView &In) const {
  return One.IsName && In.Body.any(In.Body.Body, [&](NodeId Id) {
    return In.Body[Id].Kind == NodeKind::Call &&
           One.Range.contains(In.Body[Id].Range) &&
           Of.Facts.factsOf(In, Id).Released != 0;
  });
}

bool DoubtFinder::takesObject(const FunctionView &In, const Holders &Held,
                              NodeId Id) const {
  ArrayRef<NodeId> Parts = In.Body.children(Id);
  if (In.Body[Id].Kind == NodeKind::Assign)
    return Held.isIn(Parts[1]) && !isLocalPlace(In.Body, Parts[0]);
  if (In.Body[Id].Kind != NodeKind::Call)
    return false;
  FunctionFacts Does = Of.Facts.factsOf(In, Id);
  return Held.isAmongArguments(Id, Does.Kept | Does.Released);
}

/// Whether some build may keep, release or replace the object there.
bool DoubtFinder::bearsOnObject(const Variation &One, const FunctionView &In,
                                const Holders &Held) const {
  if (One.Allocators)
    return isAssignedWith(One, In, Held) && !suitsRelease(*One.Allocators);
  if (One.IsOpaque || (One.Pastes && Held.mayBePastedFrom(One.Names)) ||
      (One.GivesValue && isAssignedWith(One, In, Held)))
    return true;
  return Held.isAmong(One.Escaping) && !releasesHere(One, In);
}

Doubts DoubtFinder::run() {
  OnlyReturnsBlocks = onlyReturnsBlocks();
  forEachNewNode([&](NodeId Id) {
    NodeKind Kind = Patched.Body[Id].Kind;
    if (Kind == NodeKind::Call)
      checkNewCall(Id);
    else if (Kind == NodeKind::Member || Kind == NodeKind::Global)
      checkOwner(Id);
  });
  checkText();
  BitVector Objects = objectsOfEdit();
  Birth = birthOf(Objects);
  Holders Held(
      Patched, Of.Facts,
      {std::move(Objects), false, Of.Bug.Kind == BugKind::ResourceLeak},
      [&](NodeId Id) {
        return Id >= Of.Body.Nodes.size() ||
               runsWithEdit(Of.Body[Id].Range.Begin);
      });
  checkFunction(Held);
  if (!onlyDisarmsFrees())
    checkCalls(Patched, Held, 0);
  if (!Flags.empty())
    checkSetters(Patched, 0);
  if (Skips)
    checkIdleCalls();
  return std::move(Found);
}

Doubts doubtsAbout(const FixSiteContext &At, FunctionBuilds &Builds,
                   const Edit &Change, const Adaptation &Adapted) {
  return DoubtFinder(At, Builds, Change, Adapted).run();
}

} // namespace heapmend

// What a new exit leaves out: of another exit's clean-up, and of what the
// function would have gone on to do.

#include "Proof/ExitCheck.h"
#include "Tree/Queries.h"

using namespace llvm;

namespace heapmend {

/// A pointer is followed through this many assignments.
static constexpr unsigned MaxDependentCopies = 3;

void ExitCheck::findDependents() {
  const Function &Body = Patched.Body;
  Dependents = Ghost.NullPlaces;
  Body.walk(Body.Body, [&](NodeId Id) {
    if (Body[Id].Kind == NodeKind::Call && Ghost.Roles[Id] == Role::Leaving)
      for (NodeId Passed : Body.children(Id).drop_front())
        if (uint32_t Variable = Body.variableRead(Passed);
            Variable != NoId && Variable >= Body.ParameterCount)
          Dependents.push_back(Body.shapeOfVariable(Variable));
    return true;
  });
  for (unsigned Round = 0; Round < MaxDependentCopies; ++Round)
    Body.walk(Body.Body, [&](NodeId Id) {
      uint64_t Place = shapeOfPlaceSetBy(Body, Id);
      if (Place == 0 || Body[Id].Kind == NodeKind::AddressOf)
        return true;
      NodeId Source = Body.children(Id).back();
      if (Patched.View.typeOf(Source).isPointer() &&
          !is_contained(Dependents, Place) &&
          containsShape(Body, Source, Dependents))
        Dependents.push_back(Place);
      return true;
    });
}

bool ExitCheck::needsFailedBlock(NodeId Effect) const {
  return containsShape(Original.Body, Original.operationOf(Effect), Dependents);
}

/// On all its paths, or under a test of the function's own.
bool ExitCheck::isRunByExit(uint64_t Shape) const {
  std::vector<NodeId> Stops;
  for (NodeId Same : Patched.nodesLike(Shape))
    if (IsOnExit[Same]) {
      NodeId Guard = Patched.guardOf(Same);
      Stops.push_back(Guard != NoId && IsOnExit[Guard] ? Guard : Same);
    }
  return !Stops.empty() && all_of(Ghost.Exits, [&](NodeId Start) {
    return Patched.alwaysPasses(Start, Stops);
  });
}

/// Stores, the locks around them and the release of what they replace are the
/// work that the caller is told has failed. An argument that is to be released
/// is the caller's due.
bool ExitCheck::isUpdate(NodeId Effect) const {
  const NodeEffects &Does = Original.Does[Effect];
  const Function &Body = Original.Body;
  if (!Does.isOnly(NodeEffects::Stores | NodeEffects::Releases |
                   NodeEffects::Locks))
    return false;
  return !Does.has(NodeEffects::Releases) ||
         none_of(Body.children(Effect), [&](NodeId Passed) {
           return Body.variableRead(Passed) < Body.ParameterCount;
         });
}

/// Whether it unlocks or posts, and no lock after the hole accounts for that.
bool ExitCheck::givesUpHeldLock(NodeId Effect) const {
  for (Toggle Own : Original.togglesOf(Effect)) {
    if (!Own.IsSystem || Own.Kind != Toggle::Way::Down)
      continue;
    std::vector<NodeId> Locks;
    copy_if(Original.Effects, std::back_inserter(Locks), [&](NodeId Other) {
      return IsAhead[Other] &&
             any_of(Original.togglesOf(Other),
                    [&](Toggle One) { return Own.reverses(One); });
    });
    if (Locks.empty())
      return true;
    if (Original.after(Hole, Locks)[Effect] &&
        isRunByAllLaterPaths(Original.shapeOf(Effect)))
      return true;
  }
  return false;
}

/// An exit that skips the call shows that a failure may, unless it had no
/// choice: it found the call's operand null, or came before the file was made.
bool ExitCheck::isWaived(NodeId Effect, const KnownExit &By) const {
  const Function &Body = Original.Body;
  if (!By.Exit || By.IsAhead)
    return By.IsAhead;
  std::vector<uint32_t> Operands = variablesIn(Body, Effect);
  return none_of(
             placesTestedForNull(Open.unit(), Body, Body.child(By.test(), 0)),
             [&](NodeId Place) {
               return Body[Place].Kind == NodeKind::Variable &&
                      is_contained(Operands, Body[Place].Ref);
             }) &&
         none_of(Original.Does.ByNode, [&](const auto &Other) {
           return Other.second.AcquiresHandle && !IsAhead[Other.first] &&
                  mentionsAny(Body, Other.first, Operands);
         });
}

/// Whether it is how another exit tells of its own cause: a message, or a call
/// or a flag that the new exit has with other words.
bool ExitCheck::isReportedOtherwise(NodeId Effect) const {
  const Function &Body = Patched.Body;
  bool IsCall = Body[Effect].Kind == NodeKind::Call;
  if (IsCall && Original.Does[Effect].isOnly(NodeEffects::Outputs) &&
      containsKind(Body, Effect, NodeKind::String))
    return true;
  uint64_t Means = Body.shapeOf(IsCall ? Body.child(Effect, 0) : Effect);
  return any_of(Patched.Effects, [&](NodeId Own) {
    return IsOnExit[Own] && tellsOfFailure(Own) &&
           containsShape(Body, Own, Means);
  });
}

void ExitCheck::addSkippedCleanup(const KnownExit &Of, Difference &Into) const {
  for (NodeId Effect : Original.effectsIn(Of.Exit->Statements)) {
    uint64_t Shape = Original.shapeOf(Effect);
    if (IsOnExit[Effect] || isRunByExit(Shape) || isReportedOtherwise(Effect) ||
        (Of.IsAhead && containsShape(Original.Body, Effect, Ghost.NullPlaces)))
      continue;
    // The way to the hole may have done that step already.
    auto Done = find_if(Into.Left, [&](NodeId Earlier) {
      return Original.shapeOf(Earlier) == Shape &&
             Original.dominates(Earlier, Hole) &&
             !Original.repeats(Earlier, Of.test());
    });
    if (Done == Into.Left.end())
      Into.Skipped.push_back(Effect);
    else
      Into.Left.erase(Done);
  }
}

/// What the exits beside the hole show that a failure may owe: an argument that
/// they give up, and where something is half done, the next one's clean-up.
std::vector<NodeId> ExitCheck::dutiesOfAdjacentExits(bool IsHalfDone) const {
  std::vector<NodeId> Found;
  auto [Before, After] = Failing.exitsAround(Open.offset());
  for (const EarlyExit *One : {Before, After}) {
    if (!One)
      continue;
    for (NodeId Effect : Original.effectsIn(One->Statements)) {
      const NodeEffects &Does = Original.Does[Effect];
      bool GivesUp =
          Does.has(NodeEffects::Releases) && !Does.has(NodeEffects::Unknown);
      if (GivesUp ||
          (IsHalfDone && One == After && !isReportedOtherwise(Effect)))
        Found.push_back(Effect);
    }
  }
  return Found;
}

void ExitCheck::addSkippedCalls(const KnownExit &With, Difference &Into) const {
  std::set<uint64_t> Seen;
  for (NodeId Effect : Into.Skipped)
    Seen.insert(Original.shapeOf(Effect));
  // An exit that is taken in another state is no precedent.
  bool IsHalfDone = !Into.Left.empty();
  std::vector<NodeId> Duties;
  if (!With.Exit || IsHalfDone)
    Duties = dutiesOfAdjacentExits(IsHalfDone);
  for (NodeId Effect : Original.Effects) {
    bool IsDuty = is_contained(Duties, Effect);
    uint64_t Shape = Original.shapeOf(Effect);
    if ((!IsAhead[Effect] && !IsDuty) || Seen.count(Shape) != 0)
      continue;
    bool IsIndependentCall = !isUpdate(Effect) && !needsFailedBlock(Effect) &&
                             !goesWithOwnObject(Effect);
    bool IsOwed =
        (!With.IsAhead && givesUpHeldLock(Effect)) ||
        (IsIndependentCall && (IsHalfDone || !isWaived(Effect, With)) &&
         (IsDuty || isRunByAllLaterPaths(Shape)));
    if (IsOwed && !IsOnExit[Effect] && !isRunByExit(Shape)) {
      Seen.insert(Shape);
      Into.Skipped.push_back(Effect);
    }
  }
}

} // namespace heapmend

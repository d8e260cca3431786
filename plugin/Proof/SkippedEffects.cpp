// What a new exit leaves out: of another exit's clean-up, and of what the
// function would have gone on to do.

#include "Proof/ExitCauses.h"
#include "Proof/ExitCheck.h"
#include "Proof/Undoing.h"
#include "Tree/Queries.h"

using namespace llvm;

namespace heapmend {

/// A pointer is followed through this many assignments.
static constexpr unsigned MaxDependentCopies = 3;

static void addCopies(const FunctionView &In, std::vector<uint64_t> &Places) {
  const Function &Body = In.Body;
  for (unsigned Round = 0; Round < MaxDependentCopies; ++Round)
    Body.walk(Body.Body, [&](NodeId Id) {
      uint64_t Place = shapeOfPlaceSetBy(Body, Id);
      if (Place == 0 || Body[Id].Kind == NodeKind::AddressOf)
        return true;
      NodeId Source = Body.children(Id).back();
      if (In.typeOf(Source).isPointer() && !is_contained(Places, Place) &&
          containsShape(Body, Source, Places))
        Places.push_back(Place);
      return true;
    });
}

/// As `status = -1;` does, on the way to `return status;`.
static bool setsFailingResult(const Function &Body, NodeId Id,
                              const ErrorConvention &Failing) {
  uint64_t Place = shapeOfPlaceSetBy(Body, Id);
  if (Place == 0 && Body[Id].Kind != NodeKind::Conditional)
    return false;
  bool GivesFailure = any_of(Body.children(Id), [&](NodeId Part) {
    const Node &Given = Body[Body.uncast(Part)];
    return Given.Kind == NodeKind::Constant &&
           Failing.isFailureValue(Given.Value);
  });
  return GivesFailure && Body.any(Body.Body, [&](NodeId Return) {
    return Body[Return].Kind == NodeKind::Return &&
           containsShape(Body, Return, Place != 0 ? Place : Body.shapeOf(Id));
  });
}

void ExitCheck::findDependents() {
  const Function &Body = Patched.Body;
  Body.walk(Body.Body, [&](NodeId Id) {
    if (Body[Id].Kind == NodeKind::Call && Ghost.Roles[Id] == Role::Leaving)
      for (NodeId Passed : Body.children(Id).drop_front())
        if (uint32_t Variable = Body.variableRead(Passed);
            Variable != NoId && Variable >= Body.ParameterCount)
          OfReleasedObjects.push_back(Body.shapeOfVariable(Variable));
    return true;
  });
  OfFailedBlock = Ghost.NullPlaces;
  addCopies(Patched.View, OfFailedBlock);
  addCopies(Patched.View, OfReleasedObjects);
  PublishesBlock = any_of(Original.Effects, [&](NodeId Effect) {
    return Original.Does[Effect].has(NodeEffects::Stores) &&
           (Body[Effect].Kind == NodeKind::Call ||
            Original.View.typeOf(Effect).isPointer()) &&
           needsFailedBlock(Effect);
  });
  const Function &Old = Open.original();
  MayFailAtEnd =
      !Failing.closingValue() && Open.unit().Types[Old.Result].isInteger() &&
      Old.any(Old.Body,
              [&](NodeId Id) { return setsFailingResult(Old, Id, Failing); });
}

/// The exit could still run `unlink(name)` before it releases the name.
bool ExitCheck::needsFailedBlock(NodeId Effect) const {
  const NodeEffects &Does = Original.Does[Effect];
  NodeId Whole = Original.operationOf(Effect);
  return containsShape(Original.Body, Whole, OfFailedBlock) ||
         ((Does.has(NodeEffects::Unknown) || !Does.has(NodeEffects::Outputs)) &&
          containsShape(Original.Body, Whole, OfReleasedObjects));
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

/// `free(s->name); s->name = copy;`, or the same through a local variable. Any
/// other release may be the caller's due.
bool ExitCheck::releasesWhatIsReplaced(NodeId Effect) const {
  const Function &Body = Original.Body;
  auto IsReplaced = [&](NodeId Read) {
    Read = Body.uncast(Read);
    return Body[Read].Kind == NodeKind::Load &&
           !isLocalPlace(Body, Body.child(Read, 0)) &&
           is_contained(OfFailedBlock, Body.shapeOf(Body.child(Read, 0)));
  };
  if (Body[Effect].ChildCount != 2)
    return false;
  NodeId Passed = Body.child(Effect, 1);
  uint32_t Variable = Body.variableRead(Passed);
  return Variable == NoId ? IsReplaced(Passed)
                          : Body.any(Body.Body, [&](NodeId Id) {
                              return shapeOfPlaceSetBy(Body, Id) ==
                                         Body.shapeOfVariable(Variable) &&
                                     IsReplaced(Body.children(Id).back());
                            });
}

/// `n = n > 0 ? n - 1 : 0`, or a subtraction by way of a local variable.
static bool isUpdateInEffect(const EffectGraph &In, NodeId Store) {
  const Function &Body = In.Body;
  uint64_t Place = Body.shapeOf(Body.child(Store, 0));
  NodeId Stored = Body.child(Store, 1);
  auto Subtracts = [&](NodeId Root) {
    return Body.any(
        Root, [&](NodeId Id) { return Body[Id].Op == Operator::Subtract; });
  };
  return containsShape(Body, Stored, Place) ||
         any_of(variablesIn(Body, Stored), [&](uint32_t Variable) {
           std::vector<NodeId> Sets =
               In.definitionsOf(Body.shapeOfVariable(Variable));
           return (Subtracts(Stored) || any_of(Sets, Subtracts)) &&
                  any_of(Sets, [&](NodeId Set) {
                    return containsShape(Body, Set, Place);
                  });
         });
}

/// `if (p->verbose) puts(...);` above the check of `p` that moves up. It takes
/// the pointer to tell whether there is anything to print.
bool ExitCheck::printsAsNullSays(NodeId Effect) const {
  const Function &Body = Original.Body;
  NodeId Guard = Original.guardOf(Effect);
  return Open.deadBranch() != NoId && Guard != NoId && IsAhead[Guard] &&
         Body[Effect].Kind == NodeKind::Call &&
         Original.Does[Effect].isOnly(NodeEffects::Outputs) &&
         !Original.Does[Effect].UsesOwnHandle &&
         (Facts.process().ofCall(Original.View, Facts, Effect) &
          ProcessFacts::Closes) == 0 &&
         !Original.after(Open.site().Prepared.Statement)[Effect] &&
         Body.any(Body.child(Guard, 0), [&](NodeId Id) {
           return Body[Id].Kind == NodeKind::Dereference &&
                  containsShape(Body, Id, Ghost.NullPlaces);
         });
}

/// Whether it is part of what the caller is told has failed. A count that goes
/// down, or a field that gets a constant, may be owed however the function
/// ends.
bool ExitCheck::isFailedWork(NodeId Effect) const {
  const NodeEffects &Does = Original.Does[Effect];
  const Function &Body = Original.Body;
  Toggles Own = Original.togglesOf(Effect);
  bool IsLock = Does.isOnly(NodeEffects::Locks) && none_of(Own, [](Toggle One) {
                  return One.Kind == Toggle::Way::Sets;
                });
  // A callback may be how the caller learns that the work is over.
  if (Body[Effect].Kind == NodeKind::Call &&
      Body.directCallee(Effect) == NoId && !Does.isOnly(NodeEffects::Releases))
    return false;
  if (IsLock || needsFailedBlock(Effect) || goesWithOwnObject(Effect) ||
      printsAsNullSays(Effect))
    return true;
  NodeId Store = Original.operationOf(Effect);
  if (Store == Effect)
    return Does.isOnly(NodeEffects::Releases) && releasesWhatIsReplaced(Effect);
  if (MayFailAtEnd)
    return false;
  if (Body[Store].Kind == NodeKind::Assign) {
    const Node &Stored = Body[Body.uncast(Body.child(Store, 1))];
    if (isUpdateInEffect(Original, Store))
      return PublishesBlock && Stored.Op == Operator::Add;
    // A flag that the original raises before it allocates is no sign of an end.
    const Preparation &Made = Open.site().Prepared;
    bool IsRaisedFirst =
        Made.Kind == Preparation::Form::Hoist && Stored.Value != 0 &&
        Body[Store].Range.End <= Body[Made.Subject].Range.Begin;
    return Stored.Kind != NodeKind::Constant ||
           (IsRaisedFirst && PublishesBlock);
  }
  // It counts the new block in.
  return PublishesBlock && Body[Store].Op == Operator::Add;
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
/// choice: it found the call's operand null, came before the file was made, or
/// found that the place needs no store.
bool ExitCheck::isWaived(NodeId Effect, const KnownExit &By) const {
  const Function &Body = Original.Body;
  if (By.IsAhead)
    return true;
  if (Body[Effect].Kind != NodeKind::Call &&
      containsShape(Body, Body.child(By.test(), 0), Body.shapeOf(Effect)))
    return false;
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

/// Whether it is how another exit tells of its own cause: a diagnostic, or a
/// call or a flag that the new exit has with other words.
bool ExitCheck::isReportedOtherwise(NodeId Effect) const {
  const Function &Body = Patched.Body;
  bool IsCall = Body[Effect].Kind == NodeKind::Call;
  if (isDiagnostic(Original, Effect))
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
    bool ReleasesNull = Original.Does[Effect].isOnly(NodeEffects::Releases) &&
                        Original.Body[Effect].ChildCount == 2 &&
                        containsShape(Original.Body, Effect, Ghost.NullPlaces);
    if (isRunAsAt(Effect, *Of.Exit) || isReportedOtherwise(Effect) ||
        ReleasesNull)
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

/// What the failures beside the hole do, in their branch or on the way there,
/// but for taking back what they alone have done.
std::vector<NodeId> ExitCheck::dutiesOfAdjacentExits(bool IsHalfDone) const {
  std::vector<NodeId> Found;
  const Function &Body = Open.original();
  const EarlyExit *Before = nullptr;
  const EarlyExit *After = nullptr;
  for (const EarlyExit &One : Failing.exits())
    if (!After && isFailureExit(Original, One, Failing))
      (Body[One.Branch].Range.End > Open.offset() ? After : Before) = &One;
  auto IsOwnAffair = [&](NodeId Effect) {
    const NodeEffects &Does = Original.Does[Effect];
    return isReportedOtherwise(Effect) || goesWithOwnObject(Effect) ||
           Does.isOnly(NodeEffects::Locks) ||
           (needsFailedBlock(Effect) &&
            (!IsHalfDone || Does.isOnly(NodeEffects::Releases))) ||
           (!IsHalfDone && any_of(Original.Effects, [&](NodeId Done) {
             return undoingOf(Original, Done, Original, Effect) != Undoing::No;
           }));
  };
  for (const EarlyExit *One : {Before, After})
    if (One)
      copy_if(Original.effectsIn(One->Statements), std::back_inserter(Found),
              [&](NodeId Effect) {
                return !IsOwnAffair(Effect) && !isRunAsAt(Effect, *One);
              });
  auto AddThoseBefore = [&](NodeId Failure, bool OnlyStores) {
    copy_if(Original.Effects, std::back_inserter(Found), [&](NodeId Effect) {
      return IsAhead[Effect] && !IsOnExit[Effect] &&
             (OnlyStores ? Original.operationOf(Effect) != Effect &&
                               !needsFailedBlock(Effect)
                         : !IsOwnAffair(Effect)) &&
             !isRunByExit(Original.shapeOf(Effect)) &&
             !Original.after(Hole, Effect)[Failure];
    });
  };
  if (After && IsAhead[After->If])
    AddThoseBefore(After->If, true);
  // `if (ok) return 0; ... return -1;`
  if (std::optional<int64_t> Closing = Failing.closingValue();
      Closing && Failing.isFailureValue(*Closing))
    if (NodeId Last = lastStatementOf(Body, Body.Body); IsAhead[Last])
      AddThoseBefore(Last, false);
  return Found;
}

/// What lies ahead besides the failed work, if no path gets round all of it. A
/// test such as `if (done) done();` is no way round.
std::vector<NodeId>
ExitCheck::dutiesOfLaterPaths(const KnownExit *WaivedBy) const {
  std::vector<NodeId> Effects;
  std::vector<NodeId> Stops;
  for (NodeId Effect : Original.Effects)
    if (IsAhead[Effect] && !IsOnExit[Effect] && !isFailedWork(Effect) &&
        !isDiagnostic(Original, Effect) &&
        !(WaivedBy && isWaived(Effect, *WaivedBy)) &&
        !isRunByExit(Original.shapeOf(Effect))) {
      NodeId Guard = Original.guardOf(Effect);
      Effects.push_back(Effect);
      Stops.push_back(Guard != NoId && IsAhead[Guard] ? Guard : Effect);
    }
  // A run may not get to a copy that the graph has.
  std::vector<NodeId> All = Stops;
  for (NodeId Effect : Effects)
    append_range(All, Original.nodesLike(Original.shapeOf(Effect)));
  if (!GoesOnToReturn || !Original.alwaysPasses(Hole, All))
    return {};
  BitVector IsFirst = Original.after(Hole, Stops);
  std::vector<NodeId> Found;
  for (auto [Effect, Stop] : zip(Effects, Stops))
    if (IsFirst[Stop] || isRunByAllLaterPaths(Original.shapeOf(Effect)))
      Found.push_back(Effect);
  return Found;
}

void ExitCheck::addSkippedDuties(const KnownExit &With,
                                 Difference &Into) const {
  // An exit that is taken in another state waives nothing, nor does one that no
  // caller may ever meet.
  bool IsHalfDone = !Into.Left.empty();
  bool Waives = With.Exit && !IsHalfDone &&
                !testsOnlyArguments(Open.original(), *With.Exit);
  std::vector<NodeId> Duties = dutiesOfLaterPaths(Waives ? &With : nullptr);
  if (!Waives)
    append_range(Duties, dutiesOfAdjacentExits(IsHalfDone));
  copy_if(Original.Effects, std::back_inserter(Duties), [&](NodeId Effect) {
    return IsAhead[Effect] && !With.IsAhead && !IsOnExit[Effect] &&
           givesUpHeldLock(Effect) && !isRunByExit(Original.shapeOf(Effect));
  });
  std::set<uint64_t> Seen;
  for (NodeId Effect : Into.Skipped)
    Seen.insert(Original.shapeOf(Effect));
  llvm::sort(Duties);
  for (NodeId Effect : Duties)
    if (Seen.insert(Original.shapeOf(Effect)).second)
      Into.Skipped.push_back(Effect);
}

} // namespace heapmend

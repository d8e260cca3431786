// What a new exit leaves done, and the verdict on it.

#include "Proof/ExitCheck.h"
#include "Proof/ExitCauses.h"
#include "Proof/ProcessEnds.h"
#include "Proof/Undoing.h"
#include "Tree/Queries.h"

using namespace llvm;

namespace heapmend {

/// Of two guesses about one call, that it may run is the likelier.
static constexpr unsigned WeightOfSkippedEffect = 2;

ExitCheck::ExitCheck(const flow::Interpreter &Machine,
                     const ProgramFacts &Facts, const Draft &Open,
                     const ErrorConvention &Failing,
                     const EffectGraph &Original, const GhostProgram &Ghost,
                     const EffectGraph &Patched)
    : Machine(Machine), Facts(Facts), Open(Open), Failing(Failing),
      Original(Original), Ghost(Ghost), Patched(Patched), Hole(Open.hole()),
      IsAhead(Original.after(Hole)), IsOnExit(Ghost.Body.Nodes.size()),
      GoesOnToReturn(!Original.alwaysPasses(Hole, {})) {
  assert(!Ghost.Exits.empty() && "the edit adds no exit");
  for (NodeId Start : Ghost.Exits)
    IsOnExit |= Patched.after(Start);
  findDependents();
}

/// `lock(); ...; unlock();` before the hole leaves nothing.
void ExitCheck::dropClosedPairs(std::vector<NodeId> &Effects) const {
  const Function &Body = Original.Body;
  auto TestOf = [&](NodeId Guard) {
    return Guard == NoId ? 0 : Body.shapeOf(Body.child(Guard, 0));
  };
  std::set<NodeId> Closed;
  for (NodeId Done : Effects) {
    if (Closed.count(Done) != 0)
      continue;
    std::vector<NodeId> Stops;
    std::vector<NodeId> Undoers;
    for (NodeId Undo : Effects) {
      if (Closed.count(Undo) != 0 ||
          undoingOf(Original, Done, Original, Undo) != Undoing::Wholly)
        continue;
      NodeId Guard = Original.guardOf(Undo);
      bool IsGuardedAlike = Guard != NoId && Guard != Original.guardOf(Done) &&
                            TestOf(Guard) == TestOf(Original.guardOf(Done));
      if (!IsGuardedAlike && !Original.dominates(Done, Undo))
        continue;
      Undoers.push_back(Undo);
      Stops.push_back(IsGuardedAlike ? Guard : Undo);
    }
    if (Undoers.empty())
      continue;
    BitVector IsHeld = Original.after(Done, Stops);
    if (IsHeld[Hole] || IsHeld[Original.statementOf(Done)] ||
        Original.isChangedAt(Original.operationOf(Done), IsHeld))
      continue;
    Closed.insert(Done);
    // One that can run twice for it, or after another, takes back too much.
    for (auto [Undo, Stop] : zip(Undoers, Stops))
      if (IsHeld[Stop] && !Original.repeats(Undo, Done))
        Closed.insert(Undo);
  }
  erase_if(Effects, [&](NodeId Effect) { return Closed.count(Effect) != 0; });
}

/// \p Undo is an effect of the exit.
bool ExitCheck::exitTakesBack(NodeId Earlier, NodeId Undo) const {
  const Function &Body = Patched.Body;
  if (undoingOf(Original, Earlier, Patched, Undo) != Undoing::Wholly)
    return false;
  BitVector IsHeld =
      Original.after(Earlier, Original.nodesLike(Patched.shapeOf(Undo)));
  if (IsHeld[Original.statementOf(Earlier)])
    return false;
  IsHeld &= Original.before(Hole);
  if (Original.isChangedAt(Original.operationOf(Earlier), IsHeld))
    return false;
  bool IsLock = Original.Does[Earlier].has(NodeEffects::Locks);
  if (NodeId Guard = Patched.guardOf(Undo); Guard != NoId && IsOnExit[Guard]) {
    // The function's own test tells whether there is anything to undo.
    NodeId Test = Body.child(Guard, 0);
    NodeId Other = Original.guardOf(Earlier);
    bool IsGuardedAlike = Other != NoId && Body.shapeOf(Body.child(Other, 0)) ==
                                               Body.shapeOf(Test);
    std::vector<NodeId> Alike = Original.nodesLike(Body.shapeOf(Guard));
    return (IsLock || IsGuardedAlike) && isRunByExit(Body.shapeOf(Guard)) &&
           isRunByAllLaterPaths(Body.shapeOf(Guard)) &&
           !Original.isChangedAt(Original.Body.child(Alike.front(), 0),
                                 Original.after(Hole, Alike));
  }
  if (!isRunByExit(Patched.shapeOf(Undo)))
    return false;
  bool IsPaired = isRunByAllLaterPaths(Patched.shapeOf(Undo));
  // A call whose result counts may have failed.
  bool IsSureToWork =
      Body[Earlier].Kind != NodeKind::Call ||
      (IsLock && (Body[Earlier].has(Node::Ignored) ||
                  Original.View.typeOf(Earlier).Kind == TypeKind::Void));
  return (IsLock && IsPaired) ||
         ((IsPaired || IsSureToWork) && Original.dominates(Earlier, Hole));
}

void ExitCheck::dropUndone(Difference &Found) const {
  erase_if(Found.Extra, [&](NodeId Undo) {
    auto Done = find_if(Found.Left, [&](NodeId Earlier) {
      return exitTakesBack(Earlier, Undo);
    });
    if (Done == Found.Left.end())
      return false;
    // One unlock serves the locks of branches that exclude each other.
    NodeId First = *Done;
    erase_if(Found.Left, [&](NodeId Other) {
      return Other == First ||
             (exitTakesBack(Other, Undo) && !Original.after(First)[Other] &&
              !Original.after(Other)[First]);
    });
    return true;
  });
}

static bool hasStep(const Function &Body, const EarlyExit &One,
                    uint64_t Shape) {
  return any_of(One.Statements,
                [&](NodeId Id) { return containsShape(Body, Id, Shape); });
}

static bool followsFailedAllocation(const Function &Body,
                                    ArrayRef<EarlyExit> Exits, uint64_t Shape) {
  return any_of(Exits, [&](const EarlyExit &One) {
    return One.FollowsAllocation && hasStep(Body, One, Shape);
  });
}

/// A flag that another cause sets may say something else.
bool ExitCheck::tellsOfFailure(NodeId Effect) const {
  const NodeEffects &Does = Patched.Does[Effect];
  for (NodeId Id : Ghost.Reports)
    if (Patched.isWithin(Effect, Id)) {
      const FailureReport &Model = *Failing.reportLike(Patched.Body[Id]);
      // The function's own calls without a message may be clean-up.
      bool IsStep = Model.Kind == FailureReport::Form::Call &&
                    Model.In->Range == Patched.Body.Range &&
                    !containsKind(Patched.Body, Id, NodeKind::String);
      return Model.Kind == FailureReport::Form::Fatal ||
             (!IsStep && !Does.has(NodeEffects::Locks) &&
              (Model.FollowsAllocation || isDiagnostic(Patched, Effect)));
    }
  uint64_t Shape = Patched.shapeOf(Effect);
  return followsFailedAllocation(Open.original(), Failing.exits(), Shape) &&
         any_of(Failing.statusStatements(Open.offset()), [&](NodeId Id) {
           return containsShape(Open.original(), Id, Shape);
         });
}

/// Whether a step that the exit has from another is right whatever the cause.
/// One that removes a corrupt file is not.
bool ExitCheck::servesAnyFailure(NodeId Effect) const {
  const Function &Body = Patched.Body;
  const NodeEffects &Does = Patched.Does[Effect];
  uint64_t Shape = Patched.shapeOf(Effect);
  bool IsCall = Body[Effect].Kind == NodeKind::Call;
  NodeId Guard = Patched.guardOf(Effect);
  if (Does.isOnly(NodeEffects::Locks) || isRunByAllLaterPaths(Shape) ||
      (Guard != NoId && isRunByAllLaterPaths(Body.shapeOf(Guard))) ||
      followsFailedAllocation(Open.original(), Failing.exits(), Shape))
    return true;
  if (IsCall && Does.UsesOwnHandle && Does.isOnly(NodeEffects::Outputs))
    return (Facts.process().ofCall(Patched.View, Facts, Effect) &
            ProcessFacts::Closes) != 0;
  NodeId Store = Patched.operationOf(Effect);
  bool ClearsResult =
      Body[Effect].Kind == NodeKind::Dereference &&
      Body[Store].Kind == NodeKind::Assign &&
      Body[Body.uncast(Body.child(Store, 1))].Kind == NodeKind::Constant &&
      Body[Body.uncast(Body.child(Store, 1))].Value == 0;
  return (ClearsResult || Does.isOnly(NodeEffects::Releases)) &&
         all_of(Failing.exits(), [&](const EarlyExit &One) {
           return !isFailureExit(Original, One, Failing) ||
                  hasStep(Open.original(), One, Shape);
         });
}

/// Without a result, a function may return early for having nothing to do. That
/// it may when memory runs out takes a precedent, a flag or the user's word.
bool ExitCheck::mayFailSilently(const KnownExit &With) const {
  const FailureValue *Bare = Failing.failureValue(0);
  // A message from a neighbour that goes on to end the program is no flag.
  auto ReturnsOnFailure = [&](const Neighbour &Other) {
    const auto &[Its, Ways] = Other;
    return Its->Result == Original.Body.Result &&
           any_of(Ways.All, [](const EarlyExit &One) {
             return One.FollowsAcquisition && !One.EndsProgram;
           });
  };
  return Open.unit().Types[Original.Body.Result].Kind != TypeKind::Void ||
         Ghost.Tells == GhostProgram::Telling::AsItsAuthorDid ||
         (Failing.needsReport() &&
          any_of(Failing.neighbours(), ReturnsOnFailure)) ||
         (Bare && Bare->IsDeclared) ||
         (With.Exit && With.Exit->FollowsAllocation);
}

ExitCheck::Difference ExitCheck::compare(const KnownExit &With) const {
  Difference Found;
  copy_if(With.Since, std::back_inserter(Found.Left), [&](NodeId Effect) {
    return !isOfFailedCall(Effect, With) && !endsWithOwnObject(Effect);
  });
  dropClosedPairs(Found.Left);
  // The rules for new code have seen to what is Leaving.
  copy_if(Patched.Effects, std::back_inserter(Found.Extra), [&](NodeId Effect) {
    return IsOnExit[Effect] && Ghost.Roles[Effect] != Role::Leaving &&
           !tellsOfFailure(Effect);
  });
  dropUndone(Found);
  if (With.Exit) {
    addSkippedCleanup(With, Found);
    // Each step of its clean-up answers for one of the new exit's.
    std::multiset<uint64_t> Matched;
    erase_if(Found.Extra, [&](NodeId Effect) {
      uint64_t Shape = Patched.shapeOf(Effect);
      size_t Count = count_if(Original.nodesLike(Shape), [&](NodeId Same) {
        return any_of(With.Exit->Statements,
                      [&](NodeId Id) { return Original.isWithin(Same, Id); });
      });
      Matched.insert(Shape);
      return Matched.count(Shape) <= Count && servesAnyFailure(Effect);
    });
  }
  addSkippedDuties(With, Found);
  if (Found.size() == 0 && !mayFailSilently(With)) {
    ArrayRef<NodeId> Rest = Open.statementsAfterHole();
    Found.Skipped.push_back(Rest.empty() ? Open.site().Statement : Rest[0]);
  }
  return Found;
}

/// Whether a call gets the address of a variable, and the later call is
/// given that variable alone: `start(&worker); ... join(worker, NULL);`
static bool opensWhatCloses(const EffectGraph &In, NodeId Earlier,
                            NodeId Later) {
  const Function &Body = In.Body;
  if (Body[Earlier].Kind != NodeKind::Call ||
      Body[Later].Kind != NodeKind::Call ||
      In.Does[Earlier].isOnly(NodeEffects::Stores))
    return false;
  std::vector<uint32_t> Operands = variablesIn(Body, Later);
  return Operands.size() == 1 && Body.any(Earlier, [&](NodeId Id) {
    return Body[Id].Kind == NodeKind::AddressOf &&
           shapeOfPlaceSetBy(Body, Id) == Body.shapeOfVariable(Operands[0]) &&
           In.View.typeOf(Body.child(Id, 0)).isScalar();
  });
}

/// What no maintainer would confirm.
std::optional<Unproved> ExitCheck::findHarm(const Difference &Found) const {
  for (NodeId Effect : Found.Extra) {
    auto IsUndone = [&](NodeId Other) {
      return undoingOf(Original, Other, Patched, Effect) != Undoing::No;
    };
    std::vector<NodeId> Alike = Original.nodesLike(Patched.shapeOf(Effect));
    if (Alike.empty())
      return Unproved{Obligation::NoNewEffect};
    if (none_of(Found.Left, IsUndone) && any_of(Original.Effects, IsUndone))
      return Unproved{Obligation::UndoesNoMore, Alike.back()};
  }
  std::optional<Unproved> Harm;
  for (NodeId Effect : Found.Left) {
    // A child that returned would go on as its parent does.
    if (Original.Does[Effect].has(NodeEffects::Spawns) && !GoesOnToReturn)
      return Unproved{Obligation::StaysInChild, Effect};
    // The caller takes a failure to mean that `realloc` has left its block.
    if (Original.Does[Effect].Acquires &&
        Original.Does[Effect].has(NodeEffects::Releases) &&
        libraryCalledBy(Original.View, Effect).contains("realloc") &&
        Original.Body.any(Original.statementOf(Effect), [&](NodeId Id) {
          return is_contained(OfReleasedObjects,
                              shapeOfPlaceSetBy(Original.Body, Id));
        }))
      return Unproved{Obligation::IsOwn, Effect};
    // That the exit's attempt takes it back is a guess worth making.
    if (any_of(Found.Extra, [&](NodeId Undo) {
          return undoingOf(Original, Effect, Patched, Undo) != Undoing::No;
        }))
      continue;
    auto Owed = find_if(Original.Effects, [&](NodeId Undo) {
      return IsAhead[Undo] &&
             (undoingOf(Original, Effect, Original, Undo) != Undoing::No ||
              (opensWhatCloses(Original, Effect, Undo) &&
               !isRunByExit(Original.shapeOf(Undo)))) &&
             isRunByAllLaterPaths(Original.shapeOf(Undo));
    });
    if (Owed != Original.Effects.end() && Harm)
      ++Harm->Count;
    else if (Owed != Original.Effects.end())
      Harm = {Obligation::UndoesAll, *Owed};
  }
  return Harm;
}

ProofResult ExitCheck::guessesFor(const Difference &Found) const {
  ProofResult Result;
  auto Add = [&](GuessRule Rule, ArrayRef<NodeId> Effects, unsigned Weight) {
    Guess New{Rule, NoId, "", {}, Weight * unsigned(Effects.size())};
    for (NodeId Effect : Effects)
      New.Evidence.push_back({Original.View.Id, Effect});
    if (!Effects.empty())
      Result.Guesses.push_back(std::move(New));
  };
  // A step that the exit has copied is named by the line that it is from.
  std::vector<NodeId> Done = Found.Left;
  for (NodeId Effect : Found.Extra) {
    std::vector<NodeId> Alike = Original.nodesLike(Patched.shapeOf(Effect));
    bool IsCopy = Effect >= Open.original().Nodes.size() && !Alike.empty();
    Done.push_back(IsCopy ? Alike.back() : Effect);
  }
  Add(GuessRule::HalfDone, Done, 1);
  Add(GuessRule::SkippedWork, Found.Skipped, WeightOfSkippedEffect);
  return Result;
}

/// All else goes on as before. That it can do without the skipped statements is
/// a guess at best.
ProofResult ExitCheck::checkGuard(NodeId LastSkipped) const {
  const Function &Body = Original.Body;
  uint32_t End = Body[LastSkipped].Range.End;
  ArrayRef<NodeId> Rest = Open.statementsAfterHole();
  ArrayRef<NodeId> Skipped =
      Rest.take_while([&](NodeId Id) { return Body[Id].Range.End <= End; });
  BitVector IsSkipped(Body.Nodes.size());
  for (NodeId Statement : Skipped)
    Body.walk(Statement, [&](NodeId Id) {
      IsSkipped.set(Id);

      return true;
    });
  std::vector<uint64_t> Stale = localsSetAmong(IsSkipped);
  if (any_of(Rest.drop_front(Skipped.size()),
             [&](NodeId Id) { return containsShape(Body, Id, Stale); }))
    return ProofResult::refuted({Obligation::UndoesAll, LastSkipped});
  // All the rest still runs, so it takes less on trust than an exit does.
  ProofResult Result = guessesFor({{}, {}, Skipped});
  for (Guess &One : Result.Guesses)
    One.Weight = Skipped.size();
  return Result;
}

/// Unlike a crash, `exit` flushes the streams and runs the program's handlers.
ProofResult ExitCheck::checkEnding(const KnownExit &Entry) const {
  if (Ghost.UsesLastResort ||
      Ghost.Tells == GhostProgram::Telling::AsItsAuthorDid)
    return {};
  const Function &Body = Patched.Body;
  const FailureReport *Model =
      Ghost.Reports.empty() ? nullptr
                            : Failing.reportLike(Body[Ghost.Reports.back()]);
  // A jump to code that never returns says nothing of a failure.
  if (!Model || Model->Kind != FailureReport::Form::Fatal)
    return ProofResult::refuted({Obligation::TellsOfFailure});
  NodeId Call = Body.uncast(Body.child(Ghost.Reports.back(), 0));
  ProcessEnd End = processEndOf(Machine, Facts, Patched.View, Call);
  if (End.Status == 0)
    return ProofResult::refuted({Obligation::TellsOfFailure});
  Difference Found;
  bool HasHandlers =
      !End.IsImmediate && hasExitHandlers(Machine, Patched.View.Linked);
  if (!End.IsImmediate) {
    Found.Left = compare(Entry).Left;
    erase_if(Found.Left, [&](NodeId Effect) {
      const NodeEffects &Does = Original.Does[Effect];
      bool Buffers = Original.Body[Effect].Kind == NodeKind::Call &&
                     (Facts.process().ofCall(Original.View, Facts, Effect) &
                      ProcessFacts::Buffers) != 0;
      return !HasHandlers && !End.TidiesUp && !Does.has(NodeEffects::Locks) &&
             !Does.UsesOwnHandle && !Buffers &&
             (!Does.has(NodeEffects::Spawns) || Model->ChildBranch != NoId);
    });
  }
  const auto *Own = find_if(Failing.exits(), [&](const EarlyExit &One) {
    return Model->In->Range == Body.Range &&
           One.Statements.back() == Model->Statement;
  });
  if (Own != Failing.exits().end() && Model->ChildBranch == NoId)
    addSkippedCleanup({Own, false, {}}, Found);
  // In a child, `exit` writes out the parent's buffers a second time.
  bool IsNew = !End.IsImmediate && Own == Failing.exits().end();
  if (IsNew && endsAsChild(Original.View))
    return ProofResult::refuted({Obligation::NoNewEffect});
  // The handlers may also meet what a caller has half done.
  bool IsNewToCallers =
      IsNew &&
      (HasHandlers || mayFlushForCaller(Machine, Facts, Original.View));
  ProofResult Result = guessesFor(Found);
  bool MeansFailure =
      End.Status || (Model->FollowsAllocation &&
                     all_of(variablesIn(Body, Call), [&](uint32_t Variable) {
                       return Variable < Body.ParameterCount;
                     }));
  if (End.MayJump || IsNewToCallers || !MeansFailure)
    Result.Guesses.push_back(
        {GuessRule::NoWayToFail, NoId, End.Callee.str() + "()", {}});
  return Result;
}

ProofResult ExitCheck::run(const Edit &Change,
                           ArrayRef<KnownExit> Known) const {
  assert(!Known.empty() && !Known[0].Exit && "the entry comes first");
  if (Change.LastSkipped != NoId)
    return checkGuard(Change.LastSkipped);
  if (!Patched.Does.Returns)
    return checkEnding(Known[0]);
  if (NodeId Test = Open.site().Prepared.Statement;
      Ghost.Tells == GhostProgram::Telling::AsItsAuthorDid) {
    if (readsWhatIsSetBefore(Test))
      return ProofResult::refuted({Obligation::RewriteChangesNothing, Test});
    if (leadsQuietlyTo(Original, Hole, Test, Failing.exits()))
      return {};
  }
  std::vector<NodeId> Untold = Failing.statusStatements(Open.offset());
  erase_if(Untold,
           [&](NodeId Id) { return isRunByExit(Open.original().shapeOf(Id)); });
  if (!Untold.empty() && Ghost.Tells != GhostProgram::Telling::AsItsAuthorDid)
    return ProofResult::refuted(
        {Obligation::UndoesAll, Untold[0], unsigned(Untold.size())});

  // Only against the entry do all effects show, with what takes them back.
  std::optional<Unproved> Harm;
  std::optional<Difference> Nearest;
  for (const KnownExit &With : Known) {
    Difference Found = compare(With);
    if (Found.size() == 0)
      return {};
    if (!With.Exit)
      Harm = findHarm(Found);
    if (!Nearest || Found.size() < Nearest->size())
      Nearest = std::move(Found);
  }
  if (Harm)
    return ProofResult::refuted(*Harm);
  return guessesFor(*Nearest);
}

} // namespace heapmend

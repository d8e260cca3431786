// What a new exit leaves done, and the verdict on it.

#include "Proof/ExitCheck.h"
#include "Proof/Undoing.h"
#include "Tree/Queries.h"

using namespace llvm;

namespace heapmend {

/// Of two guesses about one call, that it may run is the likelier.
static constexpr unsigned WeightOfSkippedEffect = 2;

ExitCheck::ExitCheck(const Draft &Open, const ErrorConvention &Failing,
                     const EffectGraph &Original, const GhostProgram &Ghost,
                     const EffectGraph &Patched)
    : Open(Open), Failing(Failing), Original(Original), Ghost(Ghost),
      Patched(Patched), Hole(Open.hole()), IsAhead(Original.after(Hole)),
      IsOnExit(Ghost.Body.Nodes.size()),
      GoesOnToReturn(!Original.alwaysPasses(Hole, {})) {
  assert(!Ghost.Exits.empty() && "the edit adds no exit");
  for (NodeId Start : Ghost.Exits)
    IsOnExit |= Patched.after(Start);
  findDependents();
}

/// The call whose null the exit is taken for has failed, and what that leaves
/// is its own affair. The store of that null changes nothing if the place was
/// null, or if the function has not looked at what it held.
bool ExitCheck::isOfFailedCall(NodeId Effect, const KnownExit &With) const {
  const Function &Body = Original.Body;
  NodeId Statement = Original.statementOf(Effect);
  auto Failed = find_if(Ghost.NullPlaces, [&](uint64_t Place) {
    return Body.any(Statement, [&](NodeId Id) {
      if (shapeOfPlaceSetBy(Body, Id) != Place)
        return false;
      if (Body[Id].Kind == NodeKind::AddressOf)
        return Body[Effect].Kind == NodeKind::Call &&
               Original.isWithin(Id, Effect);
      return Id == Original.operationOf(Effect) ||
             Body.uncast(Body.children(Id).back()) == Effect;
    });
  });
  if (Failed == Ghost.NullPlaces.end() ||
      Original.repeats(Effect, With.test()) ||
      !Original.before(Hole, Original.definitionsOf(*Failed))[Statement])
    return false;
  const std::optional<flow::Value> &Old = Original.Does[Effect].Overwritten;
  if (Body[Effect].Kind == NodeKind::Call || (Old && Old->isNull()))
    return true;
  BitVector IsEarlier = Original.before(Effect);
  return !Body.any(Body.Body, [&](NodeId Id) {
    return Body[Id].Kind == NodeKind::Load &&
           IsEarlier[Original.statementOf(Id)] &&
           Body.shapeOf(Body.child(Id, 0)) == *Failed;
  });
}

/// What it takes to make or to use an object ends with that object, which the
/// exit has to release: the input and output of a stream, and the books that
/// its destructor keeps too.
bool ExitCheck::goesWithOwnObject(NodeId Effect) const {
  const NodeEffects &Does = Original.Does[Effect];
  auto IsWrittenBack = [&](MemoryLocation Place) {
    return Does.Acquires && Place != AnyLocation &&
           any_of(Patched.Effects, [&](NodeId Release) {
             return Ghost.Roles[Release] == Role::Leaving &&
                    Patched.Does[Release].Stored.count(Place) != 0;
           });
  };
  return (Does.Acquires || Does.UsesOwnHandle) &&
         Does.isOnly(NodeEffects::Outputs | NodeEffects::Stores |
                     (Does.Acquires ? NodeEffects::Keeps : 0)) &&
         all_of(Does.Stored, IsWrittenBack);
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

bool ExitCheck::tellsOfFailure(NodeId Effect) const {
  return any_of(Ghost.Reports,
                [&](NodeId Id) { return Patched.isWithin(Effect, Id); }) ||
         any_of(Failing.statusStatements(Open.offset()), [&](NodeId Id) {
           return containsShape(Open.original(), Id, Patched.shapeOf(Effect));
         });
}

ExitCheck::Difference ExitCheck::compare(const KnownExit &With) const {
  Difference Found;
  copy_if(With.Since, std::back_inserter(Found.Left), [&](NodeId Effect) {
    return !isOfFailedCall(Effect, With) && !goesWithOwnObject(Effect);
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
      return Matched.count(Shape) <= Count;
    });
  }
  addSkippedCalls(With, Found);
  return Found;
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
    // That the exit's attempt takes it back is a guess worth making.
    if (any_of(Found.Extra, [&](NodeId Undo) {
          return undoingOf(Original, Effect, Patched, Undo) != Undoing::No;
        }))
      continue;
    auto Owed = find_if(Original.Effects, [&](NodeId Undo) {
      return IsAhead[Undo] &&
             undoingOf(Original, Effect, Original, Undo) != Undoing::No &&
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

ProofResult ExitCheck::run(const Edit &Change,
                           ArrayRef<KnownExit> Known) const {
  assert(!Known.empty() && !Known[0].Exit && "the entry comes first");
  if (!Patched.Does.Returns)
    return {};
  if (Change.LastSkipped != NoId) {
    // All else goes on as before.
    Difference Found;
    for (NodeId Effect : Original.effectsIn(Open.statementsAfterHole()))
      if (Original.Body[Effect].Range.End <=
              Original.Body[Change.LastSkipped].Range.End &&
          !needsFailedBlock(Effect))
        Found.Skipped.push_back(Effect);
    return guessesFor(Found);
  }
  if (Ghost.Tells == GhostProgram::Telling::AsItsAuthorDid &&
      leadsQuietlyTo(Original, Hole, Open.site().Prepared.Statement,
                     Failing.exits()))
    return {};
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

#include "Proof/EditMonitor.h"

using namespace llvm;

namespace heapmend {

using namespace flow;

void EditMonitor::fail(Obligation Broken, NodeId At, unsigned Count) {
  if (!Failure)
    Failure = {Broken, At, Count};
}

void EditMonitor::assume(GuessRule Rule, NodeId At, ArrayRef<NodeId> Evidence,
                         std::string Subject) {
  Guess New{Rule, At, std::move(Subject), {}};
  for (NodeId Node : Evidence)
    New.Evidence.push_back({In.Whole.View.Id, Node});
  addGuess(Guesses, std::move(New));
}

ProofResult EditMonitor::verdict() const {
  if (Failure)
    return ProofResult::refuted(*Failure);
  // The state does not know how long a list is, so a destructor's loop may seem
  // to stop early.
  for (const auto &[Site, Loss] : Lost)
    if (!Swept.count(Site))
      return ProofResult::refuted(Loss);
  // Where no run is seen to do anything, a proof would rest on nothing.
  if (!HasEffect)
    return ProofResult::refuted({Obligation::IsReached});
  if (HasParted && !HasFaulted)
    return ProofResult::refuted({Obligation::OriginalFaults});
  return {std::nullopt, Guesses};
}

void EditMonitor::touch(State &At) {
  At.Phase |= Touched;
  HasEffect = true;
}

bool EditMonitor::wantsDetail(const State &At,
                              ArrayRef<Value> Arguments) const {
  if (roleOf(At) >= Role::Moved)
    return true;
  // Of what a callee made out of sight, a destructor's body would show no more.
  if (isNewCode(At))
    return none_of(Arguments, [](const Value &Passed) {
      return Passed.Targets.empty() &&
             (Passed.Traits & (Value::Foreign | Value::Inherited)) ==
                 Value::Foreign;
    });
  return any_of(Arguments, [&](const Value &Passed) {
    if (any_of(At.Watched, [&](const Watch &One) {
          return One.Held.Id == Passed.Id && Passed.Id != 0;
        }))
      return true;
    // The fault may lie in the callee.
    return (At.Phase & (Parted | Diverged)) != 0 &&
           (Passed.isInvalid() || !Passed.Targets.empty() ||
            any_of(At.Seen, [&](const Observation &One) {
              return One.Held.isInvalid() && One.How.Type.isPointer() &&
                     (One.Base == Passed.Id || (One.Base & FixedName));
            }));
  });
}

void EditMonitor::atStatement(State At, NodeId Statement,
                              std::vector<State> &Next) {
  assert(stopsAt(Statement) && "the statement has no marker");
  const Marker &Here = In.Ghost.Markers.find(Statement)->second;
  switch (Here.Kind) {
  case Marker::Form::Begins:
    In.Machine.collect(At);
    At.Phase |= Editing;
    forgetEarlyReads(At);
    if (At.Watched.empty())
      At.forEachValue([](Value &Held) { Held.Traits &= ~Value::GivenAway; });
    claimUnlinkedNodes(At);
    break;
  case Marker::Form::Ends:
    barReleased(At, true);
    In.Machine.collect(At);
    At.Phase &= ~Editing;
    // The path is one of the original's, whose next arrival is a start too.
    if ((At.Phase & Touched) == 0 && !In.Ghost.IsScattered)
      return;
    break;
  case Marker::Form::Removes:
    return remove(std::move(At), Here, Next);
  case Marker::Form::Restores:
    At.Phase |= Unfunded;
    break;
  case Marker::Form::Leaves:
    touch(At);
    At.Phase = (At.Phase | Exiting) & ~Editing;
    break;
  case Marker::Form::Parts:
    touch(At);
    At.Phase |= Parted;
    HasParted = true;
    break;
  case Marker::Form::Retests:
    if (At.Phase & Parted)
      fail(Obligation::HidesNoTest, Statement);
    break;
  }
  Next.push_back(std::move(At));
}

/// The program's own functions are trusted to keep a structure in order: to
/// unlink a node that they release, and to come to each node once.
bool EditMonitor::mayDangle(const State &At, const Object &One,
                            Position Where) const {
  bool IsPart = isProgramsOwn(At, Where) &&
                (standsForMany(One.Id) || !is_contained(Handed, One.Id));
  return (One.Life & Object::Busy) == 0 &&
         (IsPart ? (One.Life & Object::Released) != 0 : One.mayBeReleased());
}

/// States with different numbers of watches are never joined, so a loop would
/// not settle if each pass added one.
void EditMonitor::watchOnce(State &At, const Watch &New) {
  if (none_of(At.Watched, [&](const Watch &One) {
        return One.Tag == New.Tag && One.Held.isSame(New.Held);
      }))
    At.Watched.push_back(New);
}

void EditMonitor::checkSafety(State &At, const Value &Used, Use How,
                              Position Where) {
  bool IsPatchItself = isNewCode(At) && Where.Calls == 0;
  if (How == Use::Copy || (Where.IsInModel && How != Use::Dereference))
    return;
  // A callee is trusted with the pointers that it finds outside.
  bool MayBeNull = How == Use::Dereference && Used.mayBeNull() &&
                   (IsPatchItself || !Used.has(Value::Foreign));
  bool MayDangle = any_of(Used.Targets, [&](ObjectId Id) {
    return At.find(Id) && !At.find(Id)->hasEscaped() &&
           mayDangle(At, *At.find(Id), Where);
  });
  bool IsStale = IsPatchItself && (MayDangle || Used.has(Value::Invalid));
  // A value that is read early is read again by the original.
  if (!IsStale && MayBeNull && In.Ghost.IsScattered)
    At.Phase |= Diverged;
  else if (!IsStale && MayBeNull && IsPatchItself &&
           roleOf(At) == Role::Added && Used.Id != 0 &&
           Used.has(Value::Inherited) && !Used.has(Value::Undefined))
    watchOnce(At, {Used, Presumed});
  else if (IsStale || MayBeNull || Used.has(Value::Undefined) ||
           (MayDangle && How == Use::Dereference))
    fail(Obligation::NewCodeIsSafe, At.Now);
}

void EditMonitor::onUse(State &At, const Value &Used, Use How, Position Where) {
  // A model reads without a load.
  if (How == Use::Dereference && Where.IsInModel && readsEarly(At))
    noteEarlyRead(At, Used, {AnyLocation, 0, {8}}, Value(), Where);
  if (roleOf(At) == Role::Replaced) {
    checkSavedValue(At);
    touch(At);
    At.Phase |= Diverged;
  }
  if (Used.has(Value::Barred) || any_of(Used.Targets, [&](ObjectId Id) {
        return At.find(Id) && (At.find(Id)->Life & Object::Barred);
      }))
    fail(isNewCode(At) ? Obligation::IsLive : Obligation::IsNotUsedLater,
         At.Now);
  if (roleOf(At) == Role::Removed)
    return;
  // Text that is not compiled may read any field of a struct that it names.
  if (In.Whole.View.Body[At.Now].Kind == NodeKind::Unknown &&
      any_of(At.Watched, [&](const Watch &One) { return vacatedBy(One); }))
    fail(Obligation::IsNotUsedLater, At.Now);
  if (isOffOriginalPath(At))
    checkSafety(At, Used, How, Where);
  else if (How == Use::Dereference || How == Use::Test)
    erase_if(At.Watched, [&](const Watch &One) {
      bool IsIt = One.Tag == Presumed && One.Held.Id == Used.Id;
      if (IsIt && How == Use::Test)
        fail(Obligation::NewCodeIsSafe, At.Now);
      return IsIt;
    });
  if (How == Use::Dereference)
    for (const Watch &One : At.Watched)
      if (isDebt(One) && roleOf(At) != Role::Moved && refersTo(At, One, Used))
        At.Phase |= Excused;
  if (!Used.has(Value::Replaced) || How == Use::Copy || How == Use::Dereference)
    return;
  // Null in place of null is no change, which only the branch will tell.
  if (How != Use::Test || ReplacesWithPointer || Used.Id == 0)
    At.Phase |= Diverged;
  else if (none_of(At.Watched,
                   [&](const Watch &One) { return One.Held.isSame(Used); }))
    At.Watched.push_back({Used, Tested});
}

/// A callee is trusted with the numbers that it finds outside.
void EditMonitor::onDivision(State &At, const Value &Divisor) {
  if (isOffOriginalPath(At) && Divisor.mayBeNull() &&
      !Divisor.has(Value::Inherited))
    fail(Obligation::NewCodeIsSafe, At.Now);
}

void EditMonitor::onLoad(State &At, const Value &Pointer, const Access &How,
                         Value &Held, Position Where) {
  if (roleOf(At) == Role::Removed && Where.Calls != 0 &&
      (Pointer.Id & (GlobalName | FixedName)) != FixedName)
    ReadByRemoved.insert(How.Place);
  if (readsEarly(At))
    noteEarlyRead(At, Pointer, How, Held, Where);
  if (isOffOriginalPath(At))
    takeElementAsSet(Pointer, How, Held, Where);
  claimOldBlock(At, Pointer, How, Held, Where);
}

void EditMonitor::beforeStore(State &At, const Value &Pointer,
                              const Access *How, const Value &New, Position) {
  if (How && In.Facts.isStatistic(How->Place))
    return;
  if (roleOf(At) == Role::Removed)
    return noteRemovedStore(At, Pointer);
  if (roleOf(At) != Role::Original)
    return;
  checkEarlyReads(At, Pointer, How, New);
  checkPartsStay(At, [&](MemoryLocation Place) {
    // `memset` may clear any struct that the destructor looks at.
    if (!How && At.mayBeOutside(Pointer))
      return true;
    return How && How->Place != AnyLocation && Place != AnyLocation
               ? How->Place == Place
               : any_of(At.Watched, [&](const Watch &One) {
                   return isDebt(One) && refersTo(At, One, Pointer);
                 });
  });
}

void EditMonitor::beforeUnseenStores(State &At, const FunctionFacts &Does) {
  if (roleOf(At) == Role::Removed) {
    Removed.StoresElsewhere |= Does.mayWrite(AnyLocation);
    ReadByRemoved.insert(AnyLocation);
  }
  if (roleOf(At) != Role::Original)
    return;
  checkEarlyReads(At, Does);
  checkPartsStay(At, [&](MemoryLocation Place) {
    return is_contained(Does.Writes, Place);
  });
}

void EditMonitor::onCall(State &At, ProcedureId Callee,
                         ArrayRef<Value> Arguments, Position Where) {
  checkVacatedUnread(At, Callee, Arguments, Where);
  checkDebtsAreNotLeft(At, Callee, Where);
  if (Where.IsInModel)
    return;
  InnerCallee = Callee;
  if (Where.Calls != 0) {
    if (Callee != NoId && !In.Whole.View.Linked.isProjectCode(Callee))
      checkLibraryState(At);
    return;
  }
  checkStillOpen(At, Callee, Arguments);
  Handed.clear();
  HandedNames.clear();
  for (const Value &Passed : Arguments) {
    if (!any_of(Passed.Targets, standsForMany))
      append_range(Handed, Passed.Targets);
    if (Passed.Id != 0)
      HandedNames.push_back(Passed.Id);
  }
  Destroyed.clear();
  if (isNewCode(At))
    for (const Value &Passed : Arguments)
      append_range(Destroyed, At.reachable(Passed));
  else
    checkErrno(At);
  if (isNewCode(At))
    checkHeaders(At, Arguments);
  bool IsDestructor = !Destroyed.empty() && Callee != NoId &&
                      In.Whole.View.Linked.isProjectCode(Callee);
  Destructor = IsDestructor ? Callee : NoId;
  if (roleOf(At) == Role::Removed)
    Removed.Callee = Callee;
  else if (Callee != NoId)
    for (const Value &Passed : Arguments)
      repay(At, Passed, Callee);
}

void EditMonitor::onRelease(State &At, const Value &Given, Allocator Kind,
                            Position Where) {
  if (roleOf(At) == Role::Removed) {
    Removed.ReleasesParts |= none_of(At.Watched, [&](const Watch &One) {
      return One.Tag == Argument && One.Held.isSame(Given);
    });
    Removed.Closes |= Kind.Family != Allocator::Memory;
    // When a file is closed is there for anyone to see.
    At.Phase |= Kind.Family == Allocator::Memory ? Dropped : Acted;
    return;
  }
  repay(At, Given, Debt);
  if (roleOf(At) == Role::Original && At.mayBeOutside(Given))
    checkPartsStay(At, [](MemoryLocation) { return true; });
  if (roleOf(At) == Role::Moved && (At.Phase & Unfunded))
    fail(Obligation::IsStillReleased, At.Now);
  if (!isNewCode(At))
    refill(At, Given, AnyLocation);
  if (bool IsInLoop = In.Ghost.IsOwnLoop[At.Now];
      IsInLoop || (Where.Calls != 0 && !is_contained(HandedNames, Given.Id) &&
                   (isNewCode(At) || (At.Phase & Exiting))))
    for (ObjectId Id : Given.Targets)
      if (IsInLoop || !is_contained(Handed, Id))
        Swept.insert(siteNumberOf(Id));
  if (isNewCode(At))
    return checkNewRelease(At, Given, Kind, Where);
  if ((At.Phase & Exiting) == 0)
    return;
  checkSafety(At, Given, Use::Test, {Where.Calls, false});
  if (const Object *Sole = At.soleTarget(Given);
      Sole && (Sole->Life & Object::Released))
    fail(Obligation::IsLive, At.Now);
}

bool EditMonitor::onFault(State &At, const Value &Pointer, Position Where) {
  if (roleOf(At) == Role::Removed) {
    At.Phase |= Excused;
    noteRemoved(At);
    return true;
  }
  // A destructor is trusted to come to each node of its own structure once. The
  // state does not know which element of an array holds which.
  bool IsRevisit = isProgramsOwn(At, Where) && !Pointer.isInvalid();
  if (isOffOriginalPath(At) && !IsRevisit)
    fail(Obligation::NewCodeIsSafe, At.Now);
  // After a removal the fault is the patch's, and excuses nothing.
  if (In.Ghost.Removes) {
    checkDivergence(At);
    checkDebtsCanBePaid(At, Pointer);
  }
  HasFaulted |= (At.Phase & Parted) != 0;
  return false;
}

void EditMonitor::onGone(State &At, const Object &Gone) {
  if (Gone.IsVariable || Gone.mayBeReleased() || roleOf(At) == Role::Removed)
    return;
  // A callee may keep a block that it makes, and one that it is lent unless the
  // original releases it all the same.
  const Function &Body = In.Whole.View.Body;
  if (Gone.hasEscaped() &&
      !((At.Phase & Exiting) && Gone.EscapedAt < Body.Nodes.size() &&
        Body[Gone.EscapedAt].Kind == NodeKind::Call &&
        Gone.EscapedAt != In.Machine.siteOf(Gone.Id).Node &&
        In.Original.releasesOnTheWay(Gone.Id)))
    return;
  const AllocationSite &Origin = In.Machine.siteOf(Gone.Id);
  if ((At.Phase & Exiting) && In.Original.takesCareOf(Gone.Id))
    Lost.try_emplace(siteNumberOf(Gone.Id),
                     Unproved{Obligation::ReleasesAll, Origin.Node});
  // The original loses the part too, so one that may not exist is no obstacle.
  else if ((At.Phase & (Editing | Touched | Parted)) == (Editing | Touched) &&
           !Origin.IsOneOfSeveral)
    Lost.try_emplace(siteNumberOf(Gone.Id),
                     Unproved{Obligation::LeavesNoPart, Origin.Node});
}

void EditMonitor::checkDivergence(const State &At) {
  if (any_of(At.Watched, [](const Watch &One) { return One.Tag == Presumed; }))
    fail(Obligation::NewCodeIsSafe, NoId);
  bool Differs = (At.Phase & (Diverged | Parted)) != 0 ||
                 any_of(At.Watched, [](const Watch &One) {
                   return One.Tag == Tested && !One.Held.isNull();
                 });
  if (Differs && (At.Phase & Excused) == 0)
    fail(Obligation::OriginalFaults, At.Now);
}

void EditMonitor::onEndlessLoop(State &At) { checkDivergence(At); }

void EditMonitor::onEnd(State &At, bool MaySucceed) {
  // The handlers of an exit find the place as it is now.
  for (const Watch &One : At.Watched)
    if (const OwnedPlace *Owned = vacatedBy(One))
      assumeSoleOwner(*Owned, {In.Whole.View.Id, At.Now});
  if (isNewCode(At) || roleOf(At) == Role::Removed)
    fail(Obligation::NoNewEffect, At.Now);
  // A run that gives up for another reason is no run that works today.
  else if ((At.Phase & Parted) == 0 || MaySucceed)
    checkDivergence(At);
}

void EditMonitor::onReturn(State &At, const Value &Result) {
  checkDivergence(At);
  if (any_of(At.Watched, isDebt))
    fail(Obligation::IsStillReleased, At.Now);
  if (any_of(At.Watched, [&](const Watch &One) { return vacatedBy(One); }))
    fail(Obligation::IsNotUsedLater, At.Now);
  if (At.Phase & Exiting)
    checkExit(At, Result);
  checkHandedOut(At, Result);
}

} // namespace heapmend

// Errors that end a path, and whether each is manifest or latent.

#include "Pulse/Execution/Executor.h"

using namespace llvm;

namespace heapmend {
namespace {

/// A few witnesses per error give the solver others to try.
constexpr unsigned MaxWitnesses = 3;
/// A null plus the offset of a field is still in the first page.
constexpr int64_t PageSize = 4096;

/// Whether the path took \p Node to be a node that it leads to or comes from.
/// The heap still has them apart, so it is not the heap of that cycle.
bool assumesCycle(const TermTable &Terms, const Memory &Heap, const State &Path,
                  TermId Node) {
  return any_of(Path.Path.facts(), [&](const Fact &Known) {
    const Term &Subject = Terms[Known.Subject];
    TermId A = Subject.Left.Base;
    TermId B = Subject.Right.Base;
    return Subject.Kind == TermKind::Difference && Known.Values.isPoint() &&
           (A == Node || B == Node) &&
           (Heap.descendsFrom(A, B) || Heap.descendsFrom(B, A));
  });
}

} // namespace

const CallSite *Executor::siteOfCall(NodeId Call) const {
  for (const Block &One : Code.Blocks)
    for (const Instruction &Step : One.Instructions)
      if (Step.Code == Opcode::Call && Step.Node == Call)
        return &Code.Calls[Step.Ref];
  return nullptr;
}

/// Whether the fault is in a call that is not given the node, but finds it.
bool Executor::isFoundByCallee(const State &Path, TermId Node,
                               NodeId Fault) const {
  const CallSite *Site = siteOfCall(Fault);
  return Site && none_of(Site->Arguments, [&](const Argument &Passed) {
           return Passed.Value.isSlot() &&
                  Terms.root(Path.Slots[Passed.Value.Slot]) == Node;
         });
}

/// Whether a loop seems to meet again the node that its last pass released,
/// though that pass may have unlinked it in a way that is not on this path:
/// in code unseen, or through a back pointer that was forgotten, or taken to be
/// null or to lead elsewhere.
bool Executor::mayBeDrained(const State &Path, TermId Node,
                            const Cause &Release, NodeId Fault) const {
  // The loop's test may do the unlinking, and runs once before the loop.
  if (LoopBegan != 0 && Path.BypassedAt != 0 &&
      Path.BypassedAt <= Release.Time && isFoundByCallee(Path, Node, Fault))
    return true;
  if (Release.Time < LoopBegan || Release.Time >= PassBegan)
    return false;
  if (Terms[Node].Kind != TermKind::Content)
    return Terms[Node].Kind == TermKind::Forgotten ||
           (Path.StoredBlindlyAt != 0 && Path.StoredBlindlyAt >= LoopBegan);
  return Path.IsInexact || Path.CalledUnknown ||
         any_of(Path.Path.facts(), [&](const Fact &Known) {
           const Term &Link = Terms[Known.Subject];
           return Link.Kind == TermKind::Content && Link.Type.isPointer() &&
                  Known.Values == Interval{0, 0} &&
                  Terms[Link.Left.Base].Kind == TermKind::Content &&
                  Heap.descendsFrom(Node, Link.Left.Base);
         });
}

/// The rules that a finding has from its path, its origin and its fault.
Assumptions Executor::assumptionsOf(const State &Path, BugKind Kind,
                                    TermId Root, const Cause &Origin,
                                    const Cause &Where) {
  Assumptions All;
  // Unless the origin is dead code, it does not matter how a path got there. A
  // null that is written out, though, is often meant for a case that cannot be.
  bool IsWrittenOut = Kind == BugKind::NullDereference && !Origin.IsFailure;
  if (IsWrittenOut || Log.doubtedAt(Path) >= Origin.Time)
    All = Path.Assumed;
  if (!isLeak(Kind))
    Log.assume(All,
               Origin.Assumed.without(
                   Origin.IsExpected ? FindingRule::LookUpMiss : RuleSet()),
               Origin.Node);
  if (Kind == BugKind::DoubleFree || IsWrittenOut)
    Log.assume(All, Where.Assumed, Where.Node);
  // What a callee's initialiser zeroed, another callee has most likely set.
  if (IsWrittenOut && Origin.IsIndirect && Path.IsInexact)
    Log.assume(All, FindingRule::JoinedPaths, Origin.Node);
  // Widening keeps a null, and forgets the counts that say it is not used.
  if (IsWrittenOut && IsInWidenedPass)
    Log.assume(All, FindingRule::NullInLongLoop, Where.Node);
  if (isStale(Kind) && (assumesCycle(Terms, Heap, Path, Root) ||
                        mayBeDrained(Path, Root, Origin, Where.Node)))
    Log.assume(All, FindingRule::DrainedList, Origin.Node);
  return All;
}

void Executor::report(const State &Path, BugKind Kind, Value Culprit,
                      CauseId Origin, const Cause &Where, RuleSet Assumed) {
  Finding New;
  New.Kind = Kind;
  New.Origin = Origin;
  New.Culprit = Culprit;
  TermId Root = Terms.root(Culprit);
  New.Assumed = assumptionsOf(Path, Kind, Root, Log.cause(Origin), Where);
  Log.assume(New.Assumed, Assumed, Where.Node);
  if (const Object *Known = Path.find(Root)) {
    New.Resource = Known->Kind;
    New.Declined = isLeak(Kind) ? Known->Declined : NoId;
    if (isLeak(Kind))
      Log.assume(New.Assumed, Known->Assumed);
  }
  if (Options.IsClosed && !Options.Aim && Kind != BugKind::UndefinedValue)
    noteHazard(BugSite::of(NoId, Kind, Log.cause(Origin).Node, Where.Node),
               NoId, &Path.Path);
  // Repair needs every path; a report needs the simplest few.
  unsigned Witnesses = 0;
  bool IsWanted = Log.follows(New.Assumed.Rules);
  for (const Finding &Old : Result.Findings)
    Witnesses += Old.Kind == Kind && Log.cause(Old.Fault).Node == Where.Node &&
                 Log.cause(Old.Origin).Node == Log.cause(Origin).Node &&
                 (!IsWanted || New.Assumed.Rules.includes(Old.Assumed.Rules)) &&
                 !Old.IsNested && Old.Declined == New.Declined &&
                 Old.At.misfortune() <= Path.misfortune();
  if (Witnesses >= MaxWitnesses &&
      (!Options.KeepsRecords || Kind == BugKind::UndefinedValue))
    return;
  New.Fault = Log.add(Where);
  New.At = Path;
  Result.Findings.push_back(std::move(New));
}

/// Returns whether the path goes on.
bool Executor::fail(State &Path, BugKind Kind, Value Culprit, CauseId Origin,
                    const Cause &Where) {
  report(Path, Kind, Culprit, Origin, Where);
  if (isStale(Kind) && Options.ToleratesStale)
    return true;
  if (Options.KeepsRecords)
    Result.Outcomes.push_back(
        {Outcome::Form::Error, Where.Node,
         static_cast<uint32_t>(Result.Findings.size() - 1), Path});
  return false;
}

bool Executor::require(State &Path, Value Pointer, Need Wanted,
                       const Cause &Where) {
  if (Pointer.isConstant()) {
    bool IsNull = Pointer.Origin != 0 ||
                  (Pointer.Offset >= 0 && Pointer.Offset < PageSize);
    if (IsNull && Wanted == Need::MaybeValid)
      report(Path, BugKind::NullDereference, Pointer, Pointer.Origin, Where,
             FindingRule::JoinedPaths);
    return !IsNull || Wanted != Need::Valid ||
           fail(Path, BugKind::NullDereference, Pointer, Pointer.Origin, Where);
  }
  TermId Root = Terms.root(Pointer);
  const Term &Target = Terms[Root];
  if (Target.isStaticAddress())
    return true;
  if (Target.has(Term::Undefined) && Wanted != Need::NotStale)
    report(Path, BugKind::UndefinedValue, Pointer, 0, Where);

  bool IsNull = Target.Kind != TermKind::Resource &&
                Path.Path.resolve(Terms, Value::of(Root)).isZero();
  if (IsNull)
    return Wanted != Need::Valid ||
           fail(Path, BugKind::NullDereference, Value::of(Root), 0, Where);
  if (const Object *Known = Path.find(Root)) {
    bool IsStale =
        Known->has(Object::Released) && Known->Kind != Family::Descriptor;
    if (IsStale && Wanted != Need::MaybeValid)
      return fail(Path, BugKind::UseAfterFree, Pointer, Known->Release, Where);
    if (IsStale || Known->has(Object::MaybeReleased))
      report(Path, BugKind::UseAfterFree, Pointer, Known->Release, Where,
             FindingRule::JoinedPaths);
    noteUse(Path, Root);
    if (Known->has(Object::Owned) || Known->Needed == Need::Valid)
      return true;
  }
  bool IsUnchecked = Path.Path.valuesOf(Terms, Value::of(Root)).contains(0);
  if (Wanted == Need::Valid && Target.Type.HoldsAddress &&
      Path.Path.assume(Terms, Value::of(Root), Interval{1, MaxValue}, 0) ==
          Narrowing::Refuted)
    return false;
  if (!Heap.isTracked(Root))
    return true;
  Object &Used = Path.object(Root);
  if (IsUnchecked && Wanted == Need::Valid)
    Used.Flags |= Object::Unchecked;
  if (Used.Access == 0 || Wanted == Need::Valid)
    Used.Access = Log.add(Where);
  Used.Needed = std::max(Used.Needed, Wanted);
  return true;
}

/// The pointer is about to be dereferenced, which takes it to be valid.
void Executor::reportUntested(const State &Path, Value Pointer,
                              const Cause &Where) {
  if (!Log.follows(FindingRule::UntestedPointer) || Options.Aim ||
      Options.Supposed ||
      (Options.UntestedAt != NoId && Options.UntestedAt != Where.Node))
    return;
  Value Root = Value::of(Terms.root(Pointer));
  IntervalSet Values = Path.Path.valuesOf(Terms, Root);
  if (!Values.contains(0) || Values.isPoint() ||
      !Terms[Root.Base].Type.isPointer() ||
      Terms[Root.Base].has(Term::Undefined))
    return;
  // The compiler gives the address for a struct that is returned.
  if (const Term &Own = Terms[Root.Base];
      Own.Kind == TermKind::Parameter && Own.Data == 0 &&
      !Code.Parameters.empty() && Code.Parameters[0].Slot >= Code.VariableCount)
    return;
  State Null = Path;
  // The guess is about the pointer, and not about the way here.
  Null.Assumed = {};
  if (Null.Path.assumeTruth(Terms, Root, false, 0) != Narrowing::Refuted)
    report(Null, BugKind::NullDereference, Root, 0, Where,
           FindingRule::UntestedPointer);
}

bool Executor::release(State &Path, Value Pointer, Family Kind,
                       const Cause &Where) {
  TermId Root = Terms.root(Pointer);
  // A descriptor that is a constant is the zero of a field that was never set.
  if (Root == NoTerm && Kind == Family::Descriptor && Pointer.Offset >= 0)
    report(Path, BugKind::UndefinedValue, Pointer, 0, Where);
  if (Root == NoTerm) {
    Path.HasVacancy |= Kind == Family::Descriptor && Pointer.Origin == 0 &&
                       Pointer.Offset >= 0 && Pointer.Offset <= 2;
    return true;
  }
  // A number that is computed from a descriptor is another descriptor.
  if (Kind == Family::Descriptor && Pointer != Value::of(Root) &&
      Terms[Root].Kind != TermKind::Resource)
    return true;
  Heap.exposeBlurred(Path, Pointer);
  IntervalSet Values = Path.Path.valuesOf(Terms, Pointer);
  if (Values.empty() ||
      Values.hull().High < (Kind == Family::Descriptor ? 0 : 1))
    return true;
  if (Terms[Root].has(Term::Undefined) || Terms[Root].isStaticAddress()) {
    report(Path, BugKind::UndefinedValue, Pointer, 0, Where);
    return true;
  }
  if (Terms[Root].Kind == TermKind::Resource && Pointer != Value::of(Root))
    report(Path, BugKind::UndefinedValue, Pointer, 0, Where);
  noteRelease(Path, Root);
  Object &Known = Path.object(Root);
  if (Known.has(Object::Released))
    return fail(Path, BugKind::DoubleFree, Pointer, Known.Release, Where);
  if (Known.has(Object::MaybeReleased))
    report(Path, BugKind::DoubleFree, Pointer, Known.Release, Where,
           FindingRule::JoinedPaths);
  if (Known.has(Object::Owned)) {
    std::pair Pairing(Log.cause(Known.Acquisition).Callee, Where.Callee);
    if (!is_contained(Result.Pairings, Pairing))
      Result.Pairings.push_back(Pairing);
  } else {
    Known.Kind = Kind;
  }
  Known.Flags = (Known.Flags & ~Object::MaybeReleased) | Object::Released;
  Known.ReleasedAs = Kind;
  Known.ReleasedAt = static_cast<int32_t>(Pointer.Offset);
  Known.Release = Log.add(Where);
  if (Known.has(Object::Owned) && isLinked(Path, Root))
    Log.record(Path, Event::Form::FreedInList, Where.Node, Root);
  if (!Options.ToleratesStale)
    Path.eraseCells(Root);
  return true;
}

/// Whether the node has been put at the front of a list of the caller's: a cell
/// holds it, and it holds what that cell held.
bool Executor::isLinked(const State &Path, TermId Node) const {
  return any_of(Path.cellsOf(Node), [&](const Cell &Link) {
    const Term &Next = Terms[Link.Held.Base];
    return Link.Type.isPointer() && Next.Kind == TermKind::Content &&
           Link.WrittenAt > Log.cause(Path.find(Node)->Acquisition).Time &&
           any_of(Path.Cells, [&](const Cell &Head) {
             // A callee that links it may have a partner that unlinks it.
             return Head.Held == Value::of(Node) &&
                    Head.WrittenAt > Link.WrittenAt && Head.Base == Head.Root &&
                    Head.Base == Next.Left.Base && Head.Offset == Next.Data;
           });
  });
}

/// Whoever walks the list next uses the released node.
void Executor::reportDangling(const State &Path, NodeId Node) {
  for (const Object &Known : Path.Objects)
    if (Known.has(Object::Owned) && Known.has(Object::Released) &&
        any_of(Path.Cells,
               [&](const Cell &Head) {
                 return Head.Held == Value::of(Known.Root) &&
                        Terms[Head.Root].Kind != TermKind::Resource &&
                        Terms[Head.Root].Kind != TermKind::Local &&
                        !Path.has(Head.Root, Object::Released);
               }) &&
        Log.hasEvent(Path, Event::Form::FreedInList, Known.Root))
      report(Path, BugKind::UseAfterFree, Value::of(Known.Root), Known.Release,
             causeAt(Path, Node));
}

/// Whether no path that releases a block there gets to the function's end,
/// unless something else fails first.
bool Executor::isInescapable(const Finding &Found) const {
  NodeId Release = Log.cause(Found.Origin).Node;
  return none_of(Result.Outcomes, [&](const Outcome &End) {
    return End.Kind == Outcome::Form::Return && End.At.Failures == 0 &&
           any_of(End.At.Objects, [&](const Object &Known) {
             return Known.hasAny(Object::Released | Object::MaybeReleased) &&
                    Log.cause(Known.Release).Node == Release &&
                    !End.At.Path.resolve(Terms, Value::of(Known.Root)).isZero();
           });
  });
}

/// Whether a getter has lent the pointer, and a later call of it has released
/// that. What it lends is good only until then, whatever the arguments.
bool Executor::wasLent(const Finding &Found) const {
  const Cause &Release = Log.cause(Found.Origin);
  for (HistoryId At = Release.History; At != 0; At = Log.event(At).Previous)
    if (const Event &Past = Log.event(At);
        Past.Kind == Event::Form::Answered && Past.Node != Release.Node &&
        Terms[Past.Subject].Data == Release.Callee)
      return true;
  return false;
}

/// An error is manifest if, once its origin has run, no particular input is
/// needed to reach it; or if no path gets past it, so that it is a bug unless
/// the code is dead. A failed acquisition needs no input, unless the callee
/// can do without it.
bool Executor::needsParticularInputs(const Finding &Found) const {
  const Cause &Origin = Log.cause(Found.Origin);
  const Cause &Fault = Log.cause(Found.Fault);
  TermId Culprit = Terms.root(Found.Culprit);
  if (Found.Assumed.Rules.includes(FindingRule::UntestedPointer))
    return false;
  if (Origin.IsFailure)
    return Origin.IsConditional;
  if (isStale(Found.Kind) && wasLent(Found))
    return false;
  bool IsCertain =
      !Survived[Fault.Node] || (isStale(Found.Kind) && isInescapable(Found));
  // A null that was only assumed. It counts where this very function has just
  // tested for it.
  if (Found.Origin == 0) {
    const Event *Last = &Log.event(Found.At.History);
    while ((Last->Kind == Event::Form::Statement ||
            Last->Kind == Event::Form::Answered) &&
           Last->Previous != 0)
      Last = &Log.event(Last->Previous);
    return !IsCertain || Last->Subject != Culprit || Culprit == NoTerm ||
           Last->Kind > Event::Form::False;
  }

  bool DecidedAfter = false;
  for (const Fact &Known : Found.At.Path.facts()) {
    const Term &Subject = Terms[Known.Subject];
    if (Known.DecidedAt == 0 || Known.Subject == Culprit ||
        !(Subject.has(Term::Shared) ||
          (Subject.has(Term::Input) && !Options.IsMain)))
      continue;
    DecidedAfter |= Known.DecidedAt > Origin.Time;
  }
  const Object *Known = Found.At.find(Culprit);
  bool IsOwn =
      Known && Known->has(Object::Owned) && !Known->hasAny(Object::GivenUp);
  // An array that can grow does so sooner or later.
  if (Origin.IsConditional && !IsOwn && !Origin.IsMove &&
      !(Options.IsMain && isStale(Found.Kind)))
    return true;
  // As with a leak, a block's misuse by the function that made it is its own.
  bool IsGivenByCallee = Culprit != NoTerm && !Terms[Culprit].has(Term::Input);
  return DecidedAfter && !IsCertain &&
         !((IsOwn || IsGivenByCallee) && Found.Kind == BugKind::DoubleFree &&
           !Fault.IsConditional && !Origin.IsConditional);
}

void Executor::settleLatency() {
  for (Finding &Found : Result.Findings)
    if (!isLeak(Found.Kind) && Found.Kind != BugKind::UndefinedValue)
      Found.IsLatent = needsParticularInputs(Found);
}

} // namespace heapmend

// Finds the objects that nothing holds any more.

#include "Pulse/Execution/Executor.h"

using namespace llvm;

namespace heapmend {
namespace {

using Roots = SmallVector<TermId, 16>;

/// A number that was cut from a pointer stands for its object, as a descriptor
/// does for its stream.
TermId objectOf(const TermTable &Terms, Value Held) {
  const Term &Number = Terms[Held.Base];
  return Terms.root(Number.Kind == TermKind::Convert ? Number.Left : Held);
}

/// Adds \p Root, if it is a resource, and the resources that it leads to.
void reach(const TermTable &Terms, const State &In, TermId Root, Roots &Seen) {
  if (Terms[Root].Kind != TermKind::Resource || is_contained(Seen, Root))
    return;
  Seen.push_back(Root);
  if (In.has(Root, Object::Released))
    return;
  for (const Cell &One : In.cellsOf(Root))
    if (One.Kind == Cell::Form::Scalar)
      reach(Terms, In, objectOf(Terms, One.Held), Seen);
}

Roots reachable(const TermTable &Terms, const State &In) {
  Roots Seen;
  for (Value Held : In.Slots)
    if (!Held.isConstant())
      reach(Terms, In, objectOf(Terms, Held), Seen);
  for (const Cell &One : In.Cells)
    if (One.Kind == Cell::Form::Scalar &&
        Terms[objectOf(Terms, One.Held)].Kind == TermKind::Resource &&
        Terms[One.Root].Kind != TermKind::Resource &&
        !In.has(One.Root, Object::Released))
      reach(Terms, In, objectOf(Terms, One.Held), Seen);
  return Seen;
}

bool wasWrittenBy(const TermTable &Terms, TermId Read, NodeId Call) {
  const Term &Source = Terms[Terms[Read].Left.Base];
  return Terms[Read].Kind == TermKind::Content &&
         Source.Kind == TermKind::Version &&
         Terms[Terms.root(Source.Left)].Kind != TermKind::Resource &&
         Terms[Source.Right.Base].Left.Offset == Call;
}

bool hasBranchedSince(const Journal &Log, const State &Path, HistoryId Start) {
  for (HistoryId At = Path.History; At > Start; At = Log.event(At).Previous)
    if (Log.event(At).isBranch())
      return true;
  return false;
}

uint64_t bitOfLoss(TermId Root, NodeId Node) {
  return uint64_t(1) << (Root + Node) % 64;
}

} // namespace

/// A caller that first tests what the call has written learns from that whether
/// there is a block.
void Executor::noteTest(State &Path, TermId Subject) {
  if (!Terms[Subject].has(Term::Shared))
    return;
  for (Object &Known : Path.Objects)
    if (Known.has(Object::Owned) && !Log.cause(Known.Acquisition).IsIndirect &&
        wasWrittenBy(Terms, Subject, Log.cause(Known.Acquisition).Node) &&
        !hasBranchedSince(Log, Path, Log.cause(Known.Acquisition).History))
      Known.Flags |= Object::Presumed;
}

void Executor::claim(State &Path, TermId Root, const Cause &Where) {
  if (!Heap.isTracked(Root) || Terms[Root].Kind == TermKind::Resource ||
      Path.Path.resolve(Terms, Value::of(Root)).isZero())
    return;
  Object &Known = Path.object(Root);
  Known.Flags |= Object::Claimed;
  Known.Acquisition = Log.add(Where);
}

/// The caller's block is lost once the cell that it came from holds a null and
/// this function has no copy.
void Executor::collectClaimed(State &Path, NodeId Node) {
  for (Object &Known : Path.Objects) {
    const Term &Source = Terms[Known.Root];
    if (!Known.has(Object::Claimed) || !Known.isHeld() ||
        Source.Kind != TermKind::Content)
      continue;
    auto Holds = [&](Value Held) { return Terms.root(Held) == Known.Root; };
    auto IsWiped = [&](const Cell &One) {
      return One.Base == Source.Left.Base && One.Offset == Source.Data &&
             One.Kind == Cell::Form::Scalar &&
             Log.cause(One.Held.Origin).IsFailure;
    };
    if (none_of(Path.Cells, IsWiped) || any_of(Path.Slots, Holds) ||
        any_of(Path.Cells, [&](const Cell &One) { return Holds(One.Held); }))
      continue;
    Cause Loss = causeAt(Path, Node);
    report(Path, BugKind::MemoryLeak, Value::of(Known.Root), Known.Acquisition,
           Loss);
    Path.Losses |= bitOfLoss(Known.Root, Node);
    // It is this function's bug, so callers are not to report it again.
    Known.Flags |= Object::Escaped | (Options.KeepsRecords ? Object::Lost : 0);
    Known.Access = Log.add(Loss);
  }
}

/// A block that is lost once, with nothing but the end of the program after it,
/// costs nothing.
void Executor::noteLossesBeforeExit() {
  if (Options.IsTrial || !Options.Watched.empty())
    return;
  uint64_t BeforeAbort = 0;
  uint64_t BeforeJump = 0;
  uint64_t Outlived = Repeated;
  for (const Outcome &End : Result.Outcomes) {
    (End.Kind == Outcome::Form::Abort ? BeforeAbort : Outlived) |=
        End.At.Losses;
    if (End.Kind == Outcome::Form::Abort && End.At.Losses != 0 &&
        !endsProcess(End.Node))
      BeforeJump |= End.At.Losses;
  }
  for (Finding &Found : Result.Findings) {
    NodeId Loss = Log.cause(Found.Fault).Node;
    uint64_t Own = bitOfLoss(Found.Culprit.Base, Loss);
    // A child may inherit a descriptor. And a program that gives up for lack of
    // memory is mostly about to end, however it leaves.
    bool IsFree = Found.At.AllocationFailed ||
                  (Found.Kind == BugKind::MemoryLeak &&
                   !Options.ReportsLeaksAtExit && (BeforeJump & Own) == 0);
    if (isLeak(Found.Kind) && IsFree && (BeforeAbort & ~Outlived & Own) != 0)
      Log.assume(Found.Assumed, FindingRule::LostBeforeExit, Loss);
  }
}

bool Executor::endsProcess(NodeId Call) {
  const CallSite *Site = siteOfCall(Call);
  return Site &&
         !Callees
              .contractOf(Site->Named == NoId ? Site->Direct : Site->Named,
                          Call)
              .MayJump;
}

std::vector<Finding> Executor::findLosses(State Path, NodeId Node) {
  collect(Path, Node, false);
  return std::move(Result.Findings);
}

void Executor::collect(State &Path, NodeId Node, bool IsEndOfProgram) {
  if (Path.Failures != 0)
    collectClaimed(Path, Node);
  auto IsPresent = [](const Object &Known) {
    return Known.has(Object::Owned) && !Known.has(Object::Lost);
  };
  Roots Dropped;
  if (any_of(Path.Objects, IsPresent)) {
    Roots Seen = reachable(Terms, Path);
    for (const Object &Known : Path.Objects)
      if (IsPresent(Known) && !is_contained(Seen, Known.Root))
        Dropped.push_back(Known.Root);
  }
  noteFates(Path, Node, Dropped);
  if (Dropped.empty())
    return;

  // Whoever keeps an object keeps what was stored in it since.
  for (TermId Root : Dropped) {
    Object &Known = *Path.find(Root);
    if (Known.has(Object::Observed))
      Log.mark(Known, Marking::excuse(FindingRule::TracingHook));
    if (IsEndOfProgram)
      Log.mark(Known, Marking::excuse(FindingRule::HeldAtExit));
    if (Known.hasAny(Object::GivenUp) && !Known.has(Object::Released))
      Heap.markHeld(
          Path, Root,
          {uint16_t(Known.Flags & Object::GivenUp), Known.Assumed.Rules});
  }

  Roots Lost;
  for (TermId Root : Dropped)
    if (Path.find(Root)->isHeld())
      Lost.push_back(Root);
  // Of objects that hold each other, the oldest stands for all.
  llvm::stable_sort(Lost, [&](TermId A, TermId B) {
    return Log.cause(Path.find(A)->Acquisition).Time <
           Log.cause(Path.find(B)->Acquisition).Time;
  });
  Roots Outermost;
  Roots Covered;
  for (TermId Root : Lost) {
    if (is_contained(Covered, Root))
      continue;
    Roots Inside;
    reach(Terms, Path, Root, Inside);
    erase_if(Outermost,
             [&](TermId Other) { return is_contained(Inside, Other); });
    Outermost.push_back(Root);
    append_range(Covered, Inside);
  }
  Cause Loss = causeAt(Path, Node);
  for (TermId Root : Lost) {
    bool IsNested = !is_contained(Outermost, Root);
    if (IsNested && !Options.KeepsRecords)
      continue;
    const Object &Known = *Path.find(Root);
    report(Path,
           Known.Kind == Family::Memory ? BugKind::MemoryLeak
                                        : BugKind::ResourceLeak,
           Value::of(Root), Known.Acquisition, Loss,
           Known.has(Object::Presumed) ? FindingRule::UnusedResult : RuleSet());
    if (IsNested)
      Result.Findings.back().IsNested = true;
    Path.Losses |= bitOfLoss(Root, Node);
  }

  for (TermId Root : Dropped)
    Path.eraseCells(Root);
  if (Options.KeepsRecords)
    for (TermId Root : Lost) {
      Object &Known = *Path.find(Root);
      Known.Flags |= Object::Lost;
      Known.Access = Log.add(Loss);
    }
  erase_if(Path.Objects, [&](const Object &Known) {
    return !Known.has(Object::Lost) && is_contained(Dropped, Known.Root);
  });
}

} // namespace heapmend

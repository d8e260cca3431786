// What a focused run does beside its calls; see Pulse/Domain/Focus.h.

#include "Pulse/Execution/Executor.h"

using namespace llvm;

namespace heapmend {

bool Executor::isInFocus(const Object &Known) const {
  return Options.Aim && Known.hasAny(Object::Owned | Object::Claimed) &&
         Options.Aim->siteAt(Log.cause(Known.Acquisition).Node);
}

/// NoId unless the run only asks whether a block that it acquires is lost.
BlockId Executor::firstBlockPastSites() const {
  if (!Options.IsProbe || Options.Aim->Kind > Suspect::Form::Filled)
    return NoId;
  BlockId Past = Code.Blocks.size();
  while (Past > 0 && none_of(Code.Blocks[Past - 1].Instructions,
                             [&](const Instruction &Step) {
                               return Options.Aim->siteAt(Step.Node);
                             }))
    --Past;
  return Past;
}

/// Whether no path has lost a block, and none still holds the one in focus.
bool Executor::hasNothingToFind(BlockId From) const {
  auto Holds = [&](const State &Path) {
    return any_of(Path.Objects, [&](const Object &Known) {
      return Known.isHeld() && isInFocus(Known);
    });
  };
  return none_of(Result.Findings,
                 [](const Finding &Found) { return isLeak(Found.Kind); }) &&
         none_of(drop_begin(Waiting, From),
                 [&](const States &Arrived) { return any_of(Arrived, Holds); });
}

/// Where the field in focus lies, if its struct is still there.
std::optional<Address> Executor::addressOfField(State &Path) {
  const FieldPath &Field = Options.Aim->Holder;
  if (Field.Global == NoId && Code.InMemory[Field.Variable])
    return std::nullopt;
  Value Holder = Field.Global == NoId
                     ? Path.Slots[Field.Variable]
                     : Value::of(Terms.named(TermKind::Global, Field.Global));
  auto IsGone = [&] {
    return Holder.isConstant() ||
           Path.has(Terms.root(Holder), Object::Released);
  };
  for (int64_t BitOffset : Options.Aim->Through)
    if (!IsGone())
      Holder = Heap.load(Path, Address::of(Holder, BitOffset), Heap.Pointer);
  if (IsGone())
    return std::nullopt;
  return Address::of(Holder, Field.BitOffset);
}

/// Takes the field in focus to own what the function found in it.
void Executor::inherit(State &Path) {
  if (!Options.Aim || !Options.Aim->isInherited() ||
      Options.Aim->Holder.isLocal())
    return;
  std::optional<Address> At = addressOfField(Path);
  if (!At)
    return;
  SmallVector<TermId, 1> Aliased;
  Value Old = Heap.load(Path, *At, Heap.Pointer, Aliased);
  const Term &Source = Terms[Old.Base];
  // A hint speaks for what a callee has left there too.
  bool IsAsFound = Source.Left.Base == At->Base && Source.Data == At->Bits;
  if (Source.Kind != TermKind::Content || Old.Offset != 0 ||
      !(IsAsFound || Options.Aim->IsPresumed) ||
      Path.has(Old.Base, Object::Claimed | Object::Released))
    return;
  claim(Path, Old.Base, causeAt(Path, Options.Aim->Sites[0].Node));
  Heap.store(Path, *At, Heap.Pointer, Old);
}

/// Whoever reads the field in focus next uses the released block.
void Executor::reportDanglingField(State &Path, NodeId Node) {
  if (!Options.Aim || Options.Aim->Kind != Suspect::Form::Dangling)
    return;
  for (const Object &Known : Path.Objects) {
    const Term &Read = Terms[Known.Root];
    if (!Known.has(Object::Released) || Read.Kind != TermKind::Content)
      continue;
    Value Holder = Terms[Read.Left.Base].Kind == TermKind::Version
                       ? Terms[Read.Left.Base].Left
                       : Read.Left;
    Value Block = Value::of(Known.Root);
    if (!Path.has(Terms.root(Holder), Object::Released) &&
        Heap.load(Path, Address::of(Holder, Read.Data), Heap.Pointer) == Block)
      report(Path, BugKind::UseAfterFree, Block, Known.Release,
             causeAt(Path, Node));
  }
}

/// Takes the field in focus to be as its constructor left it.
void Executor::unsetField(State &Entry) {
  if (!Options.Aim || Options.Aim->Kind != Suspect::Form::Unset)
    return;
  const FieldPath &Field = Options.Aim->Holder;
  Heap.store(Entry, Address::of(Entry.Slots[Field.Variable], Field.BitOffset),
             Heap.Pointer,
             {0, NoTerm, Log.add(causeAt(Entry, Options.Aim->Sites[0].Node))});
}

/// A struct that has been given a block counts what is in it. Where a count
/// beside the block is 0, it is less likely to be there than the analysis is to
/// be wrong.
void Executor::assumeFilled(State &Path, Address At, Value Count) {
  for (const Cell &One : Path.cellsOf(Terms[At.Base].Root))
    if (Object *Known = Path.find(One.Held.Base);
        Known && Known->isHeld() && Log.cause(Known->Acquisition).IsIndirect &&
        std::abs(One.Offset - At.Bits) <= NearbyBits) {
      if (Path.Path.valuesOf(Terms, Count)
              .intersect(Interval{1, MaxValue})
              .empty())
        Log.mark(*Known, Marking::blur(FindingRule::CountBesideBlock));
      else if (!Log.follows(FindingRule::CountBesideBlock))
        Path.Path.assume(Terms, Count, Interval{1, MaxValue}, 0);
    }
}

/// A struct on the stack has a block in the field if a callee has written it.
void Executor::giveUpLocalField(State &Path, NodeId Node) {
  const FieldPath &Field = Options.Aim->Holder;
  Value Held = Heap.load(
      Path, {Terms.named(TermKind::Local, Field.Variable), Field.BitOffset},
      Heap.Pointer);
  if (!Terms[Held.Base].has(Term::Shared) ||
      Path.Path.resolve(Terms, Held).isZero())
    return;
  Object &Known =
      Path.object(named(TermKind::Resource, Node, -1, Scalar::pointer()).Base);
  Known.Flags = Object::Claimed;
  Known.Acquisition = Log.add(causeAt(Path, Node));
  Known.Declined = Node;
}

/// From the node in focus on, the field no longer answers for its block.
void Executor::giveUpField(State &Path, const Instruction &Next) {
  if (!Options.Aim || !Options.Aim->isInherited() ||
      !Options.Aim->siteAt(Next.Node))
    return;
  const FieldPath &Field = Options.Aim->Holder;
  if (Field.isLocal())
    return giveUpLocalField(Path, Next.Node);
  TermId Replaced =
      Next.Code == Opcode::Store
          ? Heap.load(Path, Address::of(read(Path, Next.A), Next.Size),
                      Next.Type)
                .Base
          : NoTerm;
  for (Object &Known : Path.Objects) {
    if (!isInFocus(Known) ||
        (Next.Code == Opcode::Store && Known.Root != Replaced))
      continue;
    // The variable may have stood for another struct before.
    if (Next.Code == Opcode::Call &&
        Terms[Known.Root].Left.Base != Path.Slots[Field.Variable].Base)
      continue;
    if (Options.Aim->NeedsWitness &&
        Path.Path.valuesOf(Terms, Value::of(Known.Root)).contains(0))
      continue;
    if (Options.Aim->Kind == Suspect::Form::Unlinked &&
        !Heap.descendsFrom(Terms.root(read(Path, Next.B)), Known.Root))
      continue;
    Known.Declined = Next.Node;
  }
}

/// A field of the caller's that is in focus keeps nothing past the return.
void Executor::dropScratch(State &Path) {
  if (Options.Aim && Options.Aim->Kind == Suspect::Form::Filled &&
      Options.Aim->Holder.Variable < Code.Parameters.size())
    erase_if(Path.Cells, [&](const Cell &One) {
      const Term &Holder = Terms[One.Base];
      const Object *Known = Path.find(One.Held.Base);
      return Holder.Kind == TermKind::Parameter && Known && isInFocus(*Known) &&
             Code.Parameters[Holder.Data].Slot == Options.Aim->Holder.Variable;
    });
}

void Executor::collectInherited(State &Path, NodeId Node) {
  if (!Options.Aim)
    return;
  for (Object &Known : Path.Objects) {
    if (!Known.has(Object::Claimed) || Known.Declined == NoId ||
        !Known.isHeld())
      continue;
    Value Block = Value::of(Known.Root);
    const Term &Source = Terms[Known.Root];
    auto Holds = [&](const Cell &One) {
      bool IsForgotten = Options.Aim->Kind == Suspect::Form::Forgotten &&
                         One.Base == Source.Left.Base &&
                         One.Offset == Source.Data;
      return Terms.root(One.Held) == Known.Root && !IsForgotten;
    };
    // Whoever has the pointer that it was compared with has the block too.
    // And a block that is spared for a count of its own has other owners.
    auto IsNamedOtherwise = [&](const Fact &Shown) {
      const Term &Subject = Terms[Shown.Subject];
      if (Subject.Kind == TermKind::Content)
        return Options.Aim->Kind == Suspect::Form::Overwritten &&
               Subject.Left == Block && Subject.Type.Bits != 8;
      return Subject.Kind == TermKind::Difference && Shown.Values.isPoint() &&
             (Subject.Left == Block || Subject.Right == Block);
    };
    if (Path.Path.resolve(Terms, Block).isZero() ||
        Terms.root(Path.Slots[0]) == Known.Root || any_of(Path.Cells, Holds))
      continue;
    if (any_of(Path.Path.facts(), IsNamedOtherwise))
      Log.mark(Known, Marking::excuse(FindingRule::OwnershipTest));
    if (!Known.isHeld())
      continue;
    Cause Loss = causeAt(Path, Node);
    report(Path, BugKind::MemoryLeak, Block, Known.Acquisition, Loss);
    Known.Flags |= Object::Lost;
    Known.Access = Log.add(Loss);
  }
}

/// A path that uses or releases the block shows that the caller still had it
/// after the calls on the way, with the results that they gave.
void Executor::noteOwning(const State &Path, TermId Root, OwningResults &Into) {
  const Object *Known = Options.IsProbe ? Path.find(Root) : nullptr;
  if (!Known || !Known->isHeld() || !isInFocus(*Known))
    return;
  bool IsLatest = true;
  for (HistoryId At = Path.History; At > Log.cause(Known->Acquisition).History;
       At = Log.event(At).Previous) {
    const Event &Past = Log.event(At);
    // It may be the last call alone that has filled the holder. And a block
    // that was taken can still be used.
    if ((Past.Kind == Event::Form::Filled && std::exchange(IsLatest, false)) ||
        (Past.Kind == Event::Form::Offered && &Into == &Result.Released))
      Into[Past.Node] = Into[Past.Node].unite(
          Past.Subject == NoTerm
              ? Interval()
              : Path.Path.valuesOf(Terms, Value::of(Past.Subject)));
  }
}

void Executor::noteUse(State &Path, TermId Root) {
  noteOwning(Path, Root, Result.Used);
  if (Object *Known = Path.find(Root))
    Known->Flags &= ~Object::Presumed;
}

void Executor::noteRelease(const State &Path, TermId Root) {
  const Object *Known = Path.find(Root);
  if (!Known || !isInFocus(*Known))
    return;
  noteOwning(Path, Root, Result.Released);
  for (HistoryId At = Path.History; At > Log.cause(Known->Acquisition).History;
       At = Log.event(At).Previous)
    if (const Event &Past = Log.event(At);
        Past.isBranch() && Past.Subject != NoTerm && Past.Subject != Root) {
      // Whether the text is empty says nothing of who owns it.
      WasReleasedSometimes |= Terms[Past.Subject].Type.Bits != 8 ||
                              !Heap.descendsFrom(Past.Subject, Root);
      return;
    }
}

/// Whoever has the fields of a struct released still has the struct.
void Executor::noteClearing(const State &Path, const Contract &Called,
                            ArrayRef<Value> Arguments) {
  for (const FieldEffect &One : Called.Fields)
    if (One.MayRelease && !Called.Acquires && One.Argument < Arguments.size() &&
        !Called.mayTake(One.Argument))
      return noteOwning(Path, Terms.root(Arguments[One.Argument]),
                        Result.Released);
}

/// The test that has found a parameter null since the origin, or NoId.
NodeId Executor::defenceOnPath(const Finding &Found) const {
  for (HistoryId At = Found.At.History; At > Log.cause(Found.Origin).History;
       At = Log.event(At).Previous)
    if (Log.event(At).Kind == Event::Form::Defended)
      return Log.event(At).Node;
  return NoId;
}

/// The path has taken a side of the branch.
void Executor::noteSide(State &Path, const Block &From) {
  if (Options.Supposed)
    passNullTest(Path, From);
  if (!Options.Aim)
    return;
  if (is_contained(Options.Aim->Guards, From.Node))
    for (Object &Known : Path.Objects)
      if (isInFocus(Known))
        Log.mark(Known, Marking::excuse(FindingRule::OwnershipTest));
  // A test for null is a defence, where every caller is in sight.
  if (!Options.IsClosed)
    return;
  // The comparison of a known null has been folded, so ask the code.
  Operand Tested = From.Value;
  for (const Instruction &Step : reverse(From.Instructions))
    if (Tested.isSlot() && Step.Result == Tested.Slot &&
        (Step.Code == Opcode::Move || Step.Code == Opcode::Convert ||
         Step.Code == Opcode::Binary))
      Tested = Step.A;
  Value Pointer = read(Path, Tested);
  if (Terms[Pointer.Base].Kind == TermKind::Parameter &&
      Terms[Pointer.Base].Type.isPointer() &&
      Path.Path.resolve(Terms, Pointer).isZero())
    Log.record(Path, Event::Form::Defended, From.Node);
}

/// Whether it is a result of which the path knows only that it is not 0. After
/// `if (status) goto out;` a clean-up may ask just `status < 0`, since the
/// callee has no positive status, though its contract allows any.
bool Executor::isFailedStatus(const State &Path, TermId Subject) const {
  const Term &Status = Terms[Subject];
  if (!Options.Aim ||
      (Status.Kind != TermKind::Fresh &&
       (Status.Kind != TermKind::Pure || !Linked.isProjectCode(Status.Data))))
    return false;
  IntervalSet Values = Path.Path.valuesOf(Terms, Value::of(Subject));
  return !Values.contains(0) && Values.contains(INT32_MIN) &&
         Values.contains(INT32_MAX);
}

void Executor::noteFates(const State &Path, NodeId Node,
                         ArrayRef<TermId> Dropped) {
  if (!Options.Aim || Node >= Spared.size())
    return;
  bool Loses = false;
  for (const Object &Known : Path.Objects) {
    if (!isInFocus(Known) || Known.has(Object::Lost))
      continue;
    WasDisposed |= !Known.isHeld();
    Loses |= Known.isHeld() && is_contained(Dropped, Known.Root);
  }
  if (!Loses && Path.Failures == 0)
    Spared.set(Node);
}

/// How a path got there does not matter if every path that does loses the
/// block, or if no path at all takes care of it.
void Executor::liftNeedlessDoubts() {
  if (!Options.Aim)
    return;
  for (const Outcome &End : Result.Outcomes)
    WasDisposed |= End.Kind == Outcome::Form::Return &&
                   any_of(End.At.Objects, [&](const Object &Known) {
                     return isInFocus(Known) && !Known.has(Object::Lost);
                   });
  // A function that frees the old block on some paths knows when it may.
  bool IsOwnedSometimes =
      Options.Aim->Kind == Suspect::Form::Overwritten && WasReleasedSometimes;
  for (Finding &Found : Result.Findings) {
    const Object *Known = Found.At.find(Found.Culprit.Base);
    NodeId Loss = Log.cause(Found.Fault).Node;
    if (isLeak(Found.Kind) && Known && isInFocus(*Known) &&
        !Known->hasAny(Object::Blurred | Object::Presumed) &&
        Log.cause(Found.Origin).Assumed.empty() &&
        (!WasDisposed || (Loss < Spared.size() && !Spared[Loss])))
      Found.Assumed = Known->Assumed;
    if (IsOwnedSometimes)
      Log.assume(Found.Assumed, FindingRule::OwnershipTest, NoId);
    if (NodeId Test = defenceOnPath(Found); Test != NoId)
      Log.assume(Found.Assumed, FindingRule::NullDefence, Test);
  }
}

} // namespace heapmend

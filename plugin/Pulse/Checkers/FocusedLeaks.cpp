// What a focused run does beside its calls; see Pulse/Domain/Focus.h.

#include "Pulse/Execution/Executor.h"

using namespace llvm;

namespace heapmend {

bool Executor::isInFocus(const Object &Known) const {
  return Options.Aim && Known.hasAny(Object::Owned | Object::Claimed) &&
         Options.Aim->siteAt(Log.cause(Known.Acquisition).Node);
}

/// Takes the field in focus to own what the function found in it.
void Executor::inherit(State &Path) {
  if (!Options.Aim || !Options.Aim->isInherited())
    return;
  const FieldPath &Field = Options.Aim->Holder;
  Value Holder = Field.Global == NoId
                     ? Path.Slots[Field.Variable]
                     : Value::of(Terms.named(TermKind::Global, Field.Global));
  if (Holder.isConstant() || Path.has(Terms.root(Holder), Object::Released))
    return;
  Address At = Address::of(Holder, Field.BitOffset);
  SmallVector<TermId, 1> Aliased;
  Value Old = Heap.load(Path, At, Scalar::pointer(), Aliased);
  const Term &Source = Terms[Old.Base];
  if (Source.Kind != TermKind::Content || Old.Offset != 0 ||
      Source.Left.Base != At.Base || Source.Data != At.Bits ||
      Path.has(Old.Base, Object::Claimed | Object::Released))
    return;
  claim(Path, Old.Base, causeAt(Path, Options.Aim->Sites[0].Node));
  Heap.store(Path, At, Scalar::pointer(), Old);
}

/// Takes the field in focus to be as its constructor left it.
void Executor::unsetField(State &Entry) {
  if (!Options.Aim || Options.Aim->Kind != Suspect::Form::Unset)
    return;
  const FieldPath &Field = Options.Aim->Holder;
  Heap.store(Entry, Address::of(Entry.Slots[Field.Variable], Field.BitOffset),
             Scalar::pointer(),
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
      if (!Path.Path.valuesOf(Terms, Count)
               .intersect(Interval{1, MaxValue})
               .empty())
        Path.Path.assume(Terms, Count, Interval{1, MaxValue}, 0);
      else
        Known->Flags |= Object::Blurred;
    }
}

/// From the node in focus on, the field no longer answers for its block.
void Executor::giveUpField(State &Path, const Instruction &Next) {
  if (!Options.Aim || !Options.Aim->isInherited() ||
      !Options.Aim->siteAt(Next.Node))
    return;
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
    if (Options.Aim->NeedsWitness &&
        Path.Path.valuesOf(Terms, Value::of(Known.Root)).contains(0))
      continue;
    if (Options.Aim->Kind == Suspect::Form::Unlinked &&
        !Heap.descendsFrom(Terms.root(read(Path, Next.B)), Known.Root))
      continue;
    Known.Declined = Next.Node;
  }
}

void Executor::collectInherited(State &Path, NodeId Node) {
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
        Terms.root(Path.Slots[0]) == Known.Root || any_of(Path.Cells, Holds) ||
        any_of(Path.Path.facts(), IsNamedOtherwise))
      continue;
    Cause Loss = causeAt(Path, Node);
    report(Path, BugKind::MemoryLeak, Block, Known.Acquisition, Loss,
           Known.has(Object::Blurred));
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
      Options.Aim->Kind == Suspect::Form::Overwritten &&
      any_of(Result.Outcomes, [&](const Outcome &End) {
        return any_of(End.At.Objects, [&](const Object &Known) {
          return isInFocus(Known) && Known.has(Object::Released);
        });
      });
  for (Finding &Found : Result.Findings) {
    const Object *Known = Found.At.find(Found.Culprit.Base);
    NodeId Loss = Log.cause(Found.Fault).Node;
    if (isLeak(Found.Kind) && Known && isInFocus(*Known) &&
        !Known->has(Object::Blurred) && !Log.cause(Found.Origin).IsSoft &&
        (!WasDisposed || (Loss < Spared.size() && !Spared[Loss])))
      Found.IsDoubtful = false;
    Found.IsDoubtful |= IsOwnedSometimes;
    // A test for null is a defence, where every caller is in sight.
    Found.IsDoubtful |= Options.IsClosed &&
                        any_of(Found.At.Path.facts(), [&](const Fact &Shown) {
                          const Term &Subject = Terms[Shown.Subject];
                          return Subject.Kind == TermKind::Parameter &&
                                 Subject.Type.isPointer() &&
                                 Shown.Values == Interval{0, 0} &&
                                 Shown.DecidedAt > Log.cause(Found.Origin).Time;
                        });
  }
}

} // namespace heapmend

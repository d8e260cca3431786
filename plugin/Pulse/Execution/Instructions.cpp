// Every instruction but the call.

#include "Pulse/Execution/Executor.h"

using namespace llvm;

namespace heapmend {

/// A deeper computation is a checksum or the like, which no branch decides.
static constexpr unsigned MaxComputationDepth = 10;

/// Every header of varying width is taken to have this one, so that paths which
/// chose different widths still agree on the pointer when they are joined.
static constexpr int64_t HeaderWidth = 64;

/// Within its type's range on this path, a value is not changed by a
/// conversion.
static Value withoutNeedlessConversion(const TermTable &Terms,
                                       const Formula &Path, Value Result) {
  const Term &Made = Terms[Result.Base];
  if (Made.Kind != TermKind::Convert || Made.Data != 0 ||
      Made.Type.Kind == Scalar::Class::Floating)
    return Result;
  IntervalSet Values = Path.valuesOf(Terms, Made.Left);
  return !Values.empty() && Made.Range.contains(Values.hull())
             ? Made.Left.plus(Result.Offset)
             : Result;
}

/// In C, even to test a released pointer is undefined. Existing code gets away
/// with it, but a patch must not bring it about.
void Executor::inspect(const State &Path, Value Tested, NodeId Node) {
  if (Options.FirstAddedNode == NoId)
    return;
  const Object *Known = Path.find(Terms.root(Tested));
  if (Known && Known->has(Object::Released) &&
      Known->Kind != Family::Descriptor &&
      Log.cause(Known->Release).Node >= Options.FirstAddedNode)
    report(Path, BugKind::UseAfterFree, Tested, Known->Release,
           causeAt(Path, Node), FindingRule::OpaqueKey);
}

/// Ends the path if the fate of all that is watched is known.
bool Executor::isSettled(State &Path, NodeId Node) {
  if (Options.Watched.empty() || !all_of(Options.Watched, [&](TermId Root) {
        return Path.has(Root, Options.Fates);
      }))
    return false;
  end(std::move(Path), Outcome::Form::Leave, Node);
  return true;
}

Value Executor::named(TermKind Kind, NodeId Node, int64_t Index, Scalar Type) {
  return Value::of(Terms.named(Kind, Index, Type, Value::of(Pass, Node)));
}

Cause Executor::causeAt(const State &Path, NodeId Node) const {
  Cause Here;
  Here.Node = Node;
  Here.Time = Log.Clock;
  Here.History = Path.History;
  return Here;
}

Value Executor::compute(State &Path, const Instruction &Next) {
  switch (Next.Code) {
  case Opcode::Move: {
    Value Moved = read(Path, Next.A);
    if (Next.A.isSlot() || !Next.Type.isPointer() || !Moved.isZero())
      return Moved;
    // A macro's test is a defence, as a callee's is, unless the path was sure
    // of its outcome.
    Cause Written = causeAt(Path, Next.Node);
    const Event &Last = Log.event(Path.History);
    if (Next.Size != 0 && Last.isBranch() && Last.Subject != NoTerm)
      Written.Assumed = FindingRule::NullDefence;
    Moved.Origin = Log.add(Written);
    return Moved;
  }
  case Opcode::Binary: {
    Value Left = number(Path, Next.A);
    Value Right = number(Path, Next.B);
    Value Computed = Terms.operation(Next.Op, Next.Type, Left, Right);
    if (!isComparison(Next.Op))
      return withoutNeedlessConversion(Terms, Path.Path, Computed);
    for (Value Compared : {Left, Right}) {
      inspect(Path, Compared, Next.Node);
      if (Log.cause(Compared.Origin).IsFailure)
        Computed.Origin = Compared.Origin;
    }
    return Computed;
  }
  case Opcode::Convert:
    return withoutNeedlessConversion(
        Terms, Path.Path,
        Terms.convert(number(Path, Next.A), Next.Type, Next.Size != 0));
  case Opcode::Offset:
    if (Next.crossesHeader())
      return read(Path, Next.A).plus(Next.Size * HeaderWidth);
    return Terms.index(read(Path, Next.A),
                       Terms.operation(Operator::Multiply, {},
                                       number(Path, Next.B),
                                       Value::constant(Next.Size)),
                       Next.Ref);
  case Opcode::Local:
    return Value::of(Terms.named(TermKind::Local, Next.Ref));
  case Opcode::Global:
    return Value::of(Terms.named(TermKind::Global, Next.Ref));
  case Opcode::Function:
    return Value::of(Terms.named(TermKind::Function, Next.Ref));
  default:
    return Value::of(Terms.named(TermKind::String, Next.Size, Scalar::pointer(),
                                 Value::constant(Next.Ref)));
  }
}

void Executor::endLifetime(State &Path, uint32_t Index, bool IsBeginning) {
  bool IsVariable = Index < Code.VariableCount;
  if (IsVariable)
    Path.Slots[Index] = IsBeginning
                            ? Value::of(Terms.named(TermKind::Uninitialised, 0))
                            : Value();
  if (IsVariable && !Code.InMemory[Index])
    return;
  TermId Local = Terms.named(TermKind::Local, Index);
  Path.eraseCells(Local);
  erase_if(Path.Objects,
           [&](const Object &Known) { return Known.Root == Local; });
}

bool Executor::step(State &Path, const Instruction &Next) {
  auto IsValid = [&](Operand Pointer) {
    Cause Where = causeAt(Path, Next.Node);
    reportUntested(Path, read(Path, Pointer), Where);
    return require(Path, read(Path, Pointer), Need::Valid, Where);
  };
  auto At = [&](Operand Pointer, int64_t Bits = 0) {
    return Address::of(read(Path, Pointer), Bits);
  };
  switch (Next.Code) {
  case Opcode::Load:
    if (!IsValid(Next.A))
      return false;
    notePlace(At(Next.A, Next.Size), Next.Node);
    Path.Slots[Next.Result] = Heap.load(Path, At(Next.A, Next.Size), Next.Type);
    if (Options.Aim && !Next.Type.isPointer())
      assumeFilled(Path, At(Next.A, Next.Size), Path.Slots[Next.Result]);
    return true;
  case Opcode::Store:
    if (!IsValid(Next.A))
      return false;
    notePlace(At(Next.A, Next.Size), Next.Node);
    giveUpField(Path, Next);
    // Without the rest of the heap, the places that a loop or an index leads to
    // cannot be told apart, and a join may miss that a global has the block.
    if (TermKind Into = Terms[read(Path, Next.A).Base].Kind;
        Options.Aim && (Into == TermKind::Index ||
                        (!Options.Aim->isInherited() &&
                         (Into == TermKind::Global ||
                          (LoopBegan != 0 && Into != TermKind::Local &&
                           !Callees.isField(Next.Node))))))
      giveAway(Path, read(Path, Next.B), NoTerm,
               Into == TermKind::Global
                   ? Marking::escape()
                   : Marking::excuse(FindingRule::StoredInLoop));
    Heap.store(Path, At(Next.A, Next.Size), Next.Type, read(Path, Next.B));
    return true;
  case Opcode::Copy:
    if (!IsValid(Next.B) || !IsValid(Next.A))
      return false;
    Heap.copy(Path, At(Next.B), Path, At(Next.A), Next.Size * 8);
    return true;
  case Opcode::Zero:
    Heap.zero(Path, At(Next.A), Next.Size * 8,
              Log.add(causeAt(Path, Next.Node)));
    return true;
  case Opcode::Unknown: {
    // Threads that run one after another would not wait at barriers.
    if (Code.Calls[Next.Ref].AsksForOtherThreads) {
      Path.Slots[Next.Result] = Value::constant(0);
      return true;
    }
    TermId Epoch =
        named(TermKind::Fresh, Next.Node, -1, Scalar::pointer()).Base;
    for (const Argument &Passed : Code.Calls[Next.Ref].Arguments)
      giveAway(Path, read(Path, Passed.Value),
               Passed.IsPointer ? Epoch : NoTerm,
               Marking::excuse(FindingRule::UnseenCode));
    Path.Slots[Next.Result] =
        named(Next.Size ? TermKind::Fresh : TermKind::Forgotten, Next.Node, 0,
              Next.Type);
    ReadsVarargs |= Next.Size != 0;
    return true;
  }
  case Opcode::Begin:
  case Opcode::End:
    endLifetime(Path, Next.Ref, Next.Code == Opcode::Begin);
    return true;
  case Opcode::Mark:
    inherit(Path);
    if (is_contained(Options.Probes, Next.Node))
      Result.Probed.emplace_back(Next.Node, Path);
    if (Options.KeepsRecords)
      Log.record(Path, Event::Form::Statement, Next.Node);
    return true;
  case Opcode::Collect:
    std::fill(Path.Slots.begin() + Next.Ref, Path.Slots.end(), Value());
    if (isSettled(Path, Next.Node))
      return false;
    if (!Options.IsTrial)
      collect(Path, Next.Node, false);
    return !isSettled(Path, Next.Node);
  default: {
    Value Computed = compute(Path, Next);
    if (const Term &Known = Terms[Computed.Base];
        Known.Depth > MaxComputationDepth && Known.Root == Computed.Base &&
        Known.isArithmetic())
      // What the environment alone has chosen stays its choice.
      Computed = named(Known.Flags == Term::Chosen ? TermKind::Fresh
                                                   : TermKind::Forgotten,
                       Next.Node, 0, Next.Type);
    Path.Slots[Next.Result] = Computed;
    return true;
  }
  }
}

} // namespace heapmend

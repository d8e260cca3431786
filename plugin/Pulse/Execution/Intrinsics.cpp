// What the operations of runtime-models/heapmend.h do to a state.

#include "Pulse/Execution/Executor.h"
#include "Support/Words.h"

using namespace llvm;

namespace heapmend {

/// The same arguments give the same result, unless the path has written to
/// what they point to.
Value Executor::pureResult(const State &Path, NodeId Node, int64_t Index,
                           ProcedureId Function, Scalar Type, Value Left,
                           Value Right) {
  if (const Term &Text = Terms[Left.Base];
      Text.Kind == TermKind::String && Left.Offset == 0 &&
      Text.Left.Offset >= 0 && Linked[Function].Name == "strlen")
    return Text.Left;
  // libc's comparisons find a string equal to itself.
  if (Left == Right && !Left.isConstant() && Linked.isModel(Function) &&
      endsWith(Linked[Function].Name, "cmp"))
    return {};
  Value Operands[] = {Left, Right};
  for (Value &Operand : Operands) {
    TermId Root = Terms.root(Operand);
    const Object *Known = Path.find(Root);
    if (!Path.cellsOf(Root).empty() || Terms[Operand.Base].has(Term::Vague))
      return Value::of(Terms.named(TermKind::Pure, Function, Type,
                                   named(TermKind::Fresh, Node, Index, Type)));
    if (Known && (Known->DataEpoch != NoTerm || Known->Epoch != NoTerm))
      Operand.Base = Terms.named(
          TermKind::Version, 0, Scalar::pointer(), Value::of(Operand.Base),
          Value::of(Known->DataEpoch ? Known->DataEpoch : Known->Epoch));
  }
  return Value::of(
      Terms.named(TermKind::Pure, Function, Type, Operands[0], Operands[1]));
}

/// Write, Fill and Copy: the size is the last argument.
bool Executor::transfer(State &Path, const Instruction &Next, Intrinsic Kind,
                        ArrayRef<Value> Arguments, const Cause &Where) {
  Value Target = Arguments[0];
  Value Size =
      Path.Path.resolve(Terms, Arguments[Kind == Intrinsic::Write ? 1 : 2]);
  if (Size.isZero())
    return true;
  if (!require(Path, Target, Need::Valid, Where) ||
      (Kind == Intrinsic::Copy &&
       !require(Path, Arguments[1], Need::Valid, Where)))
    return false;

  const Argument &Passed = Code.Calls[Next.Ref].Arguments[0];
  TermId Root = Terms.root(Target);
  bool IsSized =
      Size.isConstant() && Size.Offset > 0 && Size.Offset < INT32_MAX;
  // A write of unknown length that starts a new block is taken to cover it.
  bool CoversBlock =
      Size == Value::constant(-1) ||
      (!IsSized && Target == Value::of(Root) && Path.has(Root, Object::Owned) &&
       Path.cellsOf(Root).empty());
  int64_t Bits = IsSized                              ? Size.Offset * 8
                 : Passed.PointeeSize && !CoversBlock ? Passed.PointeeSize * 8
                                                      : UnboundedBits;
  TermId Supplied =
      named(TermKind::Fresh, Next.Node, -1, Scalar::pointer()).Base;
  if (Kind == Intrinsic::Fill && Arguments[1].isZero() &&
      (IsSized || CoversBlock)) {
    Heap.zero(Path, Address::of(Target), Bits, Log.add(Where));
    return true;
  }
  if (Kind == Intrinsic::Copy && (IsSized || Size == Value::constant(-1))) {
    Heap.copy(Path, Address::of(Arguments[1]), Path, Address::of(Target), Bits);
    return true;
  }
  bool IsText = Passed.WasText;
  if (Kind == Intrinsic::Copy) {
    TermId Source = Terms.root(Arguments[1]);
    IsText = IsText || Code.Calls[Next.Ref].Arguments[1].WasText;
    Heap.markHeld(Path, Source, Marking::excuse(FindingRule::CopiedStruct));
    if (Heap.isTracked(Source) && !IsText)
      Path.object(Source).Flags |= Object::Copied;
    // An array's elements are shifted, so none is where it was.
    if (Source == Root && !IsText) {
      erase_if(Path.Cells, [&](const Cell &One) {
        return One.Root == Root && Heap.holdsObject(One);
      });
      Bits = UnboundedBits;
    }
  }
  if (IsText && !IsSized) {
    Heap.overwriteText(Path, Root, Supplied);
    return true;
  }
  // What was zeroed or copied is not arbitrary, only unknown.
  if (Kind != Intrinsic::Write && !IsSized)
    Supplied =
        named(TermKind::Forgotten, Next.Node, -1, Scalar::pointer()).Base;
  Heap.overwriteData(Path, Address::of(Target), Bits, {Supplied, 0});
  if (Path.find(Root) && Path.find(Root)->DataEpoch != NoTerm)
    Heap.overwriteText(Path, Root, Supplied);
  return true;
}

void Executor::callIntrinsic(State Path, const Instruction &Next,
                             ProcedureId Callee, States &Out) {
  const CallSite &Site = Code.Calls[Next.Ref];
  Value Arguments[3];
  for (size_t Index = 0; Index < std::min<size_t>(Site.Arguments.size(), 3);
       ++Index)
    Arguments[Index] = read(Path, Site.Arguments[Index].Value);
  auto FamilyOf = [](Value Number) {
    return static_cast<Family>(
        std::clamp<int64_t>(Number.Offset & ~SharedFamily, 0, UINT8_MAX));
  };
  Cause Where = causeAt(Path, Next.Node);
  Where.Callee = Site.Named;
  TermId Root = Terms.root(Arguments[0]);
  Value Returned;
  bool GoesOn = true;

  switch (Intrinsic Kind = Linked[Callee].Builtin) {
  case Intrinsic::Acquire: {
    Family Acquired = FamilyOf(Arguments[0]);
    Returned = named(TermKind::Resource, Next.Node, 0,
                     Acquired == Family::Descriptor ? Scalar::integer()
                                                    : Scalar::pointer());
    Object &New = Path.object(Returned.Base);
    New.Flags = Object::Owned;
    New.Kind = Acquired;
    New.Acquisition = Log.add(Where);
    break;
  }
  case Intrinsic::Release:
    // Another reference may keep it alive, so a later use proves nothing.
    if ((Arguments[1].Offset & SharedFamily) != 0)
      Where.Assumed = FindingRule::CountedReference;
    GoesOn = release(Path, Arguments[0], FamilyOf(Arguments[1]), Where);
    break;
  case Intrinsic::Claim:
    claim(Path, Root, Where);
    break;
  case Intrinsic::Disown:
    if (Heap.isTracked(Root))
      Path.object(Root).Flags |= Object::Disowned | Object::Escaped;
    break;
  case Intrinsic::Keep:
    giveAway(Path, Arguments[0],
             named(TermKind::Fresh, Next.Node, -1, Scalar::pointer()).Base,
             Marking::escape());
    break;
  case Intrinsic::AllocationFails:
  case Intrinsic::Fails:
    if (Kind == Intrinsic::Fails || Options.AllocationCanFail) {
      State &Failed = Out.emplace_back(Path);
      ++Failed.Failures;
      Failed.AllocationFailed |= Kind == Intrinsic::AllocationFails;
      Failed.MayLackMemory |= Failed.AllocationFailed;
      Where.IsFailure = true;
      Failed.Slots[Next.Result] = {1, NoTerm, Log.add(Where)};
    }
    break;
  case Intrinsic::Any:
    Returned = named(TermKind::Fresh, Next.Node, 0, Next.Type);
    break;
  case Intrinsic::Guess:
    Returned = named(TermKind::Forgotten, Next.Node, 0, Next.Type);
    break;
  case Intrinsic::Assume:
    GoesOn = Path.Path.assumeTruth(Terms, Arguments[0], true, 0) !=
             Narrowing::Refuted;
    break;
  case Intrinsic::Exit:
    return end(std::move(Path), Outcome::Form::Abort, Next.Node);
  case Intrinsic::Output:
    Path.DidOutput = true;
    break;
  case Intrinsic::Vacancy:
    Path.HasVacancy = true;
    break;
  case Intrinsic::Read:
  case Intrinsic::WriteText:
    GoesOn = require(Path, Arguments[0], Need::Valid, Where);
    if (Kind == Intrinsic::WriteText)
      Heap.overwriteText(
          Path, Root,
          named(TermKind::Fresh, Next.Node, -1, Scalar::pointer()).Base);
    Returned = Arguments[0];
    break;
  case Intrinsic::Write:
  case Intrinsic::Fill:
  case Intrinsic::Copy:
    GoesOn = Site.Arguments.size() >= 2 &&
             transfer(Path, Next, Kind, Arguments, Where);
    Returned = Arguments[0];
    break;
  case Intrinsic::Pure:
    Returned = pureResult(
        Path, Next.Node, 0,
        Terms[Root].Kind == TermKind::Function ? Terms[Root].Data : Callee,
        Next.Type, Arguments[1], Arguments[2]);
    break;
  case Intrinsic::Effect:
  case Intrinsic::Exhaustive:
  case Intrinsic::Shallow:
  case Intrinsic::Conversion:
  case Intrinsic::None:
    break;
  }
  Path.Slots[Next.Result] = Returned;
  if (GoesOn)
    Out.push_back(std::move(Path));
}

} // namespace heapmend

// Finds what a call runs, and stands in for code that is not in sight.

#include "Pulse/Execution/Executor.h"
#include "SIL/Borrowers.h"

using namespace llvm;

namespace heapmend {
namespace {

/// Whether the arguments in the `...` are only formatted.
bool onlyFormats(const CallSite &Site, const Argument &Passed) {
  if (Site.Flags & Callee::PrintfLike)
    return true;
  auto Extra = find_if(Site.Arguments,
                       [](const Argument &One) { return One.IsVariadic; });
  bool FollowsFormat =
      Extra != Site.Arguments.begin() && std::prev(Extra)->IsText;
  return FollowsFormat && (Passed.IsText || !Passed.IsPointer) &&
         (Site.Flags & Callee::System) == 0;
}

/// A buffer that comes with the address of its length is there to be filled.
bool isFilled(ArrayRef<Argument> Arguments, size_t Index) {
  return Index + 1 < Arguments.size() && Arguments[Index + 1].IsLength &&
         Arguments[Index + 1].IsPointer &&
         (Arguments[Index].IsOpaque || Arguments[Index].IsText);
}

/// What the contract says that its function is likely to return.
Interval likelyResults(const Program &Linked, ProcedureId Contract) {
  switch (borrowerOf(Linked, Contract).value_or(Borrower()).Gives) {
  case Borrower::Result::Status:
    return {-1, 0};
  case Borrower::Result::Count:
    return {-1, INT32_MAX};
  case Borrower::Result::Any:
    break;
  }
  return {};
}

} // namespace

void Executor::noteCalledInput(Value Pointer) {
  if (Heap.isTracked(Pointer.Base) && Pointer.Offset == 0 &&
      !is_contained(Result.CalledInputs, Pointer.Base))
    Result.CalledInputs.push_back(Pointer.Base);
}

ProcedureId Executor::targetOf(State &Path, const CallSite &Site) {
  if (Site.Direct != NoId)
    return Site.Direct;
  Value Pointer = read(Path, Site.Pointer);
  if (Terms[Pointer.Base].Kind == TermKind::Function)
    return Terms[Pointer.Base].Data;
  noteCalledInput(Pointer);
  return Site.Possible ? Site.Possible->Likely : NoId;
}

/// 0 if the call lacks the argument that the input starts at.
Value Executor::inputAt(const State &Path, const InputPath &Input,
                        ArrayRef<Value> Arguments) {
  if (!Input.FromGlobal && Input.Start >= Arguments.size())
    return {};
  Value Held = Input.FromGlobal
                   ? Value::of(Terms.named(TermKind::Global, Input.Start))
                   : Arguments[Input.Start];
  SmallVector<TermId, 1> Aliased;
  for (int64_t Bits : Input.BitOffsets)
    Held = Heap.load(Path, Address::of(Held, Bits), Heap.Pointer, Aliased);
  return Held;
}

const Summary *Executor::summaryFor(State &Path, ProcedureId Callee,
                                    ArrayRef<Value> Arguments) {
  const Summary *General = Callees.find(Callee);
  if (!General)
    return nullptr;
  Specialisation Known;
  for (const InputPath &Input : General->CalledInputs) {
    Value Held = inputAt(Path, Input, Arguments);
    if (Terms[Held.Base].Kind != TermKind::Function)
      noteCalledInput(Held);
    else if (ProcedureId Target = Terms[Held.Base].Data; Callees.find(Target))
      Known.Callbacks.emplace_back(Input, Target);
  }
  auto IsUsed = [&](uint32_t Index) {
    return Index < 32 && (General->UsedParameters >> Index & 1) != 0;
  };
  for (uint32_t Index = 1; General->ChangesHeap && Index < Arguments.size();
       ++Index) {
    uint32_t First = find(Arguments, Arguments[Index]) - Arguments.begin();
    if (First != Index && !Arguments[Index].isConstant() && IsUsed(First) &&
        IsUsed(Index))
      Known.Aliases.emplace_back(Index, First);
  }
  for (const InputPath &Part : General->ReleasedParts)
    for (uint32_t Index = 0; Index < Arguments.size(); ++Index)
      if (Index != Part.Start && IsUsed(Index) &&
          !Arguments[Index].isConstant() &&
          Arguments[Index] == inputAt(Path, Part, Arguments))
        Known.Parts.emplace_back(Index, Part);
  const Summary *Special =
      Known.empty() ? nullptr : Callees.find(Callee, Known);
  return Special ? Special : General;
}

void Executor::giveAway(State &Path, Value Pointer, TermId Epoch, Marking Kept,
                        bool MayKeep) {
  TermId Root = Terms.root(Pointer);
  if (MayKeep) {
    Heap.markDeep(Path, Root, Kept);
    Heap.exposeBlurred(Path, Pointer);
  }
  if (Epoch != NoTerm)
    Heap.havoc(Path, Root, Epoch, Kept);
}

/// A summary says nothing of the arguments in the `...`.
bool Executor::passVarargs(State &Path, const Instruction &Next,
                           ProcedureId Callee) {
  const CallSite &Site = Code.Calls[Next.Ref];
  Cause Where = causeAt(Path, Next.Node);
  Where.Callee = Callee;
  for (size_t Index = 0; Index < Site.Arguments.size(); ++Index) {
    const Argument &Passed = Site.Arguments[Index];
    if (!Passed.IsVariadic)
      continue;
    Value Pointer = read(Path, Passed.Value);
    if (Passed.IsText && !require(Path, Pointer, Need::NotStale, Where))
      return false;
    if (onlyFormats(Site, Passed) || Passed.Access < Argument::Use::WriteText)
      continue;
    TermId Epoch = named(TermKind::Fresh, Next.Node,
                         -2 - static_cast<int64_t>(Index), Scalar::pointer())
                       .Base;
    if (!Linked.isModel(Callee))
      giveAway(Path, Pointer, Epoch,
               Marking::excuse(FindingRule::VariadicCallee));
    else if (Passed.IsText)
      Heap.overwriteText(Path, Terms.root(Pointer), Epoch);
    else
      Heap.overwriteData(Path, Address::of(Pointer),
                         Passed.PointeeSize ? Passed.PointeeSize * 8
                                            : Heap.Pointer.Bits,
                         {Epoch, 0});
  }
  return true;
}

bool Executor::callUnknown(State &Path, const Instruction &Next,
                           ProcedureId Callee) {
  const CallSite &Site = Code.Calls[Next.Ref];
  uint16_t Flags = Callee == NoId ? 0 : Linked.declaration(Callee).Flags;
  bool Borrows = Callee != NoId && !Linked.definition(Callee) &&
                 Facts.contractOf(Callee) != NoId;
  bool IsLibrary =
      Borrows || ((Flags & Callee::System) != 0 && !Linked.definition(Callee));
  bool IsPure = (Flags & Callee::Pure) != 0;
  // A hook that the program never sets, and whose result is not needed.
  bool IsTracer = Site.ThroughHook && Callee == NoId && Next.Type == Scalar() &&
                  (!Site.Possible || Site.Possible->Functions.empty());
  Cause Where = causeAt(Path, Next.Node);
  Where.Callee = Callee;
  Marking Kept = Marking::excuse(Callee == NoId ? FindingRule::UnknownTarget
                                                : FindingRule::UnseenCode);

  for (size_t Index = 0; Index < Site.Arguments.size(); ++Index) {
    const Argument &Passed = Site.Arguments[Index];
    Value Pointer = read(Path, Passed.Value);
    TermId Root = Terms.root(Pointer);
    bool IsFormatted = Passed.IsVariadic && onlyFormats(Site, Passed);
    // An opaque pointer may be a mere key, which can outlive its object.
    bool IsUsed = IsFormatted
                      ? Passed.IsText
                      : Passed.IsPointer && (!Passed.IsOpaque || IsLibrary);
    if (IsUsed && !IsTracer && !require(Path, Pointer, Need::NotStale, Where))
      return false;
    if (!IsUsed && Passed.IsPointer && !IsFormatted && !IsTracer)
      if (const Object *Known = Path.find(Root);
          Known && Known->has(Object::Released))
        report(Path, BugKind::UseAfterFree, Pointer, Known->Release, Where,
               FindingRule::OpaqueKey);
    // The answer of a callback that was shown the null may rule out its use.
    bool MayValidate = Callee == NoId || (Options.Supposed && !IsLibrary);
    if (MayValidate && !Site.IsResultIgnored && Pointer.isZero() &&
        Pointer.Origin != 0 && !Log.cause(Pointer.Origin).IsFailure)
      Log.assume(Pointer.Origin, FindingRule::CallbackSawNull);
    if (IsFormatted || IsPure || Root == NoTerm)
      continue;

    bool Writes = Passed.Access >= Argument::Use::WriteText;
    TermId Epoch = named(TermKind::Fresh, Next.Node,
                         IsLibrary ? -2 - static_cast<int64_t>(Index) : -1,
                         Scalar::pointer())
                       .Base;
    if (IsTracer) {
      if (Path.has(Root, Object::Owned) &&
          Log.follows(FindingRule::TracingHook))
        Log.mark(Path.object(Root), Marking::excuse(FindingRule::TracingHook));
      else if (Heap.isTracked(Root) &&
               (Writes || Terms[Root].Kind == TermKind::Resource))
        Path.object(Root).Flags |= Object::Observed;
    } else if (!Borrows && !(IsLibrary && isFilled(Site.Arguments, Index))) {
      // A `const void *` may be a key that a container keeps, but not when a
      // callback gets it, to hash or to compare.
      if (Passed.Access == Argument::Use::Read &&
          (!Passed.IsOpaque || Callee == NoId))
        Heap.markHeld(Path, Root, Kept);
      else
        giveAway(Path, Pointer, Writes ? Epoch : NoTerm, Kept,
                 (Heap.isTracked(Root) || Terms[Root].has(Term::Vague)) &&
                     Callees.contractOf(Callee, Next.Node).mayKeep(Index));
    } else if (Passed.Access == Argument::Use::WriteText) {
      Heap.overwriteText(Path, Root, Epoch);
    } else if (Writes) {
      Heap.markHeld(Path, Root, Marking::blur(FindingRule::UnseenCode));
      Heap.overwriteData(Path, Address::of(Pointer),
                         Passed.PointeeSize ? Passed.PointeeSize * 8
                                            : UnboundedBits,
                         {Epoch, 0});
    }
  }
  if (!IsLibrary && !IsPure && !IsTracer) {
    Path.CalledUnknown = true;
    Heap.havocGlobals(Path);
  }
  Path.CalledLibrary |= IsLibrary && !IsPure;
  Path.DidOutput |=
      IsLibrary && !IsPure && none_of(Site.Arguments, [](const Argument &One) {
        return One.Access == Argument::Use::Write;
      });

  auto Argument = [&](size_t Index) {
    return Index < Site.Arguments.size()
               ? read(Path, Site.Arguments[Index].Value)
               : Value();
  };
  Path.Slots[Next.Result] =
      IsPure && Site.Arguments.size() <= 2
          ? pureResult(Path, Next.Node, 0, Callee, Next.Type, Argument(0),
                       Argument(1))
          : named(TermKind::Fresh, Next.Node, 0, Next.Type);
  // Marked with the question that it answers, for Executor::branch.
  if (!IsPure && !IsLibrary && Callee != NoId && Site.Arguments.size() <= 2 &&
      none_of(Site.Arguments, [](const auto &One) { return One.IsPointer; }))
    Path.Slots[Next.Result] = Value::of(
        Terms.named(TermKind::Fresh, 0, Next.Type, Value::of(Pass, Next.Node),
                    Value::of(Terms.named(TermKind::Pure, Callee, Next.Type,
                                          Argument(0), Argument(1)))));
  return !Borrows || Site.IsResultIgnored || !Next.Type.isSigned() ||
         Path.Path.assume(Terms, Path.Slots[Next.Result],
                          likelyResults(Linked, Facts.contractOf(Callee)),
                          0) != Narrowing::Refuted;
}

void Executor::call(State Path, const Instruction &Next, States &Out) {
  const CallSite &Site = Code.Calls[Next.Ref];
  // A body that is in sight tells better whether the program goes on.
  bool Ends = (Site.Flags & Callee::EndsAnalysis) != 0 &&
              !Linked.definition(Site.Direct);
  if (!Ends && (Site.Flags & Callee::ReturnsNonNull) == 0)
    return dispatch(std::move(Path), Next, Out);
  States Returned;
  dispatch(std::move(Path), Next, Returned);
  for (State &After : Returned)
    if (Ends)
      end(std::move(After), Outcome::Form::Abort, Next.Node);
    else if (After.Path.assumeTruth(Terms, After.Slots[Next.Result], true, 0) !=
             Narrowing::Refuted)
      Out.push_back(std::move(After));
}

void Executor::dispatch(State Path, const Instruction &Next, States &Out) {
  const CallSite &Site = Code.Calls[Next.Ref];
  if (Site.Direct == NoId) {
    // An unset hook is for the library's user to set.
    Value Pointer = read(Path, Site.Pointer);
    if (Pointer.isZero() && !Site.ThroughHook &&
        !require(Path, Pointer, Need::Valid, causeAt(Path, Next.Node)))
      return;
  }
  ProcedureId Callee = targetOf(Path, Site);
  giveUpField(Path, Next);
  if (Callee != NoId && Linked[Callee].Builtin != Intrinsic::None)
    return callIntrinsic(std::move(Path), Next, Callee, Out);

  Cause Where = causeAt(Path, Next.Node);
  Where.Callee = Callee;
  SmallVector<Value, 8> Arguments;
  for (const Argument &Passed : Site.Arguments) {
    Arguments.push_back(read(Path, Passed.Value));
    if (Passed.IsNonNull && !Linked.isModel(Callee) &&
        !require(Path, Arguments.back(), Need::Valid, Where))
      return;
  }
  if (Options.IsProbe)
    noteClearing(Path, Callees.contractOf(Callee, Next.Node), Arguments);
  if (Options.Aim && needsContract(Path, Next, Callee, Arguments))
    return callByContract(std::move(Path), Next, Callee, Arguments, Out);
  const Summary *Footprint =
      Callee == NoId ? nullptr : summaryFor(Path, Callee, Arguments);
  if (!Footprint) {
    if (callUnknown(Path, Next, Callee))
      Out.push_back(std::move(Path));
    return;
  }
  if (!passVarargs(Path, Next, Callee))
    return;
  size_t First = Out.size();
  apply(Path, Next, Callee, *Footprint, Arguments, Out);
  if (!Options.HasOverrides)
    return;
  const Contract &Said = Callees.contractOf(Callee, Next.Node);
  for (State &After : drop_begin(Out, First)) {
    if (Said.DeclaredLending)
      giveAway(After, After.Slots[Next.Result], NoTerm, Marking::escape());
    for (size_t Index = 0; Index < std::min<size_t>(Arguments.size(), 32);
         ++Index)
      if ((Said.DeclaredTaken >> Index & 1) != 0)
        giveAway(After, Arguments[Index], NoTerm, Marking::escape());
  }
}

} // namespace heapmend

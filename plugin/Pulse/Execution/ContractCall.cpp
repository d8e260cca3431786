// A call in a focused run, where the callee's contract stands in for a summary
// that is large, inexact or missing.

#include "Facts/ProgramFacts.h"
#include "Pulse/Execution/Executor.h"

using namespace llvm;

namespace heapmend {

namespace {

/// A summary with more would part paths over the callee's own affairs.
constexpr size_t MaxEffectsInFocus = 4;

bool isExact(const Summary &Of) {
  return Of.Effects.size() <= MaxEffectsInFocus &&
         none_of(Of.Effects, [](const Effect &One) {
           return One.At.IsInexact || One.At.Doubt != 0 ||
                  One.At.CalledUnknown ||
                  any_of(One.At.Objects, [](const Object &Known) {
                    return Known.Epoch != NoTerm ||
                           Known.hasAny(Object::Escaped | Object::Blurred);
                  });
         });
}

/// The cells by which a pointer leads to blocks that the path holds.
void findHolders(const TermTable &Terms, const State &In, Address From,
                 int64_t Bits, SmallVectorImpl<Cell> &Found,
                 SmallVectorImpl<TermId> &Seen) {
  TermId Root = Terms[From.Base].Root;
  if (Root == NoTerm || is_contained(Seen, Root))
    return;
  Seen.push_back(Root);
  for (const Cell &One : In.cellsOf(Root)) {
    if (One.Kind != Cell::Form::Scalar || One.Held.isConstant() ||
        (One.Base == From.Base &&
         (One.end() <= From.Bits || One.Offset >= From.Bits + Bits)))
      continue;
    size_t Before = Found.size();
    TermId Held = Terms.root(One.Held);
    findHolders(Terms, In, {Held, 0}, UnboundedBits, Found, Seen);
    if (const Object *Known = In.find(Held);
        Found.size() != Before || (Known && Known->isHeld()))
      Found.push_back(One);
  }
}

SmallVector<Cell, 2> holdersBehind(const TermTable &Terms, const State &In,
                                   Value Pointer, const Argument &Passed) {
  SmallVector<Cell, 2> Found;
  SmallVector<TermId, 8> Seen;
  if (any_of(In.Objects, [](const Object &Known) { return Known.isHeld(); }))
    findHolders(Terms, In, Address::of(Pointer),
                Passed.PointeeSize ? Passed.PointeeSize * 8 : UnboundedBits,
                Found, Seen);
  return Found;
}

} // namespace

class Executor::ContractCall {
public:
  ContractCall(Executor &Caller, State Path, const Instruction &Call,
               ProcedureId Callee, ArrayRef<Value> Arguments)
      : Caller(Caller), Terms(Caller.Terms), Heap(Caller.Heap),
        Aim(*Caller.Options.Aim), Path(std::move(Path)), Call(Call),
        Site(Caller.Code.Calls[Call.Ref]), Arguments(Arguments), Callee(Callee),
        Called(Caller.Callees.contractOf(Callee, Call.Node)),
        Footprint(Callee == NoId ? nullptr : Caller.Callees.find(Callee)),
        Where(Caller.causeAt(this->Path, Call.Node)) {
    Where.Callee = Site.Named == NoId ? Callee : Site.Named;
  }

  void run(States &Out);

private:
  bool isHeld(TermId Root) const {
    return Path.find(Root) && Path.find(Root)->isHeld();
  }
  bool admitsArguments(const Effect &One) const;
  bool chooseResult();
  bool passContents(size_t Index);
  bool pass(size_t Index);
  void forgetWrites(size_t Index);
  Value acquire(State &In, bool IsIndirect);
  IntervalSet owningResults(Event::Form Kind);
  bool part(const IntervalSet &Owning, State &Other);
  void returnBlock(States &Out);
  void fill(const Suspect::Site &Filling, States &Out);

  Executor &Caller;
  TermTable &Terms;
  Memory &Heap;
  const Focus &Aim;
  State Path;
  const Instruction &Call;
  const CallSite &Site;
  ArrayRef<Value> Arguments;
  ProcedureId Callee;
  Contract Called;
  const Summary *Footprint;
  Cause Where;
  Value Result;
  /// The blocks that it may take, or not.
  SmallVector<TermId, 2> Offered;
  bool IsOfferedAsConstant = true;
};

bool Executor::ContractCall::admitsArguments(const Effect &One) const {
  return all_of(One.At.Path.facts(), [&](const Fact &Needed) {
    const Term &Subject = Footprint->Terms[Needed.Subject];
    return Subject.Kind != TermKind::Parameter || Needed.DecidedAt == 0 ||
           static_cast<size_t>(Subject.Data) >= Arguments.size() ||
           !One.At.Path.valuesOf(Footprint->Terms, Value::of(Needed.Subject))
                .intersect(Path.Path.valuesOf(Terms, Arguments[Subject.Data]))
                .empty();
  });
}

/// Any of the values that its summary has. False if it never returns.
bool Executor::ContractCall::chooseResult() {
  IntervalSet All = Footprint ? IntervalSet() : Interval();
  IntervalSet WithoutFailure = All;
  for (const Effect &One :
       Footprint ? ArrayRef<Effect>(Footprint->Effects) : ArrayRef<Effect>()) {
    if (One.Kind != Effect::Exit::Ok || !admitsArguments(One))
      continue;
    IntervalSet Own = One.At.Path.valuesOf(Footprint->Terms, One.At.Slots[0]);
    All = All.unite(Own);
    if (!One.At.AllocationFailed)
      WithoutFailure = WithoutFailure.unite(Own);
  }
  if (All.empty())
    return false;
  Result = Caller.named(TermKind::Fresh, Call.Node, 0, Call.Type);
  // What changes none of its arguments mostly gives the same answer again.
  if (Called.Written == 0 && Callee != NoId && !Called.ReturnsOwned) {
    Result = {};
    for (Value Passed : Arguments)
      Result = Value::of(
          Terms.named(TermKind::Pure, Callee, Call.Type, Result, Passed));
    if (Arguments.empty())
      Result = Value::of(Terms.named(TermKind::Pure, Callee, Call.Type));
  }
  if (!(All == WithoutFailure))
    Caller.WithoutFailure[Result.Base] = WithoutFailure;
  return Path.Path.assume(Terms, Result, All, 0) != Assumption::Refuted;
}

/// Deals with the blocks that the argument leads to. False after an error.
bool Executor::ContractCall::passContents(size_t Index) {
  Address Start = Address::of(Arguments[Index]);
  const Argument &Passed = Site.Arguments[Index];
  for (const Cell &One : holdersBehind(Terms, Path, Arguments[Index], Passed)) {
    TermId Block = Terms.root(One.Held);
    if (!isHeld(Block))
      continue;
    auto Done = find_if(Called.Fields, [&](const FieldEffect &Field) {
      return Field.Argument == Index && One.Base == Start.Base &&
             One.Offset == Start.Bits + Field.BitOffset;
    });
    bool IsKnown = Done != Called.Fields.end();
    if (IsKnown && Done->MayRelease && !Done->Fills && !Called.ReturnsOwned) {
      if (!Caller.release(Path, One.Held, Path.find(Block)->Kind, Where))
        return false;
      Heap.store(Path, {One.Base, One.Offset}, One.Type, {});
      continue;
    }
    if (IsKnown && !Done->Fills) {
      Caller.noteOwning(Path, Block, Caller.Result.Released);
      Heap.markDeep(Path, Block, Object::Escaped);
      continue;
    }
    if (!IsKnown && all_of(Aim.Sites, [](const Suspect::Site &Filling) {
          return Filling.IsCertain;
        }))
      Caller.noteOwning(Path, Block, Caller.Result.Used);
    Origins Taken = Called.Kept | Called.Released |
                    (Site.IsResultIgnored ? 0 : Called.Returned);
    // The whole program has been searched for a release of a forgotten field.
    if (IsKnown ? Done->MayRelease
                : (Taken & contentsOf(Index)) != 0 &&
                      Aim.Kind != Suspect::Form::Forgotten) {
      Offered.push_back(Block);
      IsOfferedAsConstant = false;
    }
  }
  return true;
}

bool Executor::ContractCall::pass(size_t Index) {
  const Argument &Passed = Site.Arguments[Index];
  Value Pointer = Arguments[Index];
  TermId Root = Terms.root(Pointer);
  if (Root == NoTerm || (!Passed.IsPointer && !isHeld(Root)))
    return true;
  if (!passContents(Index))
    return false;
  // With further arguments, it may first take the block out of a container.
  if (Called.destroys(Index) && Caller.Options.IsProbe && Arguments.size() > 1)
    Heap.markDeep(Path, Root, Object::Escaped);
  if (Called.destroys(Index) && Pointer == Value::of(Root))
    return Caller.release(Path, Pointer,
                          isHeld(Root) ? Path.find(Root)->Kind : Family::Memory,
                          Where);
  if (Path.has(Root, Object::Released) && Path.has(Root, Object::Owned))
    return Caller.require(Path, Pointer, Need::NotStale, Where);
  size_t Position = Passed.IsVariadic ? LastArgument : Index;
  bool IsReturned = (Called.Returned & pointeeOf(Position)) != 0 &&
                    !Site.IsResultIgnored && Call.Type.isPointer();
  // Nobody can free a block by text from the middle of it.
  bool IsInnerText = Passed.IsText && Passed.Access == Argument::Use::Read &&
                     Pointer.Base == Root && Pointer.Offset != 0;
  bool MayTake = !IsInnerText && !isFormatted(Site, Passed) &&
                 (Called.mayTake(Position) || IsReturned);
  Caller.noteOwning(Path, Root, Caller.Result.Used);
  // As realloc does, it makes its result of the block.
  if (MayTake && Called.ReturnsOwned && Passed.Access != Argument::Use::Read) {
    Heap.markDeep(Path, Root, Object::Escaped);
  } else if (MayTake && isHeld(Root)) {
    Offered.push_back(Root);
    IsOfferedAsConstant &= Passed.Access == Argument::Use::Read;
  } else if (MayTake) {
    Heap.exposeBlurred(Path, Pointer);
  }
  return true;
}

/// The cells that hold blocks stay, since the contract has dealt with those.
void Executor::ContractCall::forgetWrites(size_t Index) {
  const Argument &Passed = Site.Arguments[Index];
  size_t Position = Passed.IsVariadic ? LastArgument : Index;
  TermId Root = Terms.root(Arguments[Index]);
  bool MayWrite = Passed.IsVariadic
                      ? !isFormatted(Site, Passed)
                      : (Called.Written &
                         (pointeeOf(Position) | contentsOf(Position))) != 0;
  if (Root == NoTerm || !MayWrite || Passed.Access < Argument::Use::WriteText)
    return;
  SmallVector<Cell, 2> Holders =
      holdersBehind(Terms, Path, Value::of(Root), {});
  for (const Cell &One : Path.Cells)
    if (const Object *Known = Path.find(Terms.root(One.Held));
        Known && Known->isHeld() && Heap.descendsFrom(One.Root, Root))
      Holders.push_back(One);
  erase_if(Path.Cells,
           [&](const Cell &One) { return is_contained(Holders, One); });
  Heap.havoc(
      Path, Root,
      Caller.named(TermKind::Fresh, Call.Node, -1, Scalar::pointer()).Base);
  for (const Cell &One : Holders)
    Path.put(One);
}

Value Executor::ContractCall::acquire(State &In, bool IsIndirect) {
  Value Block =
      Caller.named(TermKind::Resource, Call.Node, 0, Scalar::pointer());
  Object &New = In.object(Block.Base);
  New.Flags = Object::Owned;
  Cause Acquired = Where;
  Acquired.IsIndirect = IsIndirect;
  for (const Effect &One :
       Footprint ? ArrayRef<Effect>(Footprint->Effects) : ArrayRef<Effect>())
    if (const Object *Made = One.At.find(One.At.Slots[0].Base);
        !IsIndirect && Made && Made->has(Object::Owned)) {
      New.Kind = Made->Kind;
      Acquired.Inner = Footprint->Causes[Made->Acquisition].Where.get();
    }
  New.Acquisition = Caller.Log.add(Acquired);
  Heap.overwriteData(In, Address::of(Block), UnboundedBits,
                     Address::of(Caller.named(TermKind::Fresh, Call.Node, -2,
                                              Scalar::pointer())));
  return Block;
}

/// The results with which the caller has the block after this call.
IntervalSet Executor::ContractCall::owningResults(Event::Form Kind) {
  bool Tells = !Site.IsResultIgnored;
  bool IsCertain =
      Kind == Event::Form::Filled && !Tells && Aim.siteAt(Call.Node)->IsCertain;
  if (Caller.Options.IsProbe) {
    Caller.Result.HasAssumed |= !IsCertain;
    Caller.Log.record(Path, Kind, Call.Node, Tells ? Result.Base : NoTerm);
  }
  if (Caller.Options.IsProbe || IsCertain)
    return Interval();
  // It may tell through an argument whether it has taken the block.
  if (Kind == Event::Form::Offered &&
      any_of(Site.Arguments, [](const Argument &One) {
        return One.IsLength && One.Access == Argument::Use::Write;
      }))
    return {};
  auto Shown = Aim.Owning.find(Call.Node);
  if (Shown == Aim.Owning.end())
    return {};
  // A callee that may release a buffer does so when it fails.
  if (Tells && any_of(Called.Fields,
                      [](const FieldEffect &One) { return One.MayRelease; }))
    return Shown->second.intersect(IntervalSet::point(0));
  if (Kind == Event::Form::Filled)
    return Shown->second;
  // Who leaves a block with its caller when it succeeds does when it fails.
  if (Shown->second.contains(Call.Type.isPointer() ? MaxValue : 0) &&
      IsOfferedAsConstant)
    return Interval();
  return Call.Type.isPointer() ? Shown->second
                               : Shown->second.unite(Interval{MinValue, -1});
}

/// Leaves the path those results and \p Other the rest, if it has any.
bool Executor::ContractCall::part(const IntervalSet &Owning, State &Other) {
  Other = Path;
  return Other.Path.assume(Terms, Result, Owning.complement(),
                           Caller.Log.Clock) != Assumption::Refuted;
}

void Executor::ContractCall::returnBlock(States &Out) {
  IntervalSet Values = Path.Path.valuesOf(Terms, Result);
  if (Values.contains(0)) {
    State &Failed = Out.emplace_back(Path);
    ++Failed.Failures;
    auto Known = Caller.WithoutFailure.find(Result.Base);
    Failed.AllocationFailed |=
        Known != Caller.WithoutFailure.end() && !Known->second.contains(0);
    Failed.Slots[Call.Result] = {};
  }
  if (Values == IntervalSet::point(0))
    return;
  Path.Slots[Call.Result] = acquire(Path, false);
  Out.push_back(std::move(Path));
}

void Executor::ContractCall::fill(const Suspect::Site &Filling, States &Out) {
  Value Holder = Arguments[Filling.Argument];
  IntervalSet Owning = owningResults(Event::Form::Filled);
  if (Holder.isConstant() ||
      !holdersBehind(Terms, Path, Holder, Site.Arguments[Filling.Argument])
           .empty())
    return Out.push_back(std::move(Path));
  if (State Empty; part(Owning, Empty)) {
    Empty.Failures += !Owning.empty();
    Out.push_back(std::move(Empty));
  }
  if (Path.Path.assume(Terms, Result, Owning, Caller.Log.Clock) ==
      Assumption::Refuted)
    return;
  for (const FieldEffect &Done : Called.Fields)
    if (Done.Argument == Filling.Argument &&
        Done.BitOffset == Filling.BitOffset &&
        Done.Condition < Arguments.size() &&
        Path.Path.assumeTruth(Terms, Arguments[Done.Condition], true, 0) ==
            Assumption::Refuted)
      return;
  Heap.store(Path, Address::of(Holder, Filling.BitOffset), Scalar::pointer(),
             acquire(Path, true));
  Out.push_back(std::move(Path));
}

void Executor::ContractCall::run(States &Out) {
  if (!chooseResult())
    return Caller.end(std::move(Path), Outcome::Form::Abort, Call.Node);
  for (size_t Index = 0; Index < Arguments.size(); ++Index)
    if (!pass(Index))
      return;
  for (size_t Index = 0; Index < Arguments.size(); ++Index)
    forgetWrites(Index);
  // A global in focus has a setter, which is this function.
  if (Aim.Holder.Global == NoId &&
      (!Footprint || any_of(Footprint->Effects, [](const Effect &One) {
        return One.At.ChangedGlobals;
      })))
    Heap.havocGlobals(Path);
  Path.Slots[Call.Result] = Result;
  Path.DidOutput |=
      Footprint && any_of(Footprint->Effects,
                          [](const Effect &One) { return One.At.DidOutput; });

  if (!Offered.empty()) {
    IntervalSet Owning = owningResults(Event::Form::Offered);
    if (State Taken; part(Owning, Taken)) {
      for (TermId Block : Offered)
        Heap.markDeep(Taken, Block, Object::Escaped);
      Out.push_back(std::move(Taken));
    }
    if (Path.Path.assume(Terms, Result, Owning, Caller.Log.Clock) ==
        Assumption::Refuted)
      return;
  }
  const Suspect::Site *Own =
      Aim.isInherited() ? nullptr : Aim.siteAt(Call.Node);
  if (Own && Aim.Kind == Suspect::Form::Filled &&
      Own->Argument < Arguments.size())
    return fill(*Own, Out);
  if (Own && Aim.Kind == Suspect::Form::Returned && Called.ReturnsOwned &&
      Call.Type.isPointer())
    return returnBlock(Out);
  Out.push_back(std::move(Path));
}

/// An exact summary tells more than a contract, but what it acquires is of no
/// use unless that concerns the block in focus.
bool Executor::needsContract(const State &Path, const Instruction &Next,
                             ProcedureId Callee, ArrayRef<Value> Arguments) {
  if (Callee != NoId && !Linked.definition(Callee))
    return Options.HasOverrides &&
           Callees.contractOf(Callee, Next.Node).ReturnsOwned;
  const Summary *Footprint = Callee == NoId ? nullptr : Callees.find(Callee);
  if (!Footprint || !(Linked.isModel(Callee) || isExact(*Footprint)))
    return true;
  // What a contract has filled has no counts for a summary to go by.
  if (Options.Aim->Kind == Suspect::Form::Filled && !Linked.isModel(Callee) &&
      any_of(
          Callees.contractOf(Callee, Next.Node).Fields,
          [](const FieldEffect &One) { return One.MayRelease && !One.Fills; }))
    return true;
  if (none_of(Footprint->Effects, [](const Effect &One) {
        return any_of(One.At.Objects, [](const Object &Known) {
          return Known.has(Object::Owned);
        });
      }))
    return false;
  const CallSite &Site = Code.Calls[Next.Ref];
  for (auto [Pointer, Passed] : zip(Arguments, Site.Arguments))
    if (const Object *Known = Path.find(Terms.root(Pointer));
        (Known && Known->isHeld()) ||
        !holdersBehind(Terms, Path, Pointer, Passed).empty())
      return !Linked.isModel(Callee);
  return Options.Aim->isInherited() || !Options.Aim->siteAt(Next.Node);
}

void Executor::callByContract(State Path, const Instruction &Next,
                              ProcedureId Callee, ArrayRef<Value> Arguments,
                              States &Out) {
  ContractCall(*this, std::move(Path), Next, Callee, Arguments).run(Out);
}

} // namespace heapmend

// With which results of a call by contract its caller has the block in focus.

#include "Pulse/Execution/ContractCall.h"

using namespace llvm;

namespace heapmend {

Executor::ContractCall::Answers Executor::ContractCall::answers() const {
  if (!Footprint || Site.IsResultIgnored)
    return {};
  auto IsOffered = [&](TermId Id) {
    const Term &Of = Footprint->Terms[Footprint->Terms[Id].Root];
    return Of.Kind == TermKind::Parameter &&
           size_t(Of.Data) < Arguments.size() &&
           is_contained(Offered, Arguments[Of.Data].Base);
  };
  IntervalSet Stores;
  IntervalSet MayTake;
  IntervalSet MayLeave;
  IntervalSet Fails;
  for (const Effect &One : Footprint->Effects) {
    if (One.Kind != Effect::Exit::Ok)
      continue;
    IntervalSet Own = One.At.Path.valuesOf(Footprint->Terms, One.At.Slots[0]);
    auto Add = [&](IntervalSet &To) { To = To.unite(Own); };
    bool IsStored = any_of(One.At.Cells, [&](const Cell &Kept) {
      return Kept.Kind == Cell::Form::Scalar && IsOffered(Kept.Held.Base);
    });
    Add(IsStored ? Stores : MayLeave);
    if (IsStored || any_of(One.At.Objects, [&](const Object &Known) {
          return IsOffered(Known.Root) &&
                 Known.hasAny(Object::GivenUp | Object::Released |
                              Object::Disowned);
        }))
      Add(MayTake);
    else if (One.At.MayLackMemory && Own.isPoint())
      Add(Fails);
  }
  // A callee that stores it whatever happens may only be showing it around.
  if (MayLeave.empty() || MayTake.empty())
    return {};
  return {Stores.intersect(MayLeave.complement()),
          Fails.intersect(MayTake.complement())};
}

Value Executor::ContractCall::acquire(State &In, bool IsIndirect) {
  Value Block =
      Caller.named(TermKind::Resource, Call.Node, 0, Scalar::pointer());
  Object &New = In.object(Block.Base);
  New.Flags = Object::Owned | (Aim.NeedsWitness ? Object::Presumed : 0);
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
  Heap.havoc(
      In, Block.Base,
      Caller.named(TermKind::Fresh, Call.Node, -2, Scalar::pointer()).Base,
      mayTake());
  return Block;
}

/// The results with which the caller has the block after this call.
IntervalSet Executor::ContractCall::owningResults(Event::Form Kind) {
  bool Tells = !Site.IsResultIgnored;
  bool IsCertain =
      Kind == Event::Form::Filled &&
      (Aim.IsPresumed || (!Tells && Aim.siteAt(Call.Node)->IsCertain));
  if (Caller.Options.IsProbe) {
    Caller.Result.HasAssumed |= !IsCertain;
    Caller.Log.record(Path, Kind, Call.Node, Tells ? Result.Base : NoTerm);
  }
  if (Caller.Options.IsProbe || IsCertain)
    return Interval();
  auto Shown = Aim.Owning.find(Call.Node);
  if (Shown == Aim.Owning.end())
    return {};
  const Suspect::Site *Own = Aim.siteAt(Call.Node);
  bool MayRelease = false;
  for (const FieldEffect &One : Called.Fields) {
    if (Kind == Event::Form::Filled && One.Argument != Own->Argument)
      continue;
    if (Kind == Event::Form::Filled && One.BitOffset == Own->BitOffset &&
        One.OutlastsFailure)
      return Interval();
    MayRelease |= One.MayRelease;
  }
  // A callee that may release a buffer does so when it fails.
  if (Tells && MayRelease)
    return Shown->second.intersect(Shown->second.contains(0) ||
                                           Kind == Event::Form::Offered
                                       ? Interval{0, 0}
                                       : Interval{1, MaxValue});
  if (Kind == Event::Form::Filled)
    return Shown->second;
  // Who leaves a block with its caller when it succeeds does when it fails.
  if (Shown->second.contains(Call.Type.isPointer() ? MaxValue : 0) &&
      IsOfferedAsConstant)
    return Interval();
  return !Call.Type.isSigned() || Shown->second.hull().Low < 0
             ? Shown->second
             : Shown->second.unite(Interval{MinValue, -1});
}

/// Leaves the path those results and \p Other the rest, if it has any.
bool Executor::ContractCall::part(const IntervalSet &Owning, State &Other) {
  Other = Path;
  return Other.Path.assume(Terms, Result, Owning.complement(),
                           Caller.Log.Clock) != Narrowing::Refuted;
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

/// From here on the variables that have the object stand for the new reference.
void Executor::ContractCall::hold(Value Object, States &Out) {
  if (!Object.isConstant() && !isHeld(Terms.root(Object)) &&
      Path.Path.assumeTruth(Terms, Object, true, 0) != Narrowing::Refuted)
    std::replace(Path.Slots.begin(), Path.Slots.end(), Object,
                 acquire(Path, false));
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
      Narrowing::Refuted)
    return;
  for (const FieldEffect &Done : Called.Fields)
    if (Done.Argument == Filling.Argument &&
        Done.BitOffset == Filling.BitOffset &&
        Done.Condition < Arguments.size() &&
        Path.Path.assumeTruth(Terms, Arguments[Done.Condition], true, 0) ==
            Narrowing::Refuted)
      return;
  Heap.store(Path, Address::of(Holder, Filling.BitOffset), Heap.Pointer,
             acquire(Path, true));
  Out.push_back(std::move(Path));
}

/// Leaves the path those results with which the blocks on offer stay the
/// caller's. False if there are none.
bool Executor::ContractCall::offer(States &Out) {
  Answers Said = answers();
  IntervalSet Stored = Said.Taken;
  IntervalSet Owning = owningResults(Event::Form::Offered);
  // It may tell through an argument whether it has taken the block. And a field
  // that is left behind has most likely been handed on.
  if (!Caller.Options.IsProbe &&
      (Aim.Kind == Suspect::Form::Forgotten ||
       any_of(Site.Arguments, [](const Argument &One) {
         return One.IsLength && One.Access == Argument::Use::Write;
       })))
    Said = {Interval(), {}};
  Owning = Owning.intersect(Said.Taken.complement());
  bool NeedsFailure = Owning.empty();
  if (NeedsFailure)
    Owning = Said.Refused;
  // A path that merged with one from another call would forget the result.
  if (Caller.Options.IsProbe && !Aim.isInherited() && !Site.IsResultIgnored)
    for (TermId Block : Offered)
      Path.object(Block).Declined = Call.Node;
  if (State Taken; part(Owning, Taken)) {
    bool IsStored = Stored.includes(Taken.Path.valuesOf(Terms, Result));
    for (TermId Block : Offered)
      Heap.markDeep(Taken, Block, IsStored ? Marking::escape() : mayTake());
    Out.push_back(std::move(Taken));
  }
  Path.AllocationFailed |= NeedsFailure;
  return Path.Path.assume(Terms, Result, Owning, Caller.Log.Clock) !=
         Narrowing::Refuted;
}

} // namespace heapmend

#include "Pulse/Execution/ContractCall.h"

using namespace llvm;

namespace heapmend {

namespace {

/// A summary with more would part paths over the callee's own affairs.
constexpr size_t MaxEffectsInFocus = 4;

bool isExact(const Summary &Of) {
  return Of.Effects.size() <= MaxEffectsInFocus &&
         none_of(Of.Effects, [](const Effect &One) {
           return One.At.IsInexact || !One.At.Assumed.empty() ||
                  One.At.CalledUnknown ||
                  any_of(One.At.Objects, [](const Object &Known) {
                    return Known.Epoch != NoTerm ||
                           Known.hasAny(Object::GivenUp | Object::Blurred);
                  });
         });
}

} // namespace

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
  return Path.Path.assume(Terms, Result, All, 0) != Narrowing::Refuted;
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

  if (!Offered.empty() && !offer(Out))
    return;
  const Suspect::Site *Own =
      Aim.isInherited() ? nullptr : Aim.siteAt(Call.Node);
  if (Own && Aim.Kind == Suspect::Form::Filled &&
      Own->Argument < Arguments.size())
    return fill(*Own, Out);
  if (Own && Aim.IsReference && Own->Argument < Arguments.size())
    return hold(Arguments[Own->Argument], Out);
  if (Own && Aim.Kind == Suspect::Form::Returned && Call.Type.isPointer() &&
      (Called.ReturnsOwned || Callee == NoId || !Caller.Linked.isModel(Callee)))
    return returnBlock(Out);
  Out.push_back(std::move(Path));
}

/// An exact summary tells more than a contract, but what it acquires is of no
/// use unless that concerns the block in focus.
bool Executor::needsContract(const State &Path, const Instruction &Next,
                             ProcedureId Callee, ArrayRef<Value> Arguments) {
  if (Options.Aim->IsPresumed && Options.Aim->Kind <= Suspect::Form::Filled &&
      Options.Aim->siteAt(Next.Node) &&
      (Callee == NoId || !Linked.isModel(Callee)))
    return true;
  if (Options.Aim->Kind == Suspect::Form::Filled && Options.Aim->NeedsWitness &&
      Options.Aim->siteAt(Next.Node) && !Linked.definition(Callee) &&
      Facts.contractOf(Callee) == NoId)
    return true;
  if (Callee != NoId && !Linked.definition(Callee))
    return Options.HasOverrides &&
           Callees.contractOf(Callee, Next.Node).ReturnsOwned;
  const Summary *Footprint = Callee == NoId ? nullptr : Callees.find(Callee);
  if (!Footprint || !(Linked.isModel(Callee) || isExact(*Footprint)) ||
      (Options.Aim->IsReference && !Linked.isModel(Callee)))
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
  // No contract tells that a standard descriptor is closed, as fcntl may.
  if (Linked.isModel(Callee) &&
      any_of(Footprint->Effects,
             [](const Effect &One) { return One.At.HasVacancy; }))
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

// Which of a callee's nulls a caller has to expect.
//
// An allocator can fail whenever it is called. A getter gives null only for
// some states of its object, which the program mostly knows not to hold.

#include "Pulse/Execution/Application.h"

using namespace llvm;

namespace heapmend {

static bool isOfArguments(const TermTable &Terms, TermId Id) {
  const Term &Of = Terms[Id];
  return Id == NoTerm || Of.Kind == TermKind::Parameter ||
         (Of.isArithmetic() && isOfArguments(Terms, Of.Left.Base) &&
          isOfArguments(Terms, Of.Right.Base));
}

/// A getter that takes a key too has something to allocate for each new key,
/// whatever the state of its object.
bool Executor::Application::failsToInsert(const Effect &Taken) const {
  return Footprint.IsGetter && Arguments.size() > 1 && Taken.At.MayLackMemory &&
         Taken.At.Slots[0].isZero();
}

/// A failure needs no particular input, unless there are inputs for which the
/// callee never gives null: a size that is not 0, or a field that is set.
void Executor::Application::weighFailure(Cause &Origin, const Effect &Taken) {
  const TermTable &Theirs = Footprint.Terms;
  // An entry to the program gets its arguments in any state, until it sets
  // them.
  if (Footprint.IsGetter && !Caller.Options.IsClosed && Arguments.size() == 1 &&
      Terms[Arguments[0].Base].Kind == TermKind::Parameter &&
      Arguments[0].Offset == 0 &&
      all_of(Before.cellsOf(Arguments[0].Base), [&](const Cell &One) {
        return Caller.GetterTimes.contains(One.WrittenAt);
      }))
    return;
  bool WasConditional =
      Footprint.Causes[Taken.At.Slots[0].Origin].IsConditional;
  bool IsLazy = Footprint.IsGetter && !failsToInsert(Taken);
  if (Taken.At.IsInexact && (IsLazy || WasConditional))
    Origin.Assumed |= FindingRule::LazyGetter;
  Taken.At.Path.forEachSubject([&](const Fact &First, const IntervalSet &Set) {
    if (First.DecidedAt == 0 || !Theirs[First.Subject].has(Term::Input) ||
        !(IsLazy || isOfArguments(Theirs, First.Subject)))
      return;
    bool CanBeAvoided = false;
    for (const Effect *Other : Possible) {
      if (Other->Kind != Effect::Exit::Ok ||
          Set.includes(
              Other->At.Path.valuesOf(Theirs, Value::of(First.Subject))))
        continue;
      if (Other->At.Slots[0].isZero())
        return;
      CanBeAvoided = true;
    }
    auto [Ours, Allowed] = condition(First.Subject, Set);
    if (!CanBeAvoided || Allowed.includes(Before.Path.valuesOf(Terms, Ours)))
      return;
    if (Terms[Ours.Base].Flags == Term::Input)
      Origin.IsConditional = true;
    else
      Origin.Assumed |= FindingRule::LazyGetter;
  });
}

/// Whether the status of a failure goes into the `...` of a callee that reads
/// those itself. Its summary knows nothing of them, so it may be an assertion.
bool Executor::Application::mayAssertSuccess() const {
  const CallSite &Site = Caller.Code.Calls[Call.Ref];
  return any_of(zip(Site.Arguments, Arguments),
                [&](auto Passed) {
                  auto [Declared, Status] = Passed;
                  return Declared.IsVariadic && !Declared.IsPointer &&
                         !isFormatted(Site, Declared) &&
                         Log.cause(Status.Origin).IsFailure;
                }) &&
         none_of(Possible, [](const Effect *One) {
           return One->Kind == Effect::Exit::Ok && One->At.Assumed.empty();
         });
}

/// A look-up may answer through an out-parameter, and leave that null when it
/// misses. Whoever ignores its result knows that it will hit.
void Executor::Application::excuseMisses(State &After, const Effect &Taken) {
  if (!(IsUndecided || Taken.At.IsInexact) || Taken.At.Failures != 0 ||
      !Caller.Code.Calls[Call.Ref].IsResultIgnored)
    return;
  const TermTable &Theirs = Footprint.Terms;
  for (const Effect *Other : Possible)
    for (const Cell &Hit : Other->At.Cells) {
      if (Theirs[Hit.Base].Kind != TermKind::Parameter ||
          !Hit.Type.isPointer() || Hit.Held.isConstant() || Other == &Taken ||
          Theirs[Theirs.root(Hit.Held)].Kind == TermKind::Resource)
        continue;
      Address Out = Address::of(evaluate(Hit.Base), Hit.Offset);
      for (Cell &Own : After.Cells)
        if (Own.Base == Out.Base && Own.Offset == Out.Bits &&
            Own.Held.isZero() && Own.Held.Origin != 0 &&
            Terms[Own.Root].Kind == TermKind::Local) {
          Cause Miss = Log.cause(Own.Held.Origin);
          Miss.Assumed |= FindingRule::LookUpMiss;
          Own.Held.Origin = Log.add(Miss);
        }
    }
}

/// Names the callee and its first arguments.
TermId Executor::Application::question() {
  return Terms.named(TermKind::Pure, Callee, Scalar::pointer(),
                     Arguments.empty() ? Value() : Arguments[0],
                     Arguments.size() < 2 ? Value() : Arguments[1]);
}

/// Whether the same getter has given this path a pointer before.
bool Executor::Application::wasAnswered() {
  return Footprint.IsGetter &&
         Log.hasEvent(Before, Event::Form::Answered, question());
}

void Executor::Application::noteAnswer(State &After) {
  if (!Footprint.IsGetter)
    return;
  Caller.GetterTimes.insert(Log.Clock);
  if (!After.Slots[Call.Result].isConstant())
    Log.record(After, Event::Form::Answered, Call.Node, question());
}

Value Executor::Application::imported(const State &After, const Effect &Taken,
                                      const Value &Theirs) {
  Value Ours = evaluate(Theirs);
  bool IsResult = &Theirs == Taken.At.Slots.data();
  bool TellsFailure = IsResult && Theirs.isConstant() && Taken.At.SawFailure;
  if (Theirs.Origin == 0 && !TellsFailure)
    return Ours;
  Cause Origin = causeOf(After, Theirs.Origin);
  Origin.IsIndirect = !IsResult;
  Origin.IsFailure |= TellsFailure;
  bool GivesNull = IsResult && Theirs.isZero();
  if (Origin.IsFailure) {
    if (!Footprint.Causes[Theirs.Origin].IsFailure)
      Origin.Assumed = {};
    if (Taken.At.Failures == 0)
      Origin.Assumed |= Assumed;
    Origin.IsConditional = false;
    // What tells of a failure in memory, such as a count, may be lost in a
    // join.
    if (!IsResult && Taken.At.IsInexact)
      Origin.Assumed |= FindingRule::JoinedPaths;
    if (GivesNull)
      weighFailure(Origin, Taken);
  } else {
    bool IsGuessed = !Assumed.empty() || Taken.At.IsInexact;
    if (IsGuessed && !IsResult)
      Origin.Assumed |= FindingRule::JoinedPaths;
    else if (IsGuessed || (IsUndecided && !IsConditional) ||
             Caller.Linked.isModel(Callee))
      Origin.Assumed |= FindingRule::LookUpMiss;
    Origin.IsConditional |= Footprint.Causes[Theirs.Origin].IsConditional;
    if (GivesNull)
      weighMiss(Origin);
  }
  // Nothing here shows that this call is the first.
  if (GivesNull && failsOnFirstUse(Footprint, Taken)) {
    Origin.Assumed =
        Origin.IsFailure ? FindingRule::FirstUse : FindingRule::LookUpMiss;
    Origin.IsConditional = false;
  } else if (GivesNull && wasAnswered()) {
    Origin.Assumed |= FindingRule::RepeatedGetter;
  }
  Ours.Origin = Log.add(Origin);
  return Ours;
}

} // namespace heapmend

#include "Pulse/Execution/Application.h"

using namespace llvm;

namespace heapmend {

Value Executor::Application::evaluate(TermId Theirs) {
  if (Theirs != NoTerm && !IsEvaluated[Theirs]) {
    Values[Theirs] = evaluateOnce(Theirs);
    IsEvaluated[Theirs] = true;
  }
  return Values[Theirs];
}

Value Executor::Application::evaluateOnce(TermId Theirs) {
  const Term &Of = Footprint.Terms[Theirs];
  auto Named = [&](TermKind Kind) {
    return Caller.named(Kind, Call.Node, Theirs, Of.Type);
  };
  if (Of.Kind == TermKind::Parameter)
    return static_cast<size_t>(Of.Data) < Arguments.size()
               ? Arguments[Of.Data]
               : Named(TermKind::Forgotten);
  if (Of.Kind < TermKind::Site)
    return Value::of(Terms.intern(Of));
  if (!Of.hasOperands())
    return Named(Of.Kind);

  Value Left = evaluate(Of.Left);
  Value Right = evaluate(Of.Right);
  switch (Of.Kind) {
  case TermKind::Version:
    return Left.isConstant()
               ? Left
               : Value::of(Terms.named(TermKind::Version, 0, Scalar::pointer(),
                                       Value::of(Left.Base), Right),
                           Left.Offset);
  case TermKind::Content:
    return Left.isConstant() ? Named(TermKind::Fresh)
                             : Heap.load(Before, Address::of(Left, Of.Data),
                                         Of.Type, Aliased);
  case TermKind::Pure:
    return Caller.pureResult(Before, Call.Node, Theirs, Of.Data, Of.Type, Left,
                             Right);
  case TermKind::Index:
    return Terms.rebuild(Of, Left, Before.Path.resolve(Terms, Right));
  default:
    return Terms.rebuild(Of, Before.Path.resolve(Terms, Left),
                         Before.Path.resolve(Terms, Right));
  }
}

Cause Executor::Application::causeOf(const State &After, CauseId Theirs) const {
  const SummaryCause &Inner = Footprint.Causes[Theirs];
  Cause Here = Caller.causeAt(After, Call.Node);
  Here.History = Before.History;
  ProcedureId Named = Caller.Code.Calls[Call.Ref].Named;
  Here.Callee = Named == NoId ? Callee : Named;
  Here.Inner = Inner.Where.get();
  Here.IsFailure = Inner.IsFailure;
  Here.Assumed = Inner.Assumed;
  Here.IsMove = Inner.IsMove;
  Here.IsConditional =
      IsConditional && (!Inner.IsCertain || Inner.IsConditional);
  return Here;
}

/// The fact in the caller's terms, and in the form that its own comparisons
/// would have.
std::pair<Value, IntervalSet>
Executor::Application::condition(TermId Subject, IntervalSet Allowed) {
  const Term &Theirs = Footprint.Terms[Subject];
  if (Theirs.Kind != TermKind::Difference)
    return {evaluate(Subject), std::move(Allowed)};
  Value Left = Before.Path.resolve(Terms, evaluate(Theirs.Left));
  Value Right = Before.Path.resolve(Terms, evaluate(Theirs.Right));
  if (!Left.isConstant() && !Right.isConstant() &&
      Terms.areDistinctObjects(Left, Right))
    Allowed = Allowed.intersect(IntervalSet::point(0).complement());
  if (Left.Base >= Right.Base)
    return {Terms.rebuild(Theirs, Left, Right), std::move(Allowed)};
  IntervalSet Negated;
  auto Negate = [](int64_t Bound) {
    return Bound == MinValue ? MaxValue : Bound == MaxValue ? MinValue : -Bound;
  };
  for (Interval Part : Allowed)
    Negated = Negated.unite(Interval{Negate(Part.High), Negate(Part.Low)});
  return {Terms.rebuild(Theirs, /*Left=*/Right, /*Right=*/Left), Negated};
}

/// Whether the object hangs off another file's static, and the caller has
/// nothing there. It is that file's own business, and would keep the caller's
/// states from merging.
bool Executor::Application::isPrivateToCallee(TermId Root) const {
  TermId Start = Root;
  while (Terms[Start].hasOperands())
    Start = Terms[Start].Left.Base;
  if (Terms[Start].Kind != TermKind::Global || Caller.Options.Unit == NoId)
    return false;
  auto Id = static_cast<GlobalId>(Terms[Start].Data);
  return Caller.Linked.globals()[Id].Unit != Caller.Options.Unit &&
         Caller.Linked.global(Id).has(Global::Static) &&
         Before.cellsOf(Root).empty();
}

bool Executor::Application::isPossible(const Effect &Taken) {
  bool Holds = true;
  Taken.At.Path.forEachSubject([&](const Fact &First, const IntervalSet &Set) {
    if (!Holds || First.DecidedAt == 0)
      return;
    auto [Ours, Allowed] = condition(First.Subject, Set);
    Holds = !Before.Path.valuesOf(Terms, Ours).intersect(Allowed).empty();
  });
  return Holds;
}

/// The callee's time of the first access that will fail, or NoId.
uint32_t Executor::Application::firstInvalidAccess(const Effect &Taken) {
  uint32_t First = NoId;
  for (const Object &Theirs : Taken.At.Objects) {
    if (Theirs.has(Object::Owned) ||
        (Theirs.Needed < Need::NotStale && !Theirs.has(Object::Released)))
      continue;
    Value Ours = evaluate(Theirs.Root);
    if (Ours.isConstant() ? Theirs.Needed == Need::Valid
                          : Before.has(Terms.root(Ours), Object::Released))
      First = std::min(
          First,
          Footprint.Causes[Theirs.Access ? Theirs.Access : Theirs.Release]
              .Time);
  }
  return First;
}

bool Executor::Application::assumePrecondition(State &After,
                                               const Effect &Taken) {
  uint32_t FailsAt = firstInvalidAccess(Taken);
  bool Holds = true;
  IsConditional = IsUndecided = RestsOnVague = IsUncertain = RestsOnOthers =
      false;
  Taken.At.Path.forEachSubject([&](const Fact &First, const IntervalSet &Set) {
    if (!Holds)
      return;
    auto [Ours, Allowed] = condition(First.Subject, Set);
    bool IsDecision = First.DecidedAt != 0 && First.DecidedAt < FailsAt;
    Narrowing Made =
        After.Path.assume(Terms, Ours, Allowed, IsDecision ? Log.Clock : 0);
    Holds = Made != Narrowing::Refuted;
    if (Made != Narrowing::Added || !IsDecision ||
        !Footprint.Terms[First.Subject].has(Term::Input))
      return;
    // That there is something to release is no condition of releasing it.
    if (Taken.At.has(First.Subject, Object::Released))
      return;
    // Nor is it one of a stale pointer's misuse that the others are not null.
    if (Taken.Kind == Effect::Exit::LatentError && isStale(Taken.Error) &&
        Footprint.Terms[First.Subject].Type.isPointer() && !Set.contains(0))
      return;
    IsUndecided = true;
    RestsOnOthers |= Terms[Ours.Base].Flags != Term::Input;
    IsUncertain |= Terms[Ours.Base].has(Term::Shared);
    RestsOnVague |= Before.Path.isVague(Terms, Ours) ||
                    Before.Path.needsCounterToWrap(Terms, Ours, Allowed);
    IsConditional |=
        Terms[Ours.Base].has(Term::Input) || Terms[Ours.Base].has(Term::Shared);
  });
  for (TermId Subject : Taken.At.Path.blurred())
    if (Value Ours = evaluate(Subject);
        !Ours.isConstant() && Footprint.Effects.size() > 1)
      After.Path.blur(Ours.Base);
  return Holds;
}

bool Executor::Application::checkAccesses(State &After, const Effect &Taken) {
  SmallVector<const Object *, 8> Used;
  for (const Object &Theirs : Taken.At.Objects)
    if (!Theirs.has(Object::Owned) && Theirs.Needed != Need::None)
      Used.push_back(&Theirs);
  llvm::stable_sort(Used, [&](const Object *A, const Object *B) {
    return Footprint.Causes[A->Access].Time < Footprint.Causes[B->Access].Time;
  });
  return all_of(Used, [&](const Object *Theirs) {
    Value Ours = evaluate(Theirs->Root);
    if (isPrivateToCallee(Terms.root(Ours)))
      return true;
    // A destructor looks into the object before it frees it again.
    if (Theirs->has(Object::Released) &&
        After.has(Terms.root(Ours), Object::Released))
      return Caller.Options.ToleratesStale ||
             Caller.release(After, Ours, Theirs->Kind,
                            releaseOf(After, Taken, *Theirs));
    Need Wanted = Theirs->Needed;
    bool IsUnchecked = Theirs->has(Object::Unchecked);
    if (Wanted == Need::NotStale && IsUnchecked && Ours.isConstant())
      Wanted = Need::MaybeValid;
    // The paths that were joined have each tested it first.
    if (Wanted == Need::MaybeValid && !IsUnchecked && Ours.isConstant())
      return true;
    Cause Access = causeOf(After, Theirs->Access);
    if (isGuessed(Taken) && any_of(Possible, [&](const Effect *Other) {
          return Other->Kind == Effect::Exit::Ok &&
                 !Other->At.dereferences(Theirs->Root);
        }))
      Access.Assumed |= FindingRule::JoinedPaths;
    if (Wanted == Need::Valid && IsUnchecked &&
        Footprint.Terms[Theirs->Root].Kind == TermKind::Parameter)
      Caller.reportUntested(Before, Ours, Access);
    if (!Caller.require(After, Ours, Wanted, Access))
      return false;
    // The effect's condition, which is assumed by now, was no test of ours.
    if (Object *Known = After.find(Terms.root(Ours));
        Known && IsUnchecked && !Known->has(Object::Owned) &&
        Before.Path.valuesOf(Terms, Value::of(Known->Root)).contains(0))
      Known->Flags |= Object::Unchecked;
    return true;
  });
}

/// Whether the input comes from an argument that no run of the callee can keep,
/// release, write or return. What its summary has lost track of is then of no
/// account.
bool Executor::Application::isOnlyRead(TermId Input) const {
  const TermTable &Theirs = Footprint.Terms;
  while (Theirs[Input].Kind == TermKind::Content ||
         Theirs[Input].Kind == TermKind::Version)
    Input = Theirs.root(Theirs[Input].Left);
  if (Theirs[Input].Kind != TermKind::Parameter ||
      !Theirs[Input].Type.isPointer() || Caller.Linked.isModel(Callee))
    return false;
  const Contract &Terms = Caller.Callees.contractOf(Callee, Call.Node);
  return ((Terms.Kept | Terms.Released | Terms.Written | Terms.Returned) &
          (pointeeOf(Theirs[Input].Data) | contentsOf(Theirs[Input].Data))) ==
         0;
}

void Executor::Application::write(State &After, const Effect &Taken) {
  for (const Object &Theirs : Taken.At.Objects) {
    TermId Root = Terms.root(evaluate(Theirs.Root));
    if (isPrivateToCallee(Root))
      continue;
    if (Theirs.has(Object::Claimed))
      Caller.claim(After, Root, causeOf(After, Theirs.Acquisition));
    if (Theirs.has(Object::Owned)) {
      Object &New = After.object(Root);
      New.Flags = Object::Owned;
      New.Assumed = {};
      Log.mark(New, Marking::of(Theirs));
      New.Kind = Theirs.Kind;
      if (Theirs.Kind == Family::Descriptor && Before.HasVacancy)
        Log.mark(New, Marking::excuse(FindingRule::StandardDescriptor));
      Cause Acquired = causeOf(After, Theirs.Acquisition);
      Acquired.IsIndirect =
          Theirs.Root != Footprint.Terms.root(Taken.At.Slots[0]);
      Acquired.IsConditional &= isOptional(Taken, Theirs.Root);
      // Which inputs lead to the block, or which status comes with it, is a
      // guess.
      Value Status = Taken.At.Slots[0];
      RuleSet Unsure = Taken.At.AssumedForSomeInputs;
      if (!Status.isConstant() &&
          !Footprint.Terms[Status.Base].has(Term::Chosen))
        Unsure |= Assumed;
      if (Acquired.IsIndirect && !Unsure.empty())
        Log.mark(New, Marking::blur(Unsure));
      // The object is there whichever way the callee took to return it.
      Acquired.Time += !Acquired.IsIndirect;
      New.Acquisition = Log.add(Acquired);
    } else if (Marking::of(Theirs).Flags != 0 && !isOnlyRead(Theirs.Root)) {
      Heap.markDeep(After, Root, Marking::of(Theirs));
      if (Theirs.hasAny(Object::GivenUp))
        Heap.exposeBlurred(After, Value::of(Root));
    }
    if (Theirs.has(Object::Copied)) {
      Heap.markHeld(After, Root, Marking::excuse(FindingRule::CopiedStruct));
      if (Heap.isTracked(Root))
        After.object(Root).Flags |= Object::Copied;
    }
    if (Theirs.Epoch != NoTerm && Terms[Root].Kind == TermKind::Content &&
        Terms[Terms[Root].Left.Base].Kind != TermKind::Parameter)
      After.BypassedAt = Caller.Log.Clock;
    if (Theirs.Epoch != NoTerm)
      Heap.havoc(After, Root, evaluate(Theirs.Epoch).Base,
                 Marking::excuse(Theirs.Assumed.empty()
                                     ? FindingRule::FarStore
                                     : Theirs.Assumed.Rules));
    if (Theirs.DataEpoch == NoTerm)
      continue;
    TermId Text = evaluate(Theirs.DataEpoch).Base;
    Heap.overwriteText(After, Root, Text, Theirs.HasNewNumbers);
    noteInput(Text, Taken);
  }
  if (Taken.At.ChangedGlobals)
    Heap.havocGlobals(After);

  SmallVector<TermId, 4> Kept;
  for (const Cell &One : Taken.At.Cells) {
    Address At = Address::of(evaluate(One.Base), One.Offset);
    if (isPrivateToCallee(Terms[At.Base].Root)) {
      // That file may be further up the stack.
      After.ChangedGlobals = true;
      if (One.Kind == Cell::Form::Scalar)
        Kept.push_back(Terms.root(evaluate(One.Held)));
    } else if (One.Kind == Cell::Form::Scalar) {
      Heap.store(After, At, One.Type, imported(After, Taken, One.Held));
    } else if (One.Kind == Cell::Form::Zero) {
      Heap.zero(After, At, One.Bits, imported(After, Taken, One.Held).Origin);
    } else {
      Address Source =
          Address::of(evaluate(One.Held.Base), One.Offset + One.Held.Offset);
      TermKind Kind = Footprint.Terms[One.Held.Base].Kind;
      if (Kind == TermKind::Fresh || Kind == TermKind::Forgotten)
        Heap.overwriteData(After, At, One.Bits, Source);
      else
        Heap.copy(Before, Source, After, At, One.Bits);
    }
  }
  for (TermId Root : Kept)
    if (!isPrivateToCallee(Root))
      Heap.markDeep(After, Root, Marking::escape());
}

/// The callee left each of its new objects within reach. If one is not so here,
/// then two of the callee's cells are one, as those of `b` and `c->b` can be,
/// and the summary does not tell what it would have done.
void Executor::Application::keepUnreachable(State &After, const Effect &Taken) {
  for (const Object &Theirs : Taken.At.Objects) {
    if (!Theirs.has(Object::Owned) ||
        Theirs.Root == Footprint.Terms.root(Taken.At.Slots[0]))
      continue;
    TermId Root = evaluate(Theirs.Root).Base;
    if (none_of(After.Cells, [&](const Cell &One) {
          return Terms.root(One.Held) == Root && One.Root != Root;
        }))
      Heap.markDeep(After, Root,
                    Marking::excuse(FindingRule::AliasedArguments));
  }
}

/// A summary leaves out what is written far from the arguments, as through the
/// addresses in a table of options. A variable that the arguments lead to, or
/// that has escaped, may then have been set.
void Executor::Application::forgetFarVariables(State &After) {
  SmallVector<TermId, 8> Variables;
  for (Value Passed : Arguments)
    for (const Cell &Link : Before.cellsOf(Terms.root(Passed)))
      if (Terms.root(Link.Held) != Link.Root)
        Variables.push_back(Terms.root(Link.Held));
  for (const Object &Known : Before.Objects)
    if (Known.hasAny(Object::GivenUp))
      Variables.push_back(Known.Root);
  for (TermId Variable : Variables)
    for (const Cell &One : Before.cellsOf(Variable))
      if (Terms[Variable].Kind == TermKind::Local &&
          One.Kind == Cell::Form::Scalar && One.Held.isConstant())
        Heap.store(After, {One.Base, One.Offset}, One.Type,
                   Log.unique(TermKind::Forgotten, One.Type));
}

bool Executor::Application::updateObjects(State &After, const Effect &Taken) {
  for (const Object &Theirs : Taken.At.Objects) {
    Value Ours = evaluate(Theirs.Root);
    TermId Root = Terms.root(Ours);
    // The static that held it has been reset, unseen.
    if (isPrivateToCallee(Root))
      continue;
    if (Theirs.has(Object::Released) &&
        !Caller.release(After, Ours.plus(Theirs.ReleasedAt), Theirs.ReleasedAs,
                        releaseOf(After, Taken, Theirs)))
      return false;
    if (!Heap.isTracked(Root))
      continue;
    if (Theirs.has(Object::Disowned))
      After.object(Root).Flags |= Object::Disowned;
    if (!Theirs.has(Object::MaybeReleased))
      continue;
    Cause Where = causeOf(After, Theirs.Release);
    if (const Object *Known = After.find(Root);
        Known && Known->has(Object::Released)) {
      Caller.report(After, BugKind::DoubleFree, Ours, Known->Release, Where,
                    FindingRule::JoinedPaths);
    } else {
      After.object(Root).Flags |= Object::MaybeReleased;
      After.object(Root).Release = Log.add(Where);
    }
  }
  return true;
}

void Executor::Application::raise(State &After, const Effect &Taken) {
  Value Culprit = evaluate(Taken.At.Slots[0]);
  CauseId Origin = Culprit.Origin;
  if (Taken.Origin != 0) {
    Cause Inner = causeOf(After, Taken.Origin);
    Inner.IsConditional = IsConditional;
    Inner.IsMove = Inner.IsMove && !mayHaveMadeRoom(Terms.root(Culprit));
    Origin = Log.add(Inner);
  }
  Cause Fault = causeOf(After, Taken.Fault);
  if (!isStale(Taken.Error) && isGuessed(Taken))
    Fault.Assumed |= FindingRule::JoinedPaths;
  // Nothing is released twice if there is nothing to release.
  if (!isStale(Taken.Error) || !Culprit.isConstant())
    Caller.fail(After, Taken.Error, Culprit, Origin, Fault);
}

void Executor::Application::run(States &Out) {
  answerHazards();
  for (const Effect &One : Footprint.Effects)
    if (isPossible(One))
      Possible.push_back(&One);
  dropSparingEffects();
  size_t Returning = count_if(Possible, [](const Effect *One) {
    return One->Kind == Effect::Exit::Ok && One->At.Failures == 0;
  });
  // Effects that join up again lift their doubt, unless the result tells them
  // apart: then some may join while others, as likely, go their own way.
  bool ResultMatters = !Caller.Code.Calls[Call.Ref].IsResultIgnored &&
                       any_of(Possible, [&](const Effect *Other) {
                         return Other->Kind == Effect::Exit::Ok &&
                                Possible[0]->Kind == Effect::Exit::Ok &&
                                haveDistinctResults(*Possible[0], *Other);
                       });
  uint32_t Fork = Log.newFork();
  for (const Effect *Taken : Possible) {
    if (Taken->Kind == Effect::Exit::Abort && Returning != 0)
      continue;
    Caller.Work += 2 + (Taken->At.Cells.size() + Taken->At.Objects.size()) / 2;
    State After = Before.withRoomFor(Taken->At);
    if (!assumePrecondition(After, *Taken))
      continue;
    // The one way for a call to succeed is not in doubt.
    bool IsOnlyWay = Returning == 1 && Taken->Kind == Effect::Exit::Ok &&
                     Taken->At.Failures == 0;
    Assumed = IsOnlyWay ? RuleSet() : Taken->At.Assumed.Rules;
    if (RestsOnVague && !IsOnlyWay)
      Assumed |= FindingRule::ForgottenValue;
    if (!Assumed.empty() && (RestsOnVague || decidesOwnership(*Taken)))
      Log.doubt(After, Assumed, ResultMatters ? Log.newFork() : Fork);
    if (!Taken->At.Assumed.empty() && mayAssertSuccess())
      Log.doubt(After, FindingRule::VariadicCallee, Log.newFork());
    After.Failures = std::min(After.Failures + Taken->At.Failures, 255);
    After.AllocationFailed |=
        Taken->At.AllocationFailed || failsToInsert(*Taken);
    After.MayLackMemory |= Taken->At.MayLackMemory;
    if (Taken->At.IsInexact && Possible.size() > 1 &&
        !Caller.Linked.isModel(Callee))
      After.IsInexact = true;
    After.CalledUnknown |= Taken->At.CalledUnknown;
    After.CalledLibrary |= Taken->At.CalledLibrary;
    After.DidOutput |= Taken->At.DidOutput;
    if (!checkAccesses(After, *Taken))
      continue;
    if (Taken->Kind == Effect::Exit::LatentError) {
      raise(After, *Taken);
      continue;
    }
    if (Taken->Kind == Effect::Exit::Abort) {
      Caller.end(std::move(After), Outcome::Form::Abort, Call.Node);
      continue;
    }
    for (TermId Root : Aliased)
      Heap.markDeep(After, Root, Marking::blur(FindingRule::ForgottenPointer));
    if (Taken->At.IsInexact)
      forgetFarVariables(After);
    write(After, *Taken);
    After.HasVacancy |= Taken->At.HasVacancy;
    if (!updateObjects(After, *Taken))
      continue;
    keepUnreachable(After, *Taken);
    After.Slots[Call.Result] = imported(After, *Taken, Taken->At.Slots[0]);
    if (Log.cause(After.Slots[Call.Result].Origin).IsFailure ||
        (Taken->At.SawFailure && Taken->At.Failures != 0 &&
         Footprint.TakenParameters != 0))
      Log.record(After, Event::Form::Failed, Call.Node);
    noteAnswer(After);
    excuseMisses(After, *Taken);
    excuseArguments(After, *Taken);
    excuseResult(After, *Taken);
    Out.push_back(std::move(After));
  }
}

void Executor::apply(const State &Path, const Instruction &Next,
                     ProcedureId Callee, const Summary &Footprint,
                     ArrayRef<Value> Arguments, States &Out) {
  Application(*this, Path, Next, Callee, Footprint, Arguments).run(Out);
}

} // namespace heapmend

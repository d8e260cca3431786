// A callee may dispose of an object on one path and not on another. Whether the
// other path is the caller's leak depends on whether the caller could know.
//
// It can when the callee returns something else, or goes by an argument. It
// cannot when the callee goes by a reference count, a flag or a length that the
// analysis has lost track of; then the path most likely does not exist.

#include "Pulse/Execution/Application.h"
#include "llvm/ADT/Sequence.h"

using namespace llvm;

namespace heapmend {

/// A doubt about a callee's path matters here only if the callee has a say in
/// what becomes of an object.
bool Executor::Application::decidesOwnership(const Effect &Taken) const {
  for (size_t Index = 0; Index < std::min<size_t>(Arguments.size(), 32);
       ++Index) {
    TermId Root = Terms.root(Arguments[Index]);
    bool IsTaken = (Footprint.TakenParameters >> Index & 1) != 0;
    if ((IsTaken && Heap.isTracked(Root)) ||
        (Footprint.ChangesHeap &&
         any_of(Before.cellsOf(Root),
                [&](const Cell &One) { return Heap.holdsObject(One); })))
      return true;
  }
  return any_of(Taken.At.Objects, [&](const Object &Theirs) {
    return Theirs.has(Object::Released) ||
           (Theirs.has(Object::Owned) &&
            Theirs.Root != Footprint.Terms.root(Taken.At.Slots[0]) &&
            Taken.At.Slots[0].isConstant());
  });
}

/// Whether the callee can also succeed with a null where it has put \p Block.
bool Executor::Application::isOptional(const Effect &Taken,
                                       TermId Block) const {
  auto IsLeftNull = [&](const Cell &Filled) {
    return any_of(Possible, [&](const Effect *Other) {
      return Other->At.Failures == 0 &&
             any_of(Other->At.Cells, [&](const Cell &One) {
               return One.Offset == Filled.Offset && One.Type.isPointer() &&
                      One.Held.isZero() &&
                      (One.Base == Filled.Base ||
                       (One.Base == Other->At.Slots[0].Base &&
                        Filled.Base == Taken.At.Slots[0].Base));
             });
    });
  };
  return any_of(Taken.At.Cells, [&](const Cell &One) {
    return One.Held.Base == Block && IsLeftNull(One);
  });
}

/// The caller's objects that the effect releases or keeps; for one that is
/// listed twice, the first counts.
Executor::Application::Disposals
Executor::Application::findDisposals(const Effect &By) {
  Disposals Found;
  auto IsInput = [&](TermId Theirs) {
    return Footprint.Terms[Theirs].has(Term::Input);
  };
  for (const Object &Theirs : By.At.Objects) {
    bool IsReleased = Theirs.hasAny(Object::Released | Object::MaybeReleased);
    if ((!IsReleased && !Theirs.hasAny(Object::GivenUp)) ||
        !IsInput(Theirs.Root))
      continue;
    TermId Root = Terms.root(evaluate(Theirs.Root));
    Found.emplace_back(Root, IsReleased ? Disposal::Released : Disposal::Kept);
    if (Theirs.hasAny(Object::GivenUp))
      for (const Cell &One : Before.cellsOf(Root))
        Found.emplace_back(One.Held.Base, Disposal::Kept);
  }
  // To move the caller's own cursor along is not to keep what it points into.
  auto MovesCursor = [&](const Cell &One) {
    const Term &Source = Footprint.Terms[Footprint.Terms.root(One.Held)];
    return Source.Kind == TermKind::Content && Source.Left.Base == One.Base &&
           Source.Data == One.Offset &&
           Terms[Terms.root(evaluate(One.Root))].Kind == TermKind::Local;
  };
  for (const Cell &One : By.At.Cells)
    if (One.Kind == Cell::Form::Scalar && IsInput(One.Held.Base) &&
        !MovesCursor(One))
      Found.emplace_back(Terms.root(evaluate(One.Held.Base)), Disposal::Kept);
  erase_if(Found, [&](auto Entry) {
    const Object *Known = Before.find(Entry.first);
    return !Known || !Known->isHeld();
  });
  return Found;
}

Executor::Application::Disposal
Executor::Application::disposalOf(const Effect &By, TermId Root) {
  Disposed.resize(Footprint.Effects.size());
  std::optional<Disposals> &Own = Disposed[&By - Footprint.Effects.data()];
  if (!Own)
    Own = findDisposals(By);
  for (auto [Object, Fate] : *Own)
    if (Object == Root)
      return Fate;
  return Disposal::None;
}

bool Executor::Application::haveDistinctResults(const Effect &A,
                                                const Effect &B) const {
  return A.At.Path.valuesOf(Footprint.Terms, A.At.Slots[0])
      .intersect(B.At.Path.valuesOf(Footprint.Terms, B.At.Slots[0]))
      .empty();
}

bool Executor::Application::canTellApart(const Effect &A, const Effect &B) {
  auto Differ = [&](Value Of) {
    return A.At.Path.valuesOf(Footprint.Terms, Of)
        .intersect(B.At.Path.valuesOf(Footprint.Terms, Of))
        .empty();
  };
  auto IsNumber = [&](const Cell &One) {
    return One.Kind == Cell::Form::Scalar && One.Held.isConstant();
  };
  return haveDistinctResults(A, B) ||
         any_of(A.At.Path.facts(),
                [&](const Fact &Known) {
                  // An argument, or some of its bits.
                  const Term &Subject = Footprint.Terms[Known.Subject];
                  return (Subject.Depth == 0 ||
                          (Subject.Depth == 1 && Subject.isArithmetic())) &&
                         Subject.Flags == Term::Input &&
                         Differ(Value::of(Known.Subject));
                }) ||
         // A verdict in an out-parameter.
         any_of(A.At.Cells, [&](const Cell &Mine) {
           return IsNumber(Mine) &&
                  Terms[evaluate(Mine.Root).Base].Kind == TermKind::Local &&
                  any_of(B.At.Cells, [&](const Cell &Theirs) {
                    return IsNumber(Theirs) && Mine.hasSamePlace(Theirs) &&
                           Mine.Held != Theirs.Held;
                  });
         });
}

/// Whether \p Idle leaves alone a parameter that \p Releasing releases, for
/// nothing but a global that the path has not set, such as a flag that the
/// program is ending.
bool Executor::Application::isSparedForGlobal(const Effect &Idle,
                                              const Effect &Releasing) {
  const TermTable &Theirs = Footprint.Terms;
  auto IsReleased = [&](const Object &Known) {
    return Known.has(Object::Released) &&
           Theirs[Known.Root].Kind == TermKind::Parameter;
  };
  auto Parts = [&](const Fact &Known) {
    const Term &Subject = Theirs[Known.Subject];
    Value Flag = Value::of(Known.Subject);
    return Subject.Kind == TermKind::Content &&
           Theirs[Subject.Left.Base].Kind == TermKind::Global &&
           Idle.At.Path.valuesOf(Theirs, Flag)
               .intersect(Releasing.At.Path.valuesOf(Theirs, Flag))
               .empty() &&
           !evaluate(Flag).isConstant();
  };
  return Idle.Kind == Effect::Exit::Ok && Releasing.Kind == Effect::Exit::Ok &&
         Idle.At.Failures == 0 && Idle.At.Cells.empty() &&
         any_of(Releasing.At.Objects, IsReleased) &&
         none_of(Idle.At.Objects, IsReleased) &&
         any_of(Idle.At.Path.facts(), Parts) && !canTellApart(Idle, Releasing);
}

/// A deallocator is taken to release unless the path knows that it does not.
/// Else each call would start a path on which nothing is ever released.
void Executor::Application::dropSparingEffects() {
  if (Footprint.ReleasedParameters == 0 || Log.follows(FindingRule::GlobalFlag))
    return;
  SmallVector<const Effect *, 8> All = Possible;
  erase_if(Possible, [&](const Effect *Idle) {
    return any_of(All, [&](const Effect *Other) {
      return isSparedForGlobal(*Idle, *Other);
    });
  });
}

/// Whether an earlier call may have reserved room in the array, or the path has
/// set a count beside it.
bool Executor::Application::mayHaveMadeRoom(TermId Array) {
  TermId Holder = Terms[Array].Kind == TermKind::Content
                      ? Terms.root(Terms[Array].Left)
                      : NoTerm;
  return Caller.FirstMoves.try_emplace(Array, Log.Clock).first->second !=
             Log.Clock ||
         any_of(Before.cellsOf(Holder),
                [](const Cell &One) { return !One.Type.isPointer(); });
}

/// The reverse doubt: a release that hangs on such a count may not happen, so a
/// later use proves nothing.
Cause Executor::Application::releaseOf(const State &After, const Effect &Taken,
                                       const Object &Theirs) {
  Cause Release = causeOf(After, Theirs.Release);
  Release.IsMove =
      Release.IsMove && !mayHaveMadeRoom(Terms.root(evaluate(Theirs.Root)));
  // As realloc does, the model gives a copy in place of the block.
  Release.IsMove |= Caller.Linked.isModel(Callee) &&
                    any_of(Taken.At.Cells, [&](const Cell &One) {
                      return One.Kind == Cell::Form::Mirror &&
                             One.Root == Taken.At.Slots[0].Base &&
                             One.Held.Base == Theirs.Root;
                    });
  if (!Footprint.Causes[Theirs.Release].IsCertain &&
      (Taken.At.IsInexact || Taken.At.CalledUnknown ||
       (IsUndecided && !IsConditional)) &&
      any_of(Possible, [&](const Effect *Other) {
        return Other->Kind == Effect::Exit::Ok &&
               !Other->At.has(Theirs.Root, Object::Released) &&
               !canTellApart(Taken, *Other);
      }))
    Release.Assumed |= FindingRule::HiddenCount;
  // The callee tells whether it has released the caller's own object, and the
  // caller does not look. It has to expect either, whatever decides that.
  if (Caller.Code.Calls[Call.Ref].IsResultIgnored &&
      Footprint.Terms[Theirs.Root].Kind == TermKind::Parameter &&
      Before.has(Terms.root(evaluate(Theirs.Root)), Object::Owned) &&
      all_of(Possible, [&](const Effect *Other) {
        return Other->Kind != Effect::Exit::Ok ||
               Other->At.has(Theirs.Root, Object::Released) ||
               haveDistinctResults(Taken, *Other);
      }))
    ++Release.Time;
  return Release;
}

/// The rules by which the caller has most likely ruled out the reason for which
/// \p Taken leaves it the object, where \p Keeping takes that.
RuleSet Executor::Application::rulesAgainstRefusal(const Effect &Taken,
                                                   const Effect &Keeping,
                                                   TermId Root) {
  if (Taken.At.Failures != 0 || Taken.At.SawFailure)
    return {};
  const TermTable &Theirs = Footprint.Terms;
  bool IsIgnored = Caller.Code.Calls[Call.Ref].IsResultIgnored;
  // A test for null is a defence, and no sign that null arrives.
  auto IsDefence = [&](const Fact &Needed) {
    const Term &Subject = Theirs[Needed.Subject];
    if (Subject.Kind != TermKind::Parameter || !Subject.Type.isPointer())
      return false;
    IntervalSet Values =
        Taken.At.Path.valuesOf(Theirs, Value::of(Needed.Subject));
    Value Ours = evaluate(Needed.Subject);
    return Values.contains(0) &&
           (Values.isPoint() ||
            (Taken.At.IsInexact && Taken.At.Objects.empty())) &&
           !Ours.isConstant() &&
           !(Before.Path.resolve(Terms, Ours).isZero() &&
             (Log.hasEvent(Before, Event::Form::True, Ours.Base) ||
              Log.hasEvent(Before, Event::Form::False, Ours.Base)));
  };
  // A join has hidden the reasons, and one was the state of the object itself.
  auto IsOfObject = [&](const Fact &Needed) {
    const Term &Subject = Theirs[Needed.Subject];
    return Taken.At.IsInexact && Subject.Kind == TermKind::Content &&
           Terms.root(evaluate(Subject.Left)) == Root &&
           evaluate(Needed.Subject).isConstant();
  };
  // Whoever has just searched a container knows what it will refuse.
  auto WasSearched = [&](const Fact &Known) {
    const Term &Subject = Theirs[Known.Subject];
    return Known.DecidedAt != 0 && Subject.Flags == Term::Input &&
           Subject.Kind == TermKind::Content && Taken.At.find(Known.Subject) &&
           Before.find(Terms.root(evaluate(Known.Subject)));
  };
  // A set refuses a key by giving the element that has it. Whoever does not
  // look at that knows the key to be new.
  TermId Given = Theirs.root(Taken.At.Slots[0]);
  bool GivesElement = Keeping.At.Slots[0].isZero() && Call.Type.isPointer() &&
                      Given != NoTerm &&
                      Theirs[Given].Kind != TermKind::Resource;
  auto Needs = [&](auto Reason) {
    return any_of(Keeping.At.Path.facts(), [&](const Fact &Needed) {
      return Needed.DecidedAt != 0 && Reason(Needed);
    });
  };
  if (Needs(IsDefence))
    return FindingRule::NullDefence;
  bool IsKnown =
      Needs(IsOfObject) ||
      (IsIgnored &&
       (GivesElement ||
        (Taken.At.IsInexact && any_of(Taken.At.Path.facts(), WasSearched))));
  return IsKnown ? FindingRule::KnownRefusal : RuleSet();
}

/// Whether a link of the node has been set, and a cell that held the node now
/// holds a new one.
static bool wasTail(const State &Before, const State &After, TermId Node) {
  auto IsNewLink = [&](const Cell &Link) {
    return Link.Type.isPointer() && !Link.Held.isConstant() &&
           !is_contained(Before.cellsOf(Node), Link);
  };
  return any_of(After.cellsOf(Node), IsNewLink) &&
         any_of(Before.Cells, [&](const Cell &Old) {
           return Old.Held.Base == Node &&
                  any_of(After.cellsOf(Old.Root), [&](const Cell &New) {
                    return New.hasSamePlace(Old) &&
                           After.has(New.Held.Base, Object::Owned) &&
                           !Before.find(New.Held.Base);
                  });
         });
}

/// The rules by which a cell may still hold the object, though the effect seems
/// to overwrite it.
RuleSet Executor::Application::rulesOfLostCells(const State &After,
                                                const Effect &Taken,
                                                const Object &Known) const {
  bool HasName =
      any_of(After.Slots, [&](Value Held) { return Held.Base == Known.Root; });
  auto Holds = [&](const Cell &One) {
    return One.Held.Base == Known.Root &&
           !(HasName && Terms[One.Root].Kind == TermKind::Local &&
             Before.cellsOf(One.Root).size() == 1);
  };
  // A joined effect may overwrite a pointer that some of its paths put back.
  if ((Taken.At.IsInexact || !Assumed.empty()) &&
      count_if(After.Cells, Holds) < count_if(Before.Cells, Holds))
    return FindingRule::JoinedPaths;
  if (!Log.cause(Known.Acquisition).IsIndirect)
    return {};
  // A callee that appends to a list moves its tail on, and the head has the
  // rest, whatever the path has assumed of that.
  if (none_of(After.Cells, Holds) && wasTail(Before, After, Known.Root))
    return FindingRule::ListTail;
  // What callees keep deep in a structure is theirs to replace.
  auto IsReplaced = [&](const Cell &One) {
    return One.Held.Base == Known.Root && Terms[One.Root].hasOperands() &&
           !After.has(One.Root, Object::Released) &&
           none_of(After.cellsOf(One.Root), Holds);
  };
  return any_of(Before.Cells, IsReplaced) ? FindingRule::ReplacedByCallee
                                          : RuleSet();
}

void Executor::Application::excuseArguments(State &After, const Effect &Taken) {
  if (Footprint.TakenParameters == 0 && !Footprint.ChangesHeap)
    return;
  for (const Object &Known : Before.Objects) {
    if (!Known.isHeld() || !After.find(Known.Root)->isHeld() ||
        disposalOf(Taken, Known.Root) != Disposal::None)
      continue;
    bool IsDeclined = false;
    bool SaidSo = false;
    bool IsSpared = any_of(Footprint.Effects, [&](const Effect &Other) {
      return isSparedForGlobal(Taken, Other) &&
             disposalOf(Other, Known.Root) == Disposal::Released;
    });
    bool HangsOnCount = false;
    RuleSet RuledOut;
    for (const Effect *Other : Possible) {
      Disposal Theirs = Other->Kind == Effect::Exit::Ok
                            ? disposalOf(*Other, Known.Root)
                            : Disposal::None;
      if (Theirs == Disposal::None)
        continue;
      IsDeclined = true;
      SaidSo |= Taken.At.Slots[0].isConstant() &&
                Other->At.Slots[0].isConstant() &&
                Taken.At.Slots[0] != Other->At.Slots[0];
      RuledOut |= rulesAgainstRefusal(Taken, *Other, Known.Root);
      // A failure is a path of its own, whatever else is known.
      HangsOnCount |= Theirs == Disposal::Released
                          ? !canTellApart(Taken, *Other) ||
                                (Taken.At.Failures == 0 &&
                                 (Taken.At.IsInexact || IsUncertain))
                          : !canTellApart(Taken, *Other) &&
                                (Taken.At.Failures == 0 || Taken.At.IsInexact);
    }
    RuleSet Excuses = IsSpared       ? FindingRule::GlobalFlag
                      : HangsOnCount ? FindingRule::HiddenCount
                                     : rulesOfLostCells(After, Taken, Known);
    bool IsOffered =
        any_of(seq<size_t>(0, std::min<size_t>(Arguments.size(), 32)),
               [&](size_t Index) {
                 return Terms.root(Arguments[Index]) == Known.Root &&
                        (Footprint.TakenParameters >> Index & 1) != 0;
               });
    // An earlier callee's defence may have left no effect that takes it.
    if (IsOffered && !IsDeclined)
      for (const Effect &Other : Footprint.Effects)
        if (Other.Kind == Effect::Exit::Ok)
          RuledOut |= rulesAgainstRefusal(Taken, Other, Known.Root);
    // On a later turn of a loop, to refuse may be all that the callee can do.
    bool MustRefuse = IsOffered && !IsDeclined &&
                      Taken.At.Slots[0].isConstant() &&
                      any_of(Footprint.Effects, [&](const Effect &Other) {
                        return Other.Kind == Effect::Exit::Ok &&
                               Other.At.Slots[0].isConstant() &&
                               Other.At.Slots[0] != Taken.At.Slots[0];
                      });
    if ((SaidSo || MustRefuse) && Caller.Code.Calls[Call.Ref].IsResultIgnored) {
      After.find(Known.Root)->Declined = Call.Node;
      // Whoever ignores the result may know that such a refusal cannot happen.
      if (SaidSo && !Taken.At.SawFailure && (IsUncertain || RestsOnVague))
        Excuses |= FindingRule::KnownRefusal;
    }
    if (!Excuses.empty())
      Heap.markDeep(After, Known.Root, Marking::excuse(Excuses));
    // What it holds is still lost if the caller goes on to free it alone.
    else if (!RuledOut.empty())
      Log.mark(*After.find(Known.Root), Marking::excuse(RuledOut));
    if (After.find(Known.Root)->isHeld() && (IsDeclined || IsOffered))
      Log.record(After, Event::Form::NotKept, Call.Node, Known.Root);
  }
}

/// A function that mostly lends its result, as a cache does, does not make its
/// caller the owner on the path where it failed to keep it.
void Executor::Application::excuseResult(State &After, const Effect &Taken) {
  const TermTable &Theirs = Footprint.Terms;
  if (Theirs[Theirs.root(Taken.At.Slots[0])].Kind != TermKind::Resource)
    return;
  auto Lends = [&](const Effect *Other) {
    TermId Root = Theirs.root(Other->At.Slots[0]);
    if (Other == &Taken || Other->Kind != Effect::Exit::Ok)
      return false;
    // It fills the object that it is given, and makes one only if there is
    // none.
    if (Theirs[Root].Kind == TermKind::Parameter &&
        !Other->At.has(Root, Object::Released))
      return !evaluate(Root).isConstant();
    if (haveDistinctResults(Taken, *Other))
      return false;
    return Theirs[Root].Kind == TermKind::Resource
               ? Other->At.has(Root, Object::GivenUp) ||
                     any_of(Other->At.Cells,
                            [&](const Cell &One) {
                              return Theirs.root(One.Held) == Root &&
                                     One.Root != Root &&
                                     none_of(Other->At.Cells,
                                             [&](const Cell &Inner) {
                                               return Inner.Root == Root &&
                                                      Theirs.root(Inner.Held) ==
                                                          One.Root;
                                             });
                            })
               : Theirs[Root].Kind == TermKind::Global ||
                     Theirs[Root].Kind == TermKind::Content;
  };
  if (any_of(Possible, Lends))
    Heap.markDeep(After, Terms.root(After.Slots[Call.Result]),
                  Marking::excuse(FindingRule::LentResult));
}

} // namespace heapmend

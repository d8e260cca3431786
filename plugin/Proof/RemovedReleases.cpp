// A release that is deleted, guarded or moved leaves a debt: whatever the
// original releases there, the patch still has to release, once. What
// else the statement does comes later too, which nothing may notice.

#include "Proof/EditMonitor.h"
#include "llvm/ADT/Sequence.h"

using namespace llvm;

namespace heapmend {

using namespace flow;

/// More than this on one path are of a loop that never pays.
static constexpr size_t MaxDebts = 8;

static bool mayReleaseAnArgument(const FunctionFacts &Callee) {
  return any_of(seq(0U, LastArgument + 1), [&](unsigned Index) {
    return (Callee.Released & pointeeOf(Index)) != 0;
  });
}

bool EditMonitor::refersTo(State &At, const Watch &One, const Value &Given) {
  return (Given.Id != 0 && One.Held.Id == Given.Id) ||
         (At.soleTarget(Given) &&
          At.soleTarget(Given) == At.soleTarget(One.Held));
}

/// Returns whether the statement has released one of its arguments.
bool EditMonitor::noteRemoved(const State &After) {
  bool IsAny = false;
  for (size_t Index = 0; Index < Removed.IsReleased.size(); ++Index)
    if (const Watch &One = After.Watched[Index];
        One.Tag == Argument && One.Held.has(Value::Invalid))
      Removed.IsReleased[Index] = IsAny = true;
  return IsAny;
}

/// Tries the statement on a copy of each state, and goes on without it.
void EditMonitor::remove(State At, const Marker &Removal,
                         std::vector<State> &Next) {
  if (At.Watched.size() > MaxDebts)
    return fail(Obligation::IsStillReleased, NoId);
  // An argument may fault too, before anything is watched.
  Removed.IsReleased.clear();
  std::vector<State> States{std::move(At)};
  for (NodeId Return : Removal.Arguments) {
    Code Part = In.Machine.lower(In.Whole, Return);
    for (State &Before : std::exchange(States, {}))
      for (State &After : In.Machine.runFragment(Part, std::move(Before))) {
        Value Passed = std::move(After.Slots.back());
        After.Slots.pop_back();
        if (!Passed.isConstant() && !Passed.has(Value::Invalid))
          After.Watched.push_back({std::move(Passed), Argument});
        States.push_back(std::move(After));
      }
  }
  const Program &Linked = In.Whole.View.Linked;
  Code Statement = In.Machine.lower(In.Whole, Removal.Statement);
  for (State &Before : States) {
    Removed = {};
    Removed.IsReleased.resize(Before.Watched.size());
    bool MayWork = false;
    bool Acts = false;
    for (const State &After : In.Machine.runFragment(Statement, Before)) {
      bool IsRelease = noteRemoved(After);
      if (After.Phase & Excused)
        continue;
      MayWork = true;
      // All that the close of a negative number does is to set errno.
      if (!Removed.Closes && (After.Phase & Assigned) == 0 &&
          Removed.Callee != NoId && !Linked.isProjectCode(Removed.Callee) &&
          Linked[Removed.Callee].Name == "close") {
        Before.Phase |= SpoiledErrno;
        continue;
      }
      Acts |= (After.Phase & Acted) != 0;
      // The run follows the patch, and could no longer speak for the original.
      if ((After.Phase & Assigned) ||
          (!IsRelease && (After.Phase & (Acted | Dropped))))
        fail(Obligation::OriginalFaults, NoId);
    }
    if (Acts)
      postponeEffects(Before);
    Before.Phase |= Touched;
    HasEffect |= !MayWork;
    Before.Phase |= MayWork ? 0 : Excused;
    // A call that empties or unlinks a released object has come too late, not
    // twice.
    if (!MayWork && Removed.Callee != NoId &&
        !mayReleaseAnArgument(In.Facts[Removed.Callee]))
      fail(Obligation::IsStillReleased, NoId);
    // Only the same call is sure to release the same parts.
    if (Removed.ReleasesParts && Removed.Callee == NoId)
      fail(Obligation::IsStillReleased, NoId);
    for (auto [One, IsReleased] : zip(Before.Watched, Removed.IsReleased))
      if (IsReleased)
        One.Tag = Removed.ReleasesParts ? Removed.Callee : Debt;
    erase_if(Before.Watched,
             [](const Watch &One) { return One.Tag == Argument; });
    Next.push_back(std::move(Before));
  }
}

void EditMonitor::noteRemovedStore(State &At, const Value &Pointer) {
  bool IsCalleesVariable = (Pointer.Id & GlobalName) == FixedName &&
                           !is_contained(Handed, Pointer.Id & ~FixedName);
  Removed.StoresElsewhere |=
      !IsCalleesVariable && none_of(At.Watched, [&](const Watch &One) {
        return One.Tag == Argument && refersTo(At, One, Pointer);
      });
}

/// For a removed statement that does more than release memory. The later fault
/// of the original does not excuse what goes wrong before it.
void EditMonitor::postponeEffects(State &At) {
  const Program &Linked = In.Whole.View.Linked;
  At.Phase |= Diverged | (Removed.Closes ? StillOpen : 0);
  if (Removed.Callee != NoId && Linked.isModel(Removed.Callee))
    return;
  const FunctionFacts &Does = In.Facts[Removed.Callee];
  if (!Removed.StoresElsewhere && !Does.has(FunctionFacts::Output) &&
      none_of(Does.Unbalanced, [](Toggle One) { return One.IsSystem; }))
    return;
  if (!In.Ghost.IsScattered || Removed.Callee == NoId)
    return fail(Obligation::OriginalFaults, NoId);
  const std::string &Name = Linked[Removed.Callee].Name;
  if (In.Machine.trusted().Destructors.count(Name) == 0)
    assume(GuessRule::ProjectDestructor, NoId, In.Original.site(), Name);
}

/// Until the patch has closed the file, any call may notice that it has not,
/// but for one of a library that works on that file or releases something.
void EditMonitor::checkStillOpen(State &At, ProcedureId Callee,
                                 ArrayRef<Value> Arguments) {
  if (none_of(At.Watched, isDebt) && roleOf(At) != Role::Removed)
    At.Phase &= ~StillOpen;
  if ((At.Phase & StillOpen) == 0 || roleOf(At) != Role::Original)
    return;
  bool IsGivenIt = any_of(At.Watched, [&](const Watch &One) {
    return isDebt(One) && any_of(Arguments, [&](const Value &Passed) {
             return refersTo(At, One, Passed);
           });
  });
  const FunctionFacts &Does =
      In.Facts[Callee == NoId ? NoId : In.Facts.contractOr(Callee)];
  if (!Does.has(FunctionFacts::RunsUnknown) &&
      (In.Whole.View.Linked.isProjectCode(Callee)
           ? IsGivenIt && Callee == Removed.Callee
           : IsGivenIt || mayReleaseAnArgument(Does)))
    return;
  if (In.Ghost.IsScattered)
    assume(GuessRule::UnnoticedClose, NoId, At.Now);
  else
    fail(Obligation::OriginalFaults, At.Now);
}

/// A destructor that runs later releases the same parts only if it reads the
/// same.
void EditMonitor::checkPartsStay(const State &At,
                                 function_ref<bool(MemoryLocation)> MayWrite) {
  if (any_of(At.Watched,
             [](const Watch &One) { return isDebt(One) && One.Tag != Debt; }) &&
      any_of(ReadByRemoved, MayWrite))
    fail(Obligation::IsStillReleased, At.Now);
}

/// The process outlives a jump and the end of a thread, and so would the
/// object. A caller's hook may jump.
void EditMonitor::checkDebtsAreNotLeft(const State &At, ProcedureId Callee,
                                       Position Where) {
  if (roleOf(At) != Role::Original || none_of(At.Watched, isDebt))
    return;
  const FunctionView &View = In.Whole.View;
  bool Jumps = Where.Calls == 0 && View.Body[At.Now].Kind == NodeKind::Call &&
               ((In.Facts.process().ofCall(View, In.Facts, At.Now) &
                 ProcessFacts::Jumps) != 0 ||
                (View.Body.directCallee(At.Now) == NoId &&
                 In.Facts.targetsOf(View, At.Now).empty()));
  if (Jumps || (Callee != NoId && (View.Linked[Callee].Name == "pthread_exit" ||
                                   View.Linked[Callee].Name == "thrd_exit")))
    fail(Obligation::IsStillReleased, At.Now);
}

void EditMonitor::repay(State &At, const Value &Given, uint32_t By) {
  auto Paid = find_if(At.Watched, [&](const Watch &One) {
    return One.Tag == By && refersTo(At, One, Given) &&
           One.Held.Offset == Given.Offset;
  });
  if (Paid == At.Watched.end())
    return;
  if (Paid->Held.has(Value::GivenAway))
    fail(Obligation::IsStillReleased, At.Now);
  At.Watched.erase(Paid);
  HasEffect = true;
  if (roleOf(At) == Role::Moved)
    At.Phase &= ~Unfunded;
  // Any other release is the original's second.
  else
    At.Phase |= Excused;
}

/// For a run that another bug cuts short: once that is mended, it goes on. A
/// null gets an exit, whose own proof has it release what is held. A stale
/// pointer gets none, so nothing would see to the debt.
void EditMonitor::checkDebtsCanBePaid(State &At, const Value &Faulty) {
  if (!Faulty.isNull() && any_of(At.Watched, isDebt))
    fail(Obligation::IsStillReleased, At.Now);
  for (const Watch &One : At.Watched) {
    bool IsHeld = !isDebt(One);
    At.forEachValue([&](const Value &Held) {
      IsHeld |= &Held != &One.Held && refersTo(At, One, Held);
    });
    if (!IsHeld)
      fail(Obligation::IsStillReleased, At.Now);
  }
}

} // namespace heapmend

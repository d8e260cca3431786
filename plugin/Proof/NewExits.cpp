// A new exit undoes what the function's other exits undo, and tells the caller
// of the failure as they do.

#include "Proof/EditMonitor.h"

using namespace llvm;

namespace heapmend {

using namespace flow;

namespace {

using Duty = CleanupObligation::Form;

/// How an obligation stands on one path.
enum Progress : uint8_t { Pending, Done, Waived };

} // namespace

void EditMonitor::beginExit(State &At) {
  touch(At);
  At.Phase = (At.Phase | Exiting) & ~Editing;
  if (In.Owed->All.size() > MaxCleanups)
    return fail(Obligation::FitsBudget, NoId);
  for (size_t Index = 0; Index < In.Owed->All.size(); ++Index) {
    const CleanupObligation &One = In.Owed->All[Index];
    if (One.Variable == NoId)
      continue;
    Value Held = In.Machine.valueOf(At, In.Whole, One.Variable);
    // That the function's own blocks are released shows in the state.
    if (Held.isInvalid() || (Held.isConstant() && Held.low() < 0) ||
        (One.IsRelease && (!At.mayBeOutside(Held) || Held == Value())))
      At.Phase |= uint64_t(Waived) << (FirstCleanupBit + 2 * Index);
  }
}

void EditMonitor::noteCleanup(State &At, size_t Index) {
  unsigned Shift = FirstCleanupBit + 2 * Index;
  if ((At.Phase & Exiting) == 0 || (At.Phase >> Shift & 3) == Waived)
    return;
  const CleanupObligation &One = In.Owed->All[Index];
  if (One.Kind == Duty::Premature ||
      (One.Kind == Duty::Owed && (At.Phase >> Shift & 3) == Done))
    fail(Obligation::UndoesNoMore, One.Statement);
  At.Phase |= uint64_t(Done) << Shift;
}

void EditMonitor::checkExit(const State &At, const Value &Result) {
  const FunctionView &View = In.Whole.View;
  bool HasResult =
      View.Links.Contents->Types[View.Body.Result].Kind != TypeKind::Void;
  using Telling = GhostProgram::Telling;
  if (In.Ghost.Tells == Telling::Nothing ||
      (In.Ghost.Tells == Telling::ByItsValue &&
       none_of(In.Failing.failureValues(), [&](const FailureValue &One) {
         return !HasResult ||
                (Result.isConstant() && Result.low() == One.Value);
       })))
    return fail(Obligation::TellsOfFailure, At.Now);
  std::optional<Unproved> Skipped;
  for (size_t Index = 0; Index < In.Owed->All.size(); ++Index) {
    const CleanupObligation &One = In.Owed->All[Index];
    uint64_t Stands = At.Phase >> (FirstCleanupBit + 2 * Index) & 3;
    if (One.Kind == Duty::Doubtful && Stands != Waived)
      assume(GuessRule::SkippedWork, NoId, One.Statement);
    if (One.Kind > Duty::Status || Stands != Pending)
      continue;
    if (Skipped)
      ++Skipped->Count;
    else
      Skipped = {Obligation::UndoesAll, One.Statement};
  }
  if (Skipped)
    fail(Skipped->Failed, Skipped->At, Skipped->Count);
}

} // namespace heapmend

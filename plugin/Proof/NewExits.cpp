// What the run itself shows of a new exit and of a reset. What an exit leaves
// behind is for ExitCheck to judge.

#include "Proof/EditMonitor.h"

using namespace llvm;

namespace heapmend {

using namespace flow;

void EditMonitor::checkExit(const State &At, const Value &Result) {
  const FunctionView &View = In.Whole.View;
  bool HasResult =
      View.Links.Contents->Types[View.Body.Result].Kind != TypeKind::Void;
  using Telling = GhostProgram::Telling;
  if (In.Ghost.Tells == Telling::AsItsAuthorDid)
    return;
  bool MayMeanFailure =
      HasResult ? Result.isConstant() && In.Failing.isFailureValue(Result.low())
                : !In.Failing.failureValues().empty();
  if (In.Ghost.Tells == Telling::Nothing || !MayMeanFailure)
    fail(Obligation::TellsOfFailure, At.Now);
  else if (HasResult)
    ExitValues.insert(Result.low());
}

void EditMonitor::noteHandedOut(State &At, const Value &Pointer,
                                const Value &Stored) {
  if (Stored.has(Value::Replaced) && !ReplacesWithPointer &&
      At.mayBeOutside(Pointer))
    At.Phase |= HandedOutNull;
}

/// The original hands out a dangling pointer, which its caller may never use. A
/// null in its place is for a caller that is told of a failure.
void EditMonitor::checkHandedOut(const State &At, const Value &Result) {
  if ((At.Phase & HandedOutNull) == 0)
    return;
  const FunctionView &View = In.Whole.View;
  const Type &Returned = View.Links.Contents->Types[View.Body.Result];
  bool Fails =
      Returned.isScalar() &&
      (Result.Range.hull().High < 0 ||
       (Result.isConstant() && In.Failing.isFailureValue(Result.low())));
  if (!Fails)
    fail(Obligation::HandsOutNoNull, At.Now);
}

} // namespace heapmend

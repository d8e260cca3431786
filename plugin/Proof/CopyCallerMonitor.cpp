#include "Proof/CopyCallerMonitor.h"
#include "Facts/Flow/Arithmetic.h"

using namespace llvm;

namespace heapmend {

using namespace flow;

/// The callers in the program are followed. Others have only the result to tell
/// them that the copy is not whole.
void CopyCallerMonitor::checkResult(const State &At, const Value &Result) {
  if (Left.MayLive && !isFailure(Result) && In.Linked[In.Id].Name != "main" &&
      !In.Linked.declaration(In.Id).has(Callee::Static))
    doubt(At.Now);
}

void CopyCallerMonitor::aroundCall(const Instruction &Step, State At,
                                   std::vector<State> &Next, CallRunner Run) {
  if (!is_contained(Of.Facts.targetsOf(In, Step.Node), Below.By))
    return Run(std::move(At), Next);
  // A second failure starts afresh, beside the run that follows the first.
  if (At.Phase & Shares) {
    Run(At, Next);
    settle(At);
  }
  At.Phase = Copying;
  std::vector<State> Ends;
  Run(std::move(At), Ends);
  for (State &End : Ends) {
    State Failed = End;
    settle(End);
    Next.push_back(std::move(End));
    if (Step.Result != NoId) {
      Value Result = Failed.named(Failed.Slots[Step.Result]);
      if (Result.Range.intersect(Below.Results).empty() ||
          !narrow(Failed, Result, Below.Results))
        continue;
    }
    Failed.Phase = Shares | (Below.IsDestroyed ? Destroyed : 0);
    Next.push_back(std::move(Failed));
  }
}

/// A flag beside the copy may record that it borrows the block from now on.
void CopyCallerMonitor::beforeStore(State &At, const Value &Pointer,
                                    const Access *How, const Value &New,
                                    Position Where) {
  if ((At.Phase & (Shares | Destroyed)) == Shares && Below.MayLive && How &&
      !How->Type.isPointer() && isOutermost(Where) &&
      (mayLeadTo(At, Copy, Pointer) || mayLeadTo(At, Holder, Pointer)))
    doubt(At.Now);
  SharingMonitor::beforeStore(At, Pointer, How, New, Where);
}

void CopyCallerMonitor::onCall(State &At, ProcedureId Callee,
                               ArrayRef<Value> Arguments, Position Where) {
  if (At.Phase != Copying || !isOutermost(Where))
    return SharingMonitor::onCall(At, Callee, Arguments, Where);
  const FunctionFacts &Does = Of.Facts[Below.By];
  SmallVector<size_t, 2> Written;
  for (size_t Index = 0; Index < Arguments.size(); ++Index)
    if (Does.Written & (pointeeOf(Index) | contentsOf(Index)))
      Written.push_back(Index);
  // A struct that is deepened in place would lose what it is to copy.
  if (std::max(Below.Copy, Below.Source) < Arguments.size() &&
      Arguments[Below.Copy].isSame(Arguments[Below.Source]))
    fail(Obligation::CopyIsNotRead, NoId);
  if (Below.Source < Arguments.size())
    watch(At, Source, Arguments[Below.Source]);
  if (Below.Copy < Arguments.size())
    watch(At, Copy, Arguments[Below.Copy]);
  else if (Written.size() == 1 && !Does.has(FunctionFacts::WritesOutside))
    watch(At, Holder, Arguments[Written[0]]);
  if (Below.MayBeSame && !areApart(At) &&
      (watched(At, Source) || !isPrivate(At, Holder)))
    doubt(At.Now);
}

} // namespace heapmend

// A call in a focused run, where the callee's contract stands in for a summary
// that is large, inexact or missing.

#ifndef HEAPMEND_PULSE_EXECUTION_CONTRACTCALL_H
#define HEAPMEND_PULSE_EXECUTION_CONTRACTCALL_H

#include "Pulse/Execution/Executor.h"

namespace heapmend {

/// The cells by which an argument leads to blocks that the path holds.
llvm::SmallVector<Cell, 2> holdersBehind(const TermTable &Terms,
                                         const State &In, Value Pointer,
                                         const Argument &Passed);

class Executor::ContractCall {
public:
  ContractCall(Executor &Caller, State Path, const Instruction &Call,
               ProcedureId Callee, llvm::ArrayRef<Value> Arguments)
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
  /// What the summary says of the blocks on offer, by result.
  struct Answers {
    IntervalSet Taken;
    /// The results that say it has not taken them, for lack of memory.
    IntervalSet Refused;
  };

  static Marking mayTake() { return Marking::excuse(FindingRule::MayTake); }
  bool isHeld(TermId Root) const {
    return Path.find(Root) && Path.find(Root)->isHeld();
  }
  bool admitsArguments(const Effect &One) const;
  bool chooseResult();

  // ContractArguments.cpp
  bool mayCopy(size_t Index) const;
  bool passContents(size_t Index);
  bool pass(size_t Index);
  void forgetWrites(size_t Index);

  // ContractResults.cpp
  Value acquire(State &In, bool IsIndirect);
  Answers answers() const;
  IntervalSet owningResults(Event::Form Kind);
  bool part(const IntervalSet &Owning, State &Other);
  bool offer(States &Out);
  void returnBlock(States &Out);
  void hold(Value Object, States &Out);
  void fill(const Suspect::Site &Filling, States &Out);

  Executor &Caller;
  TermTable &Terms;
  Memory &Heap;
  const Focus &Aim;
  State Path;
  const Instruction &Call;
  const CallSite &Site;
  llvm::ArrayRef<Value> Arguments;
  ProcedureId Callee;
  const Contract &Called;
  const Summary *Footprint;
  Cause Where;
  Value Result;
  /// The caller's blocks that the callee may take on some paths.
  llvm::SmallVector<TermId, 2> Offered;
  bool IsOfferedAsConstant = true;
};

} // namespace heapmend

#endif

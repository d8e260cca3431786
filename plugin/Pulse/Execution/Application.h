// One call of a function with a summary, from one state.
//
// The summary's terms are evaluated in the caller's state, which abduces
// whatever part of the callee's precondition the caller has not seen yet.

#ifndef HEAPMEND_PULSE_EXECUTION_APPLICATION_H
#define HEAPMEND_PULSE_EXECUTION_APPLICATION_H

#include "Pulse/Execution/Executor.h"
#include <optional>

namespace heapmend {

class Executor::Application {
public:
  Application(Executor &Caller, const State &Before, const Instruction &Call,
              ProcedureId Callee, const Summary &Footprint,
              llvm::ArrayRef<Value> Arguments)
      : Caller(Caller), Log(Caller.Log), Terms(Caller.Terms), Heap(Caller.Heap),
        Before(Before), Call(Call), Callee(Callee), Footprint(Footprint),
        Arguments(Arguments), Values(Footprint.Terms.size()),
        IsEvaluated(Footprint.Terms.size()) {}

  void run(States &Out);

private:
  Value evaluate(TermId Theirs);
  Value evaluate(Value Theirs) {
    return Theirs.isConstant() ? Value::constant(Theirs.Offset)
                               : evaluate(Theirs.Base).plus(Theirs.Offset);
  }
  Value evaluateOnce(TermId Theirs);
  Cause causeOf(const State &After, CauseId Theirs) const;
  std::pair<Value, IntervalSet> condition(TermId Subject, IntervalSet Allowed);

  bool isPrivateToCallee(TermId Root) const;
  bool isPossible(const Effect &Taken);
  uint32_t firstInvalidAccess(const Effect &Taken);
  bool assumePrecondition(State &After, const Effect &Taken);
  /// Whether the caller cannot tell what leads to the current effect.
  bool isGuessed(const Effect &Taken) const {
    return Taken.At.IsInexact || RestsOnOthers || RestsOnVague;
  }
  bool checkAccesses(State &After, const Effect &Taken);
  bool isOnlyRead(TermId Input) const;
  void write(State &After, const Effect &Taken);
  void keepUnreachable(State &After, const Effect &Taken);
  void forgetFarVariables(State &After);
  bool updateObjects(State &After, const Effect &Taken);
  void raise(State &After, const Effect &Taken);

  // Hazards.cpp
  void answerHazards();

  // Nulls.cpp: whether a null that an effect leaves is the caller's to expect.
  Value imported(const State &After, const Effect &Taken, const Value &Theirs);
  bool failsToInsert(const Effect &Taken) const;
  void weighFailure(Cause &Origin, const Effect &Taken);
  bool mayAssertSuccess() const;
  void excuseMisses(State &After, const Effect &Taken);
  TermId question();
  bool wasAnswered();
  void noteAnswer(State &After);

  // LookUps.cpp
  void noteInput(TermId Text, const Effect &Taken);
  void weighMiss(Cause &Miss);

  // OwnershipTransfer.cpp: whether what an effect leaves behind is the caller's
  // to release.
  enum class Disposal : uint8_t { None, Kept, Released };
  using Disposals = llvm::SmallVector<std::pair<TermId, Disposal>, 4>;
  Disposals findDisposals(const Effect &By);
  Disposal disposalOf(const Effect &By, TermId Root);
  bool haveDistinctResults(const Effect &A, const Effect &B) const;
  bool canTellApart(const Effect &A, const Effect &B);
  bool isSparedForGlobal(const Effect &Idle, const Effect &Releasing);
  void dropSparingEffects();
  bool isOptional(const Effect &Taken, TermId Block) const;
  bool decidesOwnership(const Effect &Taken) const;
  bool mayHaveMadeRoom(TermId Array);
  Cause releaseOf(const State &After, const Effect &Taken,
                  const Object &Theirs);
  RuleSet rulesAgainstRefusal(const Effect &Taken, const Effect &Keeping,
                              TermId Root);
  RuleSet rulesOfLostCells(const State &After, const Effect &Taken,
                           const Object &Known) const;
  void excuseArguments(State &After, const Effect &Taken);
  void excuseResult(State &After, const Effect &Taken);

  Executor &Caller;
  Journal &Log;
  TermTable &Terms;
  Memory &Heap;
  const State &Before;
  const Instruction &Call;
  ProcedureId Callee;
  const Summary &Footprint;
  llvm::ArrayRef<Value> Arguments;

  /// By the summary's terms.
  llvm::SmallVector<Value, 32> Values;
  llvm::SmallVector<bool, 32> IsEvaluated;
  llvm::SmallVector<TermId, 4> Aliased;
  /// The effects whose conditions the caller does not refute.
  llvm::SmallVector<const Effect *, 8> Possible;
  llvm::SmallVector<std::optional<Disposals>, 4> Disposed; ///< By effect.
  /// Whether the current effect needs arguments of which the caller is not
  /// sure.
  bool IsUndecided = false;
  /// It needs such arguments, and they come from the caller's own inputs.
  bool IsConditional = false;
  /// It needs values that the caller has forgotten.
  bool RestsOnVague = false;
  /// It needs values in memory that unknown code may have written.
  bool IsUncertain = false;
  /// It needs values that are not just the caller's own inputs.
  bool RestsOnOthers = false;
  /// Why the current effect may not happen.
  RuleSet Assumed;
};

} // namespace heapmend

#endif

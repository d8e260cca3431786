#include "Proof/FailureEvidence.h"

using namespace llvm;

namespace heapmend {
namespace {

class FailureEvidence {
public:
  FailureEvidence(const FunctionView &In, const ErrorConvention &Failing,
                  int64_t Value)
      : In(In), Body(In.Body), Result(In.Links.Contents->Types[Body.Result]),
        Failing(Failing), Value(Value) {
    for (const EarlyExit &One : Failing.exits())
      if (One.Returned != NoId)
        Constants.insert(Body[One.Returned].Value);
    Body.walk(Body.Body, [&](NodeId Id) {
      if (Body[Id].Kind != NodeKind::Return || Body[Id].ChildCount == 0)
        return true;
      NodeId Given = Body.uncast(Body.child(Id, 0));
      for (NodeId Part : Body[Given].Kind == NodeKind::Conditional
                             ? Body.children(Given).drop_front()
                             : ArrayRef<NodeId>(Given))
        if (Body[Body.uncast(Part)].Kind == NodeKind::Constant)
          Constants.insert(Body[Body.uncast(Part)].Value);
      return true;
    });
  }

  bool followsOwnAcquisition() const;
  bool isSuccessToSomeCaller() const;
  bool isFailureToAllCallers() const;
  bool failsBySign() const;
  bool isSharedWithNeighbour() const;
  bool isExitStatus() const {
    return In.Linked[In.Id].Name == "main" && Value != 0;
  }
  std::vector<ProgramPoint> lines() const;

private:
  /// -1 beside 1 is how a comparison answers.
  bool mayCompare() const {
    return Constants.count(-1) != 0 && Constants.count(1) != 0;
  }
  bool returnsIt(const Function &From, const EarlyExit &One) const {
    return One.Returned != NoId && From[One.Returned].Value == Value;
  }
  /// The exits of like functions that return it after a failed acquisition.
  std::vector<ProgramPoint> neighbouringExits(bool MustSucceedAlike) const;

  const FunctionView &In;
  const Function &Body;
  const Type &Result;
  const ErrorConvention &Failing;
  int64_t Value;
  std::set<int64_t> Constants; ///< Those that the function returns.
};

bool FailureEvidence::followsOwnAcquisition() const {
  return any_of(Failing.exits(), [&](const EarlyExit &One) {
    return One.FollowsAcquisition && returnsIt(Body, One);
  });
}

/// `if (is_blocked(host)) return -1;` goes on after a `false`.
bool FailureEvidence::isSuccessToSomeCaller() const {
  return any_of(Failing.checks().All, [&](const ResultCheck &One) {
    return One.Fails && One.Bound == 0 && !One.holds(Value);
  });
}

bool FailureEvidence::isFailureToAllCallers() const {
  const ResultChecks &Checks = Failing.checks();
  std::optional<int64_t> Success =
      Result.isPointer() ? NullPageSize : Failing.closingValue();
  return Checks.Calls != 0 && Checks.All.size() >= Checks.Calls &&
         all_of(Checks.All, [&](const ResultCheck &One) {
           return One.Leaves && One.holds(Value) &&
                  !(Success && One.holds(*Success));
         });
}

/// A function that leaves early with a negative result, and does not end with
/// one, fails by the sign.
bool FailureEvidence::failsBySign() const {
  return Value < 0 && !Constants.empty() && *Constants.begin() < 0 &&
         Failing.closingValue().value_or(0) >= 0 && !mayCompare();
}

std::vector<ProgramPoint>
FailureEvidence::neighbouringExits(bool MustSucceedAlike) const {
  const Unit &Contents = *In.Links.Contents;
  std::vector<ProgramPoint> Found;
  for (const auto &[Other, Ways] : Failing.neighbours()) {
    bool SucceedsAlike = Ways.Closing != NoId &&
                         (*Other)[Ways.Closing].Value == Failing.closingValue();
    if (Contents.Types[Other->Result].Spelling != Result.Spelling ||
        (MustSucceedAlike && !SucceedsAlike))
      continue;
    for (const EarlyExit &One : Ways.All)
      if (One.FollowsAcquisition && returnsIt(*Other, One))
        Found.push_back(
            {In.Links.Definitions[Other - Contents.Functions.data()], One.If});
  }
  return Found;
}

/// A function that succeeds with the same value returns it after a failed
/// acquisition, and this one too leaves early with it, or with another code.
bool FailureEvidence::isSharedWithNeighbour() const {
  bool IsCode = Value < -1 || Value > 1;
  return Value != Failing.closingValue() && (IsCode || !mayCompare()) &&
         !neighbouringExits(true).empty() &&
         (Constants.count(Value) != 0 || (IsCode && Constants.size() > 1));
}

std::vector<ProgramPoint> FailureEvidence::lines() const {
  std::vector<ProgramPoint> Found = neighbouringExits(false);
  for (const EarlyExit &One : Failing.exits())
    if (returnsIt(Body, One))
      Found.push_back({In.Id, One.If});
  for (const ResultCheck &One : Failing.checks().All)
    Found.push_back(One.Where);
  if (Found.empty())
    Body.walk(Body.Body, [&](NodeId Id) {
      if (Body[Id].Kind == NodeKind::Return)
        Found.push_back({In.Id, Id});
      return Body[Id].isStatement();
    });
  return Found;
}

} // namespace

ProofResult checkFailureValue(const FunctionView &In,
                              const ErrorConvention &Failing,
                              const RecordedEffects &Does,
                              const FailureValue &Returned) {
  FailureEvidence For(In, Failing, Returned.Value);
  if (Returned.IsDeclared || For.followsOwnAcquisition())
    return {};
  if (For.isSuccessToSomeCaller())
    return ProofResult::refuted({Obligation::IsNotTakenForSuccess});
  // In place of a new block, or of a pointer that is never null, a null can
  // mean nothing else.
  bool IsMissingResult = In.Links.Contents->Types[In.Body.Result].isPointer() &&
                         Returned.Value == 0 &&
                         (Does.MayReturnFreshBlock || !Does.MayReturnNull);
  if (IsMissingResult || For.isFailureToAllCallers() || For.failsBySign() ||
      For.isSharedWithNeighbour() || For.isExitStatus())
    return {};
  return {std::nullopt,
          {{GuessRule::FailureValue, NoId, Returned.Spelling, For.lines()}}};
}

} // namespace heapmend

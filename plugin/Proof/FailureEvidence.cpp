#include "Proof/FailureEvidence.h"
#include "Proof/ExitCauses.h"
#include "Proof/HeededResults.h"
#include "Tree/Queries.h"
#include "llvm/ADT/StringExtras.h"

using namespace llvm;

namespace heapmend {
namespace {

class FailureEvidence {
public:
  FailureEvidence(const FunctionView &In, const ErrorConvention &Failing,
                  const EffectGraph &Opened, const FailureValue &Returned)
      : In(In), Body(In.Body), Result(In.Links.Contents->Types[Body.Result]),
        Failing(Failing), Opened(Opened), Value(Returned.Value),
        Spelling(Returned.Spelling) {
    Body.walk(Body.Body, [&](NodeId Id) {
      if (Body[Id].Kind == NodeKind::Return && Body[Id].ChildCount != 0)
        addSources(Body.child(Id, 0));
      return true;
    });
  }

  bool followsOwnAllocation(NodeId Hole) const;
  bool isNewNull() const {
    return Result.isPointer() && Value == 0 && !Opened.Does.MayReturnNull;
  }
  bool isMissingResult() const;
  bool isSuccessToSomeCaller() const;
  bool isFailureToAllCallers() const;
  bool failsBySign() const;
  bool isSharedWithNeighbour() const;
  bool isExitStatus() const {
    return In.Linked[In.Id].Name == "main" && Value != 0;
  }
  std::vector<ProgramPoint> lines() const;

private:
  void addSources(NodeId Given);
  bool hasConstant(function_ref<bool(int64_t)> Matches) const {
    return any_of(Sources, [&](NodeId Id) {
      return Body[Id].Kind == NodeKind::Constant && Matches(Body[Id].Value);
    });
  }
  bool mayBeTruthOrOrder() const;
  bool changesState() const;
  bool isRefusal(const EarlyExit &One) const;
  bool onlyRefusesWith(function_ref<bool(int64_t)> Matches) const;
  bool returnsIt(const Function &From, const EarlyExit &One) const {
    return One.Returned != NoId && From[One.Returned].Value == Value;
  }
  /// The exits of like functions that return it after a failed allocation.
  std::vector<ProgramPoint> neighbouringExits(bool MustSucceedAlike) const;

  const FunctionView &In;
  const Function &Body;
  const Type &Result;
  const ErrorConvention &Failing;
  const EffectGraph &Opened;
  int64_t Value;
  StringRef Spelling;
  /// The expressions that it returns, as they are or through a variable.
  std::vector<NodeId> Sources;
  std::set<uint32_t> Carriers; ///< Those variables.
};

void FailureEvidence::addSources(NodeId Given) {
  Given = Body.uncast(Given);
  uint32_t Variable = Body.variableRead(Given);
  if (Body[Given].Kind == NodeKind::Conditional) {
    for (NodeId Part : Body.children(Given).drop_front())
      addSources(Part);
  } else if (Variable == NoId) {
    Sources.push_back(Given);
  } else if (Carriers.insert(Variable).second) {
    Body.walk(Body.Body, [&](NodeId Id) {
      if ((Body[Id].Kind == NodeKind::Assign ||
           Body[Id].Kind == NodeKind::Declare) &&
          shapeOfPlaceSetBy(Body, Id) == Body.shapeOfVariable(Variable))
        addSources(Body.children(Id).back());
      return true;
    });
  }
}

/// A run that comes to the hole could have given it for that cause already. But
/// a code that comes after further work may say that this work is done.
bool FailureEvidence::followsOwnAllocation(NodeId Hole) const {
  std::string Name = Spelling.upper();
  bool SaysNoMore = Value == -1 || StringRef(Name).contains("MEM") ||
                    StringRef(Name).contains("ALLOC");
  auto IsNext = [&](NodeId Test) {
    BitVector Between = Opened.after(Hole, Test);
    if (!Between[Test])
      return false;
    Between &= Opened.before(Test);
    return SaysNoMore ||
           none_of(Opened.Effects, [&](NodeId Id) { return Between[Id]; });
  };
  return any_of(Failing.exits(), [&](const EarlyExit &One) {
    return One.FollowsAllocation && returnsIt(Body, One) &&
           (Opened.before(Hole)[One.If] || IsNext(One.If));
  });
}

/// A negative number is then "yes", or "less".
bool FailureEvidence::mayBeTruthOrOrder() const {
  return hasConstant([](int64_t Known) { return Known == 1; }) ||
         any_of(Sources, [&](NodeId Id) {
           const Node &Own = Body[Id];
           if (Own.Kind == NodeKind::Call && Body.directCallee(Id) != NoId) {
             StringRef Name =
                 In.Linked[In.Links.Callees[Body.directCallee(Id)]].Name;
             return Name.contains("cmp") || Name.contains("compar");
           }
           return isComparison(Own.Op) || Own.Op == Operator::Not ||
                  Own.Op == Operator::Subtract || Own.Op == Operator::BitAnd ||
                  Own.Kind == NodeKind::And || Own.Kind == NodeKind::Or ||
                  In.typeOf(Id).Kind == TypeKind::Bool;
         });
}

/// One that only fills in results may be a query, to which any value answers.
bool FailureEvidence::changesState() const {
  return any_of(Opened.Effects, [&](NodeId Effect) {
    return Opened.Body[Effect].Kind != NodeKind::Dereference &&
           !Opened.Does[Effect].isOnly(NodeEffects::Locks);
  });
}

/// Whether it is taken for a failed call or a bad argument. One that looks at
/// the data may be an answer: "not found", "no more", "the empty list".
bool FailureEvidence::isRefusal(const EarlyExit &One) const {
  NodeId Test = Body.child(One.If, 0);
  if (One.FollowsAllocation)
    return true;
  if (testsOnlyArguments(Body, One))
    return !Result.isPointer() || !Body.any(Test, [&](NodeId Id) {
      if (Body[Id].Kind != NodeKind::Load || In.typeOf(Id).isPointer())
        return false;
      // A number has to be out of a fixed range.
      return !Body.any(Test, [&](NodeId Check) {
        return Body[Check].Op >= Operator::Less &&
               Body[Check].Op <= Operator::GreaterEqual &&
               Body.uncast(Body.child(Check, 0)) == Id &&
               Body[Body.uncast(Body.child(Check, 1))].Kind ==
                   NodeKind::Constant;
      });
    });
  return Value < 0 && (One.FollowsAcquisition ||
                       any_of(Opened.effectsIn(Test), [&](NodeId Effect) {
                         return Opened.Does[Effect].has(NodeEffects::Locks);
                       }));
}

/// Whether each constant that matches comes from a refusal.
bool FailureEvidence::onlyRefusesWith(
    function_ref<bool(int64_t)> Matches) const {
  return all_of(Sources, [&](NodeId Id) {
    if (Body[Id].Kind != NodeKind::Constant || !Matches(Body[Id].Value))
      return true;
    auto Own = make_filter_range(Failing.exits(), [&](const EarlyExit &One) {
      return One.Returned == Id;
    });
    // A variable may take it to the end too.
    return Own.begin() != Own.end() && all_of(Own, [&](const EarlyExit &One) {
             return isRefusal(One) &&
                    (Failing.closingValue() ||
                     Opened.isWithin(Id, One.Branch) ||
                     Opened.isWithin(Id, One.Statements.back()));
           });
  });
}

/// In place of a new block, or of a pointer that is never null, a null can mean
/// nothing else.
bool FailureEvidence::isMissingResult() const {
  if (!Result.isPointer() || Value != 0)
    return false;
  return !Opened.Does.MayReturnNull ||
         (Opened.Does.MayReturnFreshBlock &&
          all_of(Sources,
                 [&](NodeId Id) {
                   return Body[Id].Kind == NodeKind::Constant ||
                          Opened.Does[Id].Acquires;
                 }) &&
          onlyRefusesWith([](int64_t Known) { return Known == 0; }));
}

/// `if (is_blocked(host)) return -1;` goes on after a `false`.
bool FailureEvidence::isSuccessToSomeCaller() const {
  return any_of(Failing.checks().All, [&](const ResultCheck &One) {
    return One.Fails && One.Bound == 0 && !One.holds(Value);
  });
}

bool FailureEvidence::isFailureToAllCallers() const {
  const ResultChecks &Checks = Failing.checks();
  std::optional<int64_t> Success = Failing.closingValue();
  return Success && Checks.Calls != 0 && Checks.All.size() >= Checks.Calls &&
         all_of(Checks.All, [&](const ResultCheck &One) {
           return One.Leaves && (One.Fails || changesState()) &&
                  One.holds(Value) && !One.holds(*Success);
         });
}

/// A function fails by the sign if it only refuses with negative results, or if
/// it changes something and ends with 0.
bool FailureEvidence::failsBySign() const {
  static const StringRef Answers[] = {"AGAIN", "BLOCK", "EMPTY", "END",
                                      "EOF",   "EXIST", "FOUND", "INTR",
                                      "NOENT", "RETRY"};
  auto IsNegative = [](int64_t Known) { return Known < 0; };
  std::string Name = Spelling.upper();
  return Value < 0 && hasConstant(IsNegative) && !mayBeTruthOrOrder() &&
         none_of(
             Answers,
             [&](StringRef Word) { return StringRef(Name).contains(Word); }) &&
         ((Failing.closingValue() == 0 && changesState()) ||
          (Failing.closingValue().value_or(0) >= 0 &&
           onlyRefusesWith(IsNegative)));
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
      if (One.FollowsAllocation && returnsIt(*Other, One))
        Found.push_back(
            {In.Links.Definitions[Other - Contents.Functions.data()], One.If});
  }
  return Found;
}

/// A function that succeeds with the same value returns it after a failed
/// allocation. A named code means the same here. So does a plain 0, 1 or -1
/// with which this one refuses, unless it changes nothing and so may be a
/// predicate.
bool FailureEvidence::isSharedWithNeighbour() const {
  auto IsValue = [&](int64_t Known) { return Known == Value; };
  // A name of the function's own may share no more than its number.
  std::string Name = Spelling.upper();
  if (Value == 1 && any_of(Name, isAlpha) &&
      none_of(ArrayRef<StringRef>{"ERR", "FAIL", "MEM", "ALLOC"},
              [&](StringRef Word) { return StringRef(Name).contains(Word); }))
    return false;
  if (!Failing.closingValue() || Value == Failing.closingValue() ||
      neighbouringExits(true).empty())
    return false;
  if (Value < -1 || Value > 1)
    return hasConstant(
        [&](int64_t Known) { return Known != Failing.closingValue(); });
  return hasConstant(IsValue) && onlyRefusesWith(IsValue) &&
         (Value >= 0 || !mayBeTruthOrOrder()) && changesState();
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

ProofResult checkFailureValue(const flow::Interpreter &Machine,
                              const ProgramFacts &Facts, const FunctionView &In,
                              const ErrorConvention &Failing,
                              const EffectGraph &Opened, NodeId Hole,
                              const FailureValue &Returned) {
  FailureEvidence For(In, Failing, Opened, Returned);
  if (Returned.IsDeclared || For.followsOwnAllocation(Hole))
    return {};
  if (For.isSuccessToSomeCaller())
    return ProofResult::refuted({Obligation::IsNotTakenForSuccess});
  bool IsNoSuccess = For.isMissingResult() || For.isFailureToAllCallers() ||
                     For.failsBySign() || For.isSharedWithNeighbour() ||
                     For.isExitStatus();
  if (IsNoSuccess &&
      allCallersFailOn(Machine, Facts, In, Returned.Value, For.isNewNull()))
    return {};
  return {std::nullopt,
          {{GuessRule::FailureValue, NoId, Returned.Spelling, For.lines()}}};
}

} // namespace heapmend

#include "Repair/Ingredients/ErrorConvention.h"
#include "Rewrite/Lexical.h"
#include "Support/Words.h"
#include "llvm/ADT/StringExtras.h"

using namespace llvm;

namespace heapmend {
namespace {

enum Evidence : uint8_t {
  OutOfMemoryCode = 0,
  OwnFailedAcquisition = 1,
  NullPointer = 2,
  OwnEarlyExit = 4,
  Neighbour = 5,
  Caller = 7,
};

/// The last statement of a branch.
NodeId lastOf(const Function &Body, NodeId Branch) {
  while (Body[Branch].Kind == NodeKind::Block && Body[Branch].ChildCount != 0)
    Branch = Body.children(Branch).back();
  return Branch;
}

bool soundsLikeError(StringRef Spelling) {
  std::string Upper = Spelling.upper();
  return any_of(
             ArrayRef<StringRef>{"ERR", "FAIL", "BAD", "INVAL", "MEM"},
             [&](StringRef Word) { return StringRef(Upper).contains(Word); }) ||
         (Spelling.size() > 2 && Spelling == Upper && Spelling[0] == 'E' &&
          !Spelling.contains('_'));
}

/// As `DB_OK` does, but not `DB_NOT_OK`.
bool soundsLikeSuccess(StringRef Spelling) {
  std::string Upper = Spelling.upper();
  StringRef Last = StringRef(Upper).substr(Upper.rfind('_') + 1);
  return (Last == "OK" || Last == "SUCCESS") &&
         !StringRef(Upper).contains("NOT_");
}

bool isNullTest(const Unit &Contents, const Function &Body, NodeId Test) {
  const Node &Own = Body[Test];
  if (Own.Kind == NodeKind::Or)
    return isNullTest(Contents, Body, Body.child(Test, 0));
  if (Own.Op != Operator::Not && Own.Op != Operator::Equal)
    return false;
  return Contents.Types[Body[Body.child(Test, 0)].Type].isPointer();
}

/// The `result = 0` of `result = 0; out: ...; return result;`, or NoId.
NodeId closingVerdict(const Function &Body) {
  ArrayRef<NodeId> Statements = Body.children(Body.Body);
  auto IsReturned = [&](uint32_t Variable) {
    return Body.any(Statements.back(), [&](NodeId Id) {
      if (Body[Id].Kind != NodeKind::Return || Body[Id].ChildCount != 1)
        return false;
      NodeId Read = Body.uncast(Body.child(Id, 0));
      return Body[Read].Kind == NodeKind::Load &&
             Body[Body.child(Read, 0)].Kind == NodeKind::Variable &&
             Body[Body.child(Read, 0)].Ref == Variable;
    });
  };
  for (size_t At = 1; At < Statements.size(); ++At) {
    NodeId Before = Statements[At - 1];
    // What follows a jump or a label is not only for the path that succeeds.
    if (Body[Before].isJump() || Body[Before].isLabel())
      break;
    if (Body[Statements[At]].Kind != NodeKind::Label ||
        Body[Before].Kind != NodeKind::Evaluate)
      continue;
    NodeId Store = Body.child(Before, 0);
    if (Body[Store].Kind == NodeKind::Assign &&
        Body[Body.child(Store, 0)].Kind == NodeKind::Variable &&
        Body[Body.child(Store, 1)].Kind == NodeKind::Constant &&
        IsReturned(Body[Body.child(Store, 0)].Ref))
      return Before;
  }
  return NoId;
}

bool forks(const Unit &Contents, const Function &Body) {
  return Body.any(Body.Body, [&](NodeId Id) {
    return Body[Id].Kind == NodeKind::Call && Body.directCallee(Id) != NoId &&
           Contents.string(Contents.Callees[Body.directCallee(Id)].Name) ==
               "fork";
  });
}

} // namespace

ErrorConvention::ErrorConvention(const BugContext &Of)
    : Of(Of), Result(Of.Contents.Types[Of.Body.Result]) {
  findSuccess();
  findFailureBranches();
  learnFromOwnExits();
  if (Result.isPointer() && Values.empty())
    offer(0, Of.Contents.DefinesNull ? "NULL" : "0", NullPointer);
  learnFromNeighbours();
  if (Values.empty() && Result.isInteger())
    learnFromCallers();
  preferOutOfMemoryCode();
  llvm::stable_sort(Values, [](const FailureValue &A, const FailureValue &B) {
    return A.Cost < B.Cost;
  });
}

/// The spelling of the first named constant that the function returns and that
/// matches; empty if there is none.
static StringRef returnedName(const Unit &Contents, const Function &Body,
                              function_ref<bool(const Node &)> Matches) {
  for (NodeId Id = 0; Id < Body.Nodes.size(); ++Id)
    if (Body[Id].Kind == NodeKind::Return && Body[Id].ChildCount == 1)
      if (const Node &Returned = Body[Body.child(Id, 0)];
          Returned.Kind == NodeKind::Constant && Returned.Name != 0 &&
          Matches(Returned))
        return Contents.string(Returned.Name);
  return {};
}

void ErrorConvention::offer(int64_t Value, std::string Spelling,
                            unsigned Cost) {
  if (Result.isScalar()
          ? SuccessValues.isPoint() && SuccessValues.contains(Value)
          : Result.Kind != TypeKind::Void)
    return;
  // Zero is how a function that forks tells the child which process it is.
  if (Result.isInteger() && Value == 0 && forks(Of.Contents, Of.Body))
    return;
  if (Spelling == std::to_string(Value))
    if (StringRef Own = returnedName(
            Of.Contents, Of.Body,
            [&](const Node &Known) { return Known.Value == Value; });
        !Own.empty())
      Spelling = Own.str();
  if (soundsLikeSuccess(Spelling))
    return;
  auto Same = find_if(
      Values, [&](const FailureValue &Old) { return Old.Value == Value; });
  if (Same == Values.end())
    Values.push_back({Value, std::move(Spelling), Cost});
  else if (Cost < Same->Cost)
    *Same = {Value, std::move(Spelling), Cost};
}

/// The path whose first jump after the bug's fault comes last in the source.
void ErrorConvention::findSuccess() {
  NodeId Fault = Of.visibleStatement(Of.Bug.Fault);
  std::tuple<bool, bool, bool, uint32_t, size_t> Best;
  for (const Outcome &End : Of.Baseline.Outcomes) {
    if (End.Kind != Outcome::Form::Return)
      continue;
    std::vector<NodeId> Path = Of.statementsOf(End.At);
    auto Passed = find(Path, Fault);
    auto Jump = std::find_if(Passed, Path.end(), [&](NodeId Id) {
      return Of.Body[Id].Kind == NodeKind::Goto ||
             Of.Body[Id].Kind == NodeKind::Return;
    });
    IntervalSet Returned = End.At.Path.valuesOf(Of.Log.Terms, End.At.Slots[0]);
    bool LooksBad = Returned.empty() ||
                    (Result.isScalar() &&
                     Returned.hull().High <
                         (Result.isPointer() || Result.Kind == TypeKind::Bool));
    decltype(Best) Rank(Passed != Path.end(), End.At.Failures == 0, !LooksBad,
                        Jump == Path.end() ? NoId : Of.Body[*Jump].Range.Begin,
                        DenseSet<NodeId>(Path.begin(), Path.end()).size());
    if (Rank <= Best)
      continue;
    Best = Rank;
    Success = std::move(Path);
    // A count that an unrolled loop made constant is not the one success.
    bool IsComputed = End.Node != Of.Body.Body &&
                      Of.Body[End.Node].ChildCount != 0 &&
                      Of.Body.any(Of.Body.Body, [&](NodeId Id) {
                        return Of.Body[Id].Kind == NodeKind::Update &&
                               Of.spelling(Of.Body.child(Id, 0)) ==
                                   Of.spelling(Of.Body.child(End.Node, 0));
                      });
    SuccessValues = IsComputed ? Interval{0, MaxValue} : Returned;
  }
  // In a long function, only paths that give up early may have been explored.
  if (NodeId Verdict = closingVerdict(Of.Body);
      Result.isInteger() && Verdict != NoId &&
      !is_contained(Success, Verdict) &&
      Of.Body[Verdict].Range.Begin > Of.Body[Of.Bug.Fault].Range.Begin) {
    int64_t Stored = Of.Body[Of.Body.child(Of.Body.child(Verdict, 0), 1)].Value;
    if (Stored >= 0)
      SuccessValues = Interval{Stored, Stored};
  }
}

void ErrorConvention::findFailureBranches() {
  const Function &Body = Of.Body;
  Body.walk(Body.Body, [&](NodeId Id) {
    if (Body[Id].Kind != NodeKind::If)
      return Body[Id].isStatement();
    for (NodeId Branch : Body.children(Id).drop_front()) {
      NodeId Last = lastOf(Body, Branch);
      bool Leaves = Body[Last].Kind == NodeKind::Return ||
                    Body[Last].Kind == NodeKind::Goto ||
                    (Body[Last].Kind == NodeKind::Evaluate &&
                     !is_contained(Success, Last) &&
                     any_of(Of.Baseline.Outcomes, [&](const Outcome &End) {
                       return End.Kind == Outcome::Form::Abort &&
                              Of.isWithin(End.Node, Last);
                     }));
      if (!Leaves || is_contained(Success, Last))
        continue;
      Branches.push_back(Branch);
      for (NodeId Statement : Body[Branch].Kind == NodeKind::Block
                                  ? Body.children(Branch)
                                  : ArrayRef<NodeId>(Branch))
        if (Of.visibleStatement(Statement) == Statement)
          OnFailure.push_back(Statement);
    }
    return true;
  });
}

std::string ErrorConvention::spellingOf(int64_t Value,
                                        ArrayRef<NodeId> Path) const {
  std::string Spelling;
  for (NodeId Statement : Path) {
    NodeKind Kind = Of.Body[Statement].Kind;
    if (Kind != NodeKind::Return && Kind != NodeKind::Evaluate &&
        Kind != NodeKind::Declarations)
      continue;
    Of.Body.walk(Statement, [&](NodeId Id) {
      const Node &Part = Of.Body[Id];
      if (Part.Kind == NodeKind::Constant && Part.Value == Value &&
          Part.Name != 0 &&
          Of.Contents.Types[Part.Type].isPointer() == Result.isPointer())
        Spelling = Of.Contents.Strings[Part.Name];
      return Part.Kind != NodeKind::Call;
    });
  }
  if (Result.isPointer() && Of.Contents.DefinesNull && Value == 0)
    return "NULL";
  return Spelling.empty() && !Result.isPointer() ? std::to_string(Value)
                                                 : Spelling;
}

/// Whether a path on which nothing fails gets past the fault and returns it.
bool ErrorConvention::succeedsWith(int64_t Known) const {
  NodeId Fault = Of.visibleStatement(Of.Bug.Fault);
  return any_of(Of.Baseline.Outcomes, [&](const Outcome &End) {
    return End.Kind == Outcome::Form::Return && End.At.Failures == 0 &&
           End.At.Path.resolve(Of.Log.Terms, End.At.Slots[0]) ==
               Value::constant(Known) &&
           is_contained(Of.statementsOf(End.At), Fault);
  });
}

void ErrorConvention::learnFromOwnExits() {
  bool SucceedsWithZero = SuccessValues.isPoint() && SuccessValues.contains(0);
  for (const Outcome &End : Of.Baseline.Outcomes) {
    if (End.Kind != Outcome::Form::Return)
      continue;
    Value Returned = End.At.Path.resolve(Of.Log.Terms, End.At.Slots[0]);
    std::vector<NodeId> Path = Of.statementsOf(End.At);
    // A failure counts if the branch that leaves comes right after it.
    HistoryId At = End.At.History;
    unsigned Decisions = 0;
    bool IsTested = false;
    for (; At != 0 && Of.Log.event(At).Kind != Event::Form::Failed;
         At = Of.Log.event(At).Previous) {
      const Event &Past = Of.Log.event(At);
      Decisions += Past.Subject != NoTerm;
      IsTested |= Past.Subject == NoTerm && (Past.Kind == Event::Form::True ||
                                             Past.Kind == Event::Form::False);
    }
    bool TookBranch = any_of(
        Branches, [&](NodeId Branch) { return is_contained(Path, Branch); });
    bool Failed = At != 0 && Decisions <= 2 && IsTested && TookBranch;
    if (!Returned.isConstant() || (!Result.isScalar() && !Failed))
      continue;
    // A path may ignore a failure and go on to succeed.
    if (Result.isInteger() && Returned.Offset > 0 &&
        succeedsWith(Returned.Offset))
      Failed = false;
    std::string Spelling = spellingOf(Returned.Offset, Path);
    bool IsError = Result.isPointer() ? Returned.Offset <= 0
                   : Returned.Offset == 0
                       ? SuccessValues.isPoint() && TookBranch
                       : Returned.Offset < 0 ||
                             (SucceedsWithZero && soundsLikeError(Spelling)) ||
                             (SucceedsWithZero && Of.options().IsMain);
    if ((Failed || IsError) && (!Spelling.empty() || !Result.isScalar()))
      // Where there are negative codes, zero is an answer and not one of them.
      offer(Returned.Offset, std::move(Spelling),
            (Failed ? OwnFailedAcquisition : OwnEarlyExit) +
                (Result.isInteger() && Returned.Offset != -1) +
                4 * (Result.isInteger() && Returned.Offset == 0 && !Failed));
  }
}

/// What like functions of the file return when an allocation gives null.
void ErrorConvention::learnFromNeighbours() {
  const Unit &Contents = Of.Contents;
  // A file may have several sets of codes, each with a prefix of its own.
  StringRef Own = returnedName(Contents, Of.Body, [&](const Node &Known) {
    return Known.Value != 0 && any_of(Contents.string(Known.Name), isAlpha);
  });
  auto IsOwnFamily = [&](StringRef Name) {
    return Own.empty() ||
           Own.ltrim("-(").take_front() == Name.ltrim("-(").take_front();
  };
  for (const Function &Other : Contents.Functions) {
    const Type &Theirs = Contents.Types[Other.Result];
    if (&Other == &Of.Body || Other.File != Of.Body.File ||
        Other.Body == NoId || Theirs.Kind != Result.Kind ||
        Theirs.Spelling != Result.Spelling || Result.isPointer())
      continue;
    NodeId End = lastOf(Other, Other.Body);
    bool EndsWithConstant =
        Other[End].Kind == NodeKind::Return && Other[End].ChildCount == 1 &&
        Other[Other.child(End, 0)].Kind == NodeKind::Constant;
    bool SucceedsAlike =
        !Result.isScalar() ||
        (EndsWithConstant && SuccessValues.isPoint() &&
         SuccessValues.contains(Other[Other.child(End, 0)].Value));
    bool HasAcquired = false;
    Other.walk(Other.Body, [&](NodeId Id) {
      if (const Summary *Called = Of.calleeOf(Other, Id))
        HasAcquired |= any_of(Called->Effects, [](const Effect &One) {
          return One.At.Failures != 0;
        });
      if (Other[Id].Kind != NodeKind::If || !HasAcquired ||
          !isNullTest(Contents, Other, Other.child(Id, 0)))
        return true;
      NodeId Last = lastOf(Other, Other.child(Id, 1));
      if (Other[Last].Kind != NodeKind::Return)
        return true;
      const Node *Returned =
          Other[Last].ChildCount ? &Other[Other.child(Last, 0)] : nullptr;
      if (!Returned)
        offer(0, "", Neighbour);
      else if (Returned->Kind == NodeKind::Constant && Returned->Name != 0 &&
               IsOwnFamily(Contents.string(Returned->Name)) &&
               (Returned->Value < 0 || !succeedsWith(Returned->Value)) &&
               (SucceedsAlike || (Returned->Value < 0 &&
                                  !SuccessValues.contains(Returned->Value))))
        offer(Returned->Value, Contents.Strings[Returned->Name], Neighbour);
      return true;
    });
  }
}

/// What callers test the result for before they give up.
void ErrorConvention::learnFromCallers() {
  bool SucceedsWithZero = SuccessValues.isPoint() && SuccessValues.contains(0);
  for (ProcedureId Id : Of.Analysed.callers(Of.Bug.In)) {
    const Function &Other = *Of.Linked.definition(Id);
    auto IsCall = [&](NodeId Operand) {
      Operand = Other.uncast(Operand);
      if (Other[Operand].Kind == NodeKind::Assign)
        Operand = Other.uncast(Other.child(Operand, 1));
      return Other[Operand].Kind == NodeKind::Call &&
             Other.directCallee(Operand) != NoId &&
             Of.Linked.linksOf(Id).Callees[Other.directCallee(Operand)] ==
                 Of.Bug.In;
    };
    Other.walk(Other.Body, [&](NodeId If) {
      if (Other[If].Kind != NodeKind::If ||
          !Other[lastOf(Other, Other.child(If, 1))].isJump())
        return true;
      NodeId Test = Other.child(If, 0);
      Operator Op = IsCall(Test) ? Operator::NotEqual : Other[Test].Op;
      const Node *Bound =
          isComparison(Other[Test].Op) ? &Other[Other.child(Test, 1)] : nullptr;
      if ((!IsCall(Test) &&
           (Op == Operator::None || !IsCall(Other.child(Test, 0)))) ||
          (Bound && Bound->Kind != NodeKind::Constant))
        return true;
      int64_t Limit = Bound ? Bound->Value : 0;
      if (Result.IsSigned &&
          (Op == Operator::Equal ? Limit == -1
                                 : Limit == 0 && (Op == Operator::Less ||
                                                  (Op == Operator::NotEqual &&
                                                   SucceedsWithZero))))
        offer(-1, "-1", Caller);
      else if (Limit == 0 && SuccessValues.isPoint() &&
               (Op == Operator::Not || Op == Operator::Equal ||
                Op == Operator::LessEqual))
        offer(0,
              Result.Kind == TypeKind::Bool && containsWord(Of.Text, "true")
                  ? "false"
                  : "0",
              Caller);
      return true;
    });
  }
}

/// Where failures are named codes, the code for a lack of memory from the same
/// family says the most.
void ErrorConvention::preferOutOfMemoryCode() {
  if (!Of.Bug.IsFailure || !Result.isInteger() ||
      any_of(Values,
             [](const FailureValue &One) { return One.Cost < OwnEarlyExit; }))
    return;
  // A name that merely ends in "MEMORY" may be a flag or a category.
  auto IsReturned = [&](StringRef Name) {
    return any_of(Of.Contents.Functions, [&](const Function &Other) {
      return returnedName(Of.Contents, Other, [&](const Node &Known) {
               return Of.Contents.string(Known.Name) == Name;
             }) == Name;
    });
  };
  for (const FailureValue &Known : std::vector<FailureValue>(Values)) {
    StringRef Name = Known.Spelling;
    bool IsNegated = Name.consume_front("-");
    size_t Prefix = Name.contains('_') ? Name.find('_') + 1 : 1;
    for (const NamedConstant &Code : Of.Contents.OutOfMemoryCodes) {
      StringRef Other = Of.Contents.string(Code.Name);
      if (!Name.empty() &&
          Name.take_front(Prefix) == Other.take_front(Prefix) &&
          Name.contains('_') == Other.contains('_') && Code.Value != 0 &&
          ((Code.Value < 0) != IsNegated) == (Known.Value < 0) &&
          (!endsWith(Other, "_MEMORY") || Other.contains("ERR") ||
           Other.contains("_NO_") || Other.contains("OUT_OF") ||
           IsReturned(Other)))
        offer(IsNegated ? -Code.Value : Code.Value,
              (IsNegated ? "-" : "") + Other.str(), OutOfMemoryCode);
    }
  }
}

} // namespace heapmend

#include "Repair/Protocol.h"
#include "Rewrite/Lexical.h"
#include "Tree/Words.h"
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

bool isNullTest(const Unit &Contents, const Function &Body, NodeId Test) {
  const Node &Own = Body[Test];
  if (Own.Kind == NodeKind::Or)
    return isNullTest(Contents, Body, Body.child(Test, 0));
  if (Own.Op != Operator::Not && Own.Op != Operator::Equal)
    return false;
  return Contents.Types[Body[Body.child(Test, 0)].Type].isPointer();
}

} // namespace

Protocol::Protocol(const Subject &Of)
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

void Protocol::offer(int64_t Value, std::string Spelling, unsigned Cost) {
  if (Result.isScalar()
          ? SuccessValues.isPoint() && SuccessValues.contains(Value)
          : Result.Kind != TypeKind::Void)
    return;
  if (Spelling == std::to_string(Value))
    if (StringRef Own = returnedName(
            Of.Contents, Of.Body,
            [&](const Node &Known) { return Known.Value == Value; });
        !Own.empty())
      Spelling = Own.str();
  auto Same = find_if(
      Values, [&](const FailureValue &Old) { return Old.Value == Value; });
  if (Same == Values.end())
    Values.push_back({Value, std::move(Spelling), Cost});
  else if (Cost < Same->Cost)
    *Same = {Value, std::move(Spelling), Cost};
}

/// The path whose first jump after the bug's fault comes last in the source.
void Protocol::findSuccess() {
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
}

void Protocol::findFailureBranches() {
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

std::string Protocol::spellingOf(int64_t Value, ArrayRef<NodeId> Path) const {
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
bool Protocol::succeedsWith(int64_t Known) const {
  NodeId Fault = Of.visibleStatement(Of.Bug.Fault);
  return any_of(Of.Baseline.Outcomes, [&](const Outcome &End) {
    return End.Kind == Outcome::Form::Return && End.At.Failures == 0 &&
           End.At.Path.resolve(Of.Log.Terms, End.At.Slots[0]) ==
               Value::constant(Known) &&
           is_contained(Of.statementsOf(End.At), Fault);
  });
}

void Protocol::learnFromOwnExits() {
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
void Protocol::learnFromNeighbours() {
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
void Protocol::learnFromCallers() {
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
void Protocol::preferOutOfMemoryCode() {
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

bool Protocol::undoes(NodeId Later, NodeId Earlier) const {
  static constexpr std::pair<StringLiteral, StringLiteral> Opposites[] = {
      {"unlock", "lock"},    {"unlock", "rdlock"},
      {"unlock", "wrlock"},  {"release", "acquire"},
      {"leave", "enter"},    {"exit", "enter"},
      {"end", "begin"},      {"stop", "start"},
      {"pop", "push"},       {"put", "get"},
      {"unref", "ref"},      {"up", "down"},
      {"enable", "disable"}, {"post", "wait"},
      {"give", "take"},      {"restore", "save"},
      {"dec", "inc"},        {"--", "++"},
      {"-=", "+="}};
  std::string Closing = StringRef(Of.spelling(Later)).lower();
  std::string Opening = StringRef(Of.spelling(Earlier)).lower();
  return any_of(Opposites, [&](const auto &Pair) {
    std::string Swapped = Closing;
    // Once, as in mutex_unlock(&m), or throughout, as in unlock(&unlock_me).
    for (size_t At = 0;
         (At = Swapped.find(Pair.first.data(), At)) != std::string::npos;
         At += Pair.second.size())
      if (Swapped.replace(At, Pair.first.size(), Pair.second.data()) == Opening)
        return true;
    return false;
  });
}

/// A function without a result may tell of a failure by a constant that several
/// of its failure branches store for the caller, as in `state->failed = 1`.
bool Protocol::raisesFlag(NodeId Statement) const {
  const Function &Body = Of.Body;
  if (Result.Kind != TypeKind::Void ||
      Body[Statement].Kind != NodeKind::Evaluate)
    return false;
  NodeId Store = Body.child(Statement, 0);
  if (Body[Store].Kind != NodeKind::Assign)
    return false;
  const Node &Stored = Body[Body.uncast(Body.child(Store, 1))];
  return Body[Body.child(Store, 0)].Kind != NodeKind::Variable &&
         Stored.Kind == NodeKind::Constant &&
         count_if(OnFailure, [&](NodeId Other) {
           return Of.spelling(Other) == Of.spelling(Statement);
         }) > 1;
}

std::vector<NodeId> Protocol::duties(uint32_t Offset) const {
  const Function &Body = Of.Body;
  auto IsSimple = [&](NodeId Id) {
    return Of.visibleStatement(Id) == Id &&
           (Body[Id].Kind == NodeKind::Evaluate || Body[Id].Macro != 0) &&
           !Body.any(Id, [&](NodeId Part) { return Body[Part].isJump(); });
  };
  auto Distance = [&](NodeId Id) {
    return std::abs(int64_t(Body[Id].Range.Begin) - Offset);
  };
  auto Nearest = std::min_element(
      Branches.begin(), Branches.end(),
      [&](NodeId A, NodeId B) { return Distance(A) < Distance(B); });
  size_t Split =
      find_if(Success,
              [&](NodeId Id) { return Body[Id].Range.Begin >= Offset; }) -
      Success.begin();

  std::vector<NodeId> Owed;
  for (size_t At = Split; At < Success.size(); ++At) {
    NodeId Later = Success[At];
    auto IsSame = [&](NodeId Other) {
      return Of.spelling(Other) == Of.spelling(Later);
    };
    if (!IsSimple(Later) || any_of(Owed, IsSame))
      continue;
    // The last statement before it that it undoes, or that is the same.
    size_t Pair = At;
    while (Pair-- > 0 &&
           !(IsSimple(Success[Pair]) &&
             (undoes(Later, Success[Pair]) || IsSame(Success[Pair])))) {
    }
    bool IsOwed =
        Pair < At
            ? Pair < Split && !IsSame(Success[Pair])
            : Nearest != Branches.end() && any_of(OnFailure, [&](NodeId Other) {
                return Of.isWithin(Other, *Nearest) && IsSame(Other);
              });
    if (IsOwed)
      Owed.push_back(Later);
  }
  // The path that succeeds may bypass a lock. The nearest failure branch shows
  // one that is held here, if it was not undone before the site.
  for (NodeId Undo : OnFailure) {
    auto IsSame = [&](NodeId Other) {
      return Of.spelling(Other) == Of.spelling(Undo);
    };
    if (!Of.isWithin(Undo, *Nearest) || !IsSimple(Undo) || any_of(Owed, IsSame))
      continue;
    bool IsHeld = false;
    Body.walk(Body.Body, [&](NodeId Id) {
      if (!Body[Id].isStatement() || Body[Id].Range.Begin >= Offset ||
          is_contained(OnFailure, Id))
        return false;
      if (IsSimple(Id) && (IsSame(Id) || undoes(Undo, Id)))
        IsHeld = !IsSame(Id);
      return true;
    });
    if (IsHeld || raisesFlag(Undo))
      Owed.push_back(Undo);
  }
  return Owed;
}

} // namespace heapmend

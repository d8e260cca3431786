#include "Proof/HeededResults.h"
#include "Conventions/EarlyExits.h"
#include "Conventions/ResultChecks.h"
#include "Proof/ExitCauses.h"
#include "Proof/ProcessEnds.h"
#include "Tree/Queries.h"
#include <set>

using namespace llvm;

namespace heapmend {
namespace {

/// Past this many, nothing is claimed.
constexpr size_t MaxCallersFollowed = 64;

/// Follows the result of a call through one caller.
class ResultPath {
public:
  ResultPath(const flow::Interpreter &Machine, const ProgramFacts &Facts,
             const FunctionView &In)
      : Machine(Machine), Facts(Facts), In(In), Body(In.Body),
        Parents(Body.parents()), Exits(In, Facts) {}

  /// Whether the caller fails at once where the call has that result.
  bool failsAfter(NodeId Call, int64_t Result, bool IsNew) {
    Given = Result;
    IsNull = In.typeOf(Call).isPointer();
    IsNewNull = IsNew;
    Holder = 0;
    return failsOn(Call, Result);
  }

  /// What the caller then returns, and its own callers have yet to heed.
  std::set<int64_t> PassedOn;

private:
  bool failsOn(NodeId Id, int64_t Value);
  bool failsOnStored(NodeId Statement, uint64_t Place, int64_t Value);
  bool failsIn(NodeId If, bool Holds);
  bool failsWith(int64_t Value, NodeId If = NoId);
  bool crashesAt(NodeId Place) const;
  bool onlyTidiesUp(NodeId Statement) const;
  bool actsOnCause(NodeId Branch) const;
  bool returnsTruth() const;
  bool mayEndWith(int64_t Value) const;
  bool returnsResultSoFar(const EarlyExit &Taken) const;
  bool followsOwnAllocation(const EarlyExit &One) const;

  const flow::Interpreter &Machine;
  const ProgramFacts &Facts;
  const FunctionView &In;
  const Function &Body;
  std::vector<NodeId> Parents;
  EarlyExits Exits;
  int64_t Given = 0;   ///< By the call at hand.
  uint64_t Holder = 0; ///< The shape of the place that has it.
  bool IsNull = false; ///< What is given is a pointer.
  bool IsNewNull = false;
};

/// `&p->member`, or an array that decays, reads nothing.
bool ResultPath::crashesAt(NodeId Place) const {
  NodeId Outer = Parents[Place];
  switch (Body[Outer].Kind) {
  case NodeKind::Member:
    return crashesAt(Outer);
  case NodeKind::AddressOf:
    Outer = Parents[Outer];
    return (Body[Outer].Kind == NodeKind::Subscript ||
            Body[Outer].Kind == NodeKind::Dereference) &&
           crashesAt(Outer);
  default:
    return Body[Outer].Kind == NodeKind::Load ||
           Body[Outer].Kind == NodeKind::Assign ||
           Body[Outer].Kind == NodeKind::Update;
  }
}

bool ResultPath::failsOn(NodeId Id, int64_t Value) {
  NodeId Outer = Parents[Id];
  const Node &Own = Body[Outer];
  switch (Own.Kind) {
  case NodeKind::Cast: {
    const Type &To = In.typeOf(Outer);
    if (To.Kind == TypeKind::Bool)
      return failsOn(Outer, Value != 0);
    return To.isScalar() && (Value >= 0 || To.IsSigned) &&
           failsOn(Outer, Value);
  }
  case NodeKind::Declare:
    return failsOnStored(Parents[Outer], shapeOfPlaceSetBy(Body, Outer), Value);
  case NodeKind::Assign:
    if (Body[Parents[Outer]].Kind == NodeKind::Evaluate)
      return failsOnStored(Parents[Outer], shapeOfPlaceSetBy(Body, Outer),
                           Value);
    Holder = Value == Given ? shapeOfPlaceSetBy(Body, Outer) : 0;
    return failsOn(Outer, Value);
  // It crashes, as the callee did.
  case NodeKind::Dereference:
  case NodeKind::Subscript:
    return Value == 0 && In.typeOf(Id).isPointer() && crashesAt(Outer);
  case NodeKind::Unary:
    return Own.Op == Operator::Not && failsOn(Outer, Value == 0);
  case NodeKind::Binary: {
    bool IsLeft = Body.child(Outer, 0) == Id;
    const Node &Bound = Body[Body.uncast(Body.child(Outer, IsLeft))];
    return isComparison(Own.Op) && Bound.Kind == NodeKind::Constant &&
           failsOn(Outer,
                   ResultCheck{IsLeft ? Own.Op : mirrored(Own.Op), Bound.Value}
                       .holds(Value));
  }
  case NodeKind::And:
  case NodeKind::Or: {
    bool Decides = (Own.Kind == NodeKind::Or) == (Value != 0);
    // The left side has let a call on the right run, but maybe not a read.
    bool IsLast =
        Body.child(Outer, 1) == Id && containsKind(Body, Id, NodeKind::Call);
    return (Decides || IsLast) && failsOn(Outer, Value != 0);
  }
  case NodeKind::If:
    return failsIn(Outer, Value != 0);
  case NodeKind::Return:
    return failsWith(Value);
  default:
    return false;
  }
}

bool ResultPath::onlyTidiesUp(NodeId Statement) const {
  return !Body.any(Statement, [&](NodeId Id) {
    if (Body[Id].Kind == NodeKind::Assign || Body[Id].Kind == NodeKind::Update)
      return !isLocalPlace(Body, Body.child(Id, 0));
    if (Body[Id].Kind != NodeKind::Call)
      return Body[Id].isJump();
    FunctionFacts Does = Facts.factsOf(In, Id);
    bool GivesBack =
        Does.Released != 0 ||
        any_of(Does.Unbalanced, [](Toggle One) { return One.IsSystem; });
    return !GivesBack || Does.has(FunctionFacts::RunsUnknown);
  });
}

/// Whether the branch does what may suit only the old causes of the failure, as
/// the removal of a corrupt file does. Messages and clean-up suit any, and so
/// does any other step that the function runs elsewhere too.
bool ResultPath::actsOnCause(NodeId Branch) const {
  auto Acts = [&](NodeId Id) {
    if (Body[Id].Kind == NodeKind::Assign ||
        Body[Id].Kind == NodeKind::Update) {
      NodeId Place = Body.child(Id, 0);
      bool Clears = In.typeOf(Place).isPointer() &&
                    Body[Body.uncast(Body.children(Id).back())].Kind ==
                        NodeKind::Constant;
      // A result, or `errno`.
      return !isLocalPlace(Body, Place) && !Clears &&
             Body[Place].Kind != NodeKind::Dereference;
    }
    if (Body[Id].Kind != NodeKind::Call || onlyTidiesUp(Id))
      return false;
    FunctionFacts Does = Facts.factsOf(In, Id);
    if (!Does.has(FunctionFacts::Output) &&
        !Does.has(FunctionFacts::RunsUnknown) && Does.Writes.empty())
      return false;
    StringRef Name = libraryCalledBy(In, Id);
    if (Name.empty() || Does.has(FunctionFacts::RunsUnknown))
      return !containsKind(Body, Id, NodeKind::String);
    return none_of(ArrayRef<StringRef>{"print", "put", "err", "warn", "log",
                                       "flush", "exit", "abort"},
                   [&](StringRef Word) { return Name.contains(Word); });
  };
  auto RemovesFile = [&](NodeId Id) {
    return Body[Id].Kind == NodeKind::Call &&
           (Facts.process().ofCall(In, Facts, Id) & ProcessFacts::Removes) != 0;
  };
  return Body.any(Branch, RemovesFile) || Body.any(Branch, [&](NodeId Id) {
    return Acts(Id) && !Body.any(Body.Body, [&](NodeId Other) {
      return Body[Other].Kind == Body[Id].Kind &&
             !Body[Branch].Range.contains(Body[Other].Range) &&
             Body.shapeOf(Other) == Body.shapeOf(Id);
    });
  });
}

/// Whether it returns the outcome of a test, so that its 0 is an answer.
bool ResultPath::returnsTruth() const {
  auto IsTest = [&](NodeId Id) {
    const Node &Own = Body[Body.uncast(Id)];
    return isComparison(Own.Op) || Own.Op == Operator::Not ||
           Own.Kind == NodeKind::And || Own.Kind == NodeKind::Or;
  };
  return Body.any(Body.Body, [&](NodeId Id) {
    if (Body[Id].Kind != NodeKind::Return || Body[Id].ChildCount == 0)
      return false;
    uint32_t Variable = Body.variableRead(Body.child(Id, 0));
    if (Variable == NoId)
      return IsTest(Body.child(Id, 0));
    return Body.any(Body.Body, [&](NodeId Set) {
      return shapeOfPlaceSetBy(Body, Set) == Body.shapeOfVariable(Variable) &&
             IsTest(Body.children(Set).back());
    });
  });
}

/// Whether its main path may return the constant, which is then no failure.
bool ResultPath::mayEndWith(int64_t Value) const {
  auto IsIt = [&](NodeId Id) {
    const Node &Own = Body[Body.uncast(Id)];
    return Own.Kind == NodeKind::Constant && Own.Value == Value;
  };
  NodeId Last = lastStatementOf(Body, Body.Body);
  if (Exits.Closing != NoId || Body[Last].Kind != NodeKind::Return ||
      Body[Last].ChildCount == 0)
    return Exits.Closing != NoId && IsIt(Exits.Closing);
  NodeId Given = Body.uncast(Body.child(Last, 0));
  return Body[Given].Kind == NodeKind::Conditional &&
         any_of(Body.children(Given).drop_front(), IsIt);
}

/// Whether the exit returns, as it finds it, a number that the function goes on
/// to compute. That reads as a success with less to tell.
bool ResultPath::returnsResultSoFar(const EarlyExit &Taken) const {
  NodeId Read = Body.uncast(Body.child(Taken.Statements.back(), 0));
  if (Body[Read].Kind != NodeKind::Load || !In.typeOf(Read).isInteger())
    return false;
  auto Sets = [&](NodeId Id) {
    return shapeOfPlaceSetBy(Body, Id) == Body.shapeOf(Body.child(Read, 0));
  };
  if (Body.any(Taken.Branch, Sets))
    return false;
  return Taken.Returned == NoId || Body.any(Body.Body, [&](NodeId Id) {
    return Sets(Id) && (Body[Id].Kind == NodeKind::Update ||
                        (Body[Taken.Returned].Value == 0 &&
                         Body[Body.uncast(Body.children(Id).back())].Kind !=
                             NodeKind::Constant));
  });
}

/// Only a library's allocation counts, since the call at hand may be one too.
bool ResultPath::followsOwnAllocation(const EarlyExit &One) const {
  return One.FollowsAllocation &&
         (One.Acquirer == NoId || !In.Linked.isProjectCode(One.Acquirer));
}

bool ResultPath::failsOnStored(NodeId Statement, uint64_t Place,
                               int64_t Value) {
  if (Body[Parents[Statement]].Kind != NodeKind::Block)
    return false;
  Holder = Value == Given ? Place : 0;
  for (NodeId Next : Body.children(Parents[Statement])
                         .drop_until([&](NodeId Id) { return Id == Statement; })
                         .drop_front()) {
    while (Body[Next].Kind == NodeKind::Label)
      Next = Body.child(Next, 0);
    if (!containsShape(Body, Next, Place)) {
      if (!onlyTidiesUp(Next))
        return false;
      continue;
    }
    if (Body[Next].Kind != NodeKind::If &&
        Body[Next].Kind != NodeKind::Return &&
        Body[Next].Kind != NodeKind::Evaluate &&
        Body[Next].Kind != NodeKind::Declarations)
      return false;
    // Only the first read counts, since it may guard the others.
    NodeId First = NoId;
    Body.walk(Body.child(Next, 0), [&](NodeId Id) {
      if (First == NoId && Body[Id].Kind == NodeKind::Load &&
          Body.shapeOf(Body.child(Id, 0)) == Place)
        First = Id;
      return true;
    });
    return First != NoId && failsOn(First, Value);
  }
  return false;
}

bool ResultPath::failsIn(NodeId If, bool Holds) {
  auto Taken = find_if(Exits.All, [&](const EarlyExit &One) {
    return One.If == If && (One.Branch == Body.child(If, 1)) == Holds;
  });
  if (Taken == Exits.All.end() || (!IsNewNull && actsOnCause(Taken->Branch)))
    return false;
  NodeId Last = Taken->Statements.back();
  if (Taken->EndsProgram) {
    Last = lastStatementOf(Body, Taken->Branch);
    NodeId Call = Body.uncast(Body.child(Last, 0));
    ProcessEnd End = processEndOf(Machine, Facts, In, Call);
    // `die("...")` may have its status from a hook.
    return End.Status
               ? *End.Status != 0
               : !End.MaySucceed && containsKind(Body, Call, NodeKind::String);
  }
  // Without a result it tells nobody, so its callers go on as after a success.
  if (Body[Last].Kind != NodeKind::Return || Body[Last].ChildCount == 0)
    return IsNewNull && any_of(Exits.All, [&](const EarlyExit &One) {
             return One.If != If && !One.EndsProgram &&
                    followsOwnAllocation(One);
           });
  // A branch that may leave in another way may have recovered.
  if (any_of(Taken->Statements, [&](NodeId Id) {
        return !Body[Id].isJump() && !Body[Id].isLabel() &&
               Body.any(Id, [&](NodeId Part) { return Body[Part].isJump(); });
      }))
    return false;
  NodeId Read = Body.uncast(Body.child(Last, 0));
  bool ReturnsHolder = Body[Read].Kind == NodeKind::Load &&
                       Body.shapeOf(Body.child(Read, 0)) == Holder &&
                       none_of(Taken->Statements, [&](NodeId Id) {
                         return Body.any(Id, [&](NodeId Part) {
                           return shapeOfPlaceSetBy(Body, Part) == Holder;
                         });
                       });
  if (ReturnsHolder)
    return failsWith(Given, If);
  if (returnsResultSoFar(*Taken))
    return false;
  return Taken->Returned == NoId ? IsNewNull
                                 : failsWith(Body[Taken->Returned].Value, If);
}

/// \p If is the test of the result, if there is one.
bool ResultPath::failsWith(int64_t Value, NodeId If) {
  if (mayEndWith(Value))
    return false;
  if (In.Linked[In.Id].Name == "main")
    return Value != 0;
  bool IsPointer = In.Links.Contents->Types[Body.Result].isPointer();
  // A null says "failed", but a 0 in its place may say "no".
  bool MayBeAnswer = IsNull && !IsPointer && Value == 0;
  if (MayBeAnswer && returnsTruth())
    return false;
  if (IsNewNull && If != NoId)
    return true;
  if (Value >= 0 && Value != Given && (!IsPointer || Value != 0))
    return false;
  bool HasPrecedent = any_of(Exits.All, [&](const EarlyExit &One) {
    return followsOwnAllocation(One) && One.Returned != NoId &&
           Body[One.Returned].Value == Value;
  });
  if (HasPrecedent)
    return true;
  if (MayBeAnswer && Exits.Closing == NoId)
    return false;
  PassedOn.insert(Value);
  // A look-up may give the same for what it does not find.
  return (Exits.Closing != NoId && !IsPointer && !MayBeAnswer) ||
         none_of(Exits.All, [&](const EarlyExit &One) {
           return One.If != If && One.Returned != NoId &&
                  Body[One.Returned].Value == Value && !One.FollowsAllocation &&
                  !testsOnlyArguments(Body, One);
         });
}

} // namespace

bool allCallersFailOn(const flow::Interpreter &Machine,
                      const ProgramFacts &Facts, const FunctionView &Called,
                      int64_t Result, bool IsNewNull) {
  std::vector<std::pair<ProcedureId, int64_t>> Pending{{Called.Id, Result}};
  size_t Followed = 0;
  for (size_t Index = 0; Index < Pending.size(); ++Index) {
    ProcedureId Callee = Pending[Index].first;
    int64_t Value = Pending[Index].second;
    for (ProcedureId Caller : Machine.callersOf(Callee)) {
      if (++Followed > MaxCallersFollowed ||
          !Called.Linked.isProjectCode(Caller))
        return false;
      Machine.noteRead(Caller);
      FunctionView In = FunctionView::of(Called.Linked, Caller);
      if (In.Body.Body == NoId)
        return false;
      ResultPath Path(Machine, Facts, In);
      bool IsSeen = false;
      bool GoesOn = In.Body.any(In.Body.Body, [&](NodeId Id) {
        if (In.Body[Id].Kind != NodeKind::Call ||
            !is_contained(Facts.targetsOf(In, Id), Callee))
          return false;
        IsSeen = true;
        return !Path.failsAfter(Id, Value, IsNewNull && Index == 0);
      });
      // Where no call is seen, a library makes it.
      if (GoesOn || !IsSeen)
        return false;
      for (int64_t Next : Path.PassedOn)
        if (!is_contained(Pending, std::pair(Caller, Next)))
          Pending.emplace_back(Caller, Next);
    }
  }
  return true;
}

} // namespace heapmend

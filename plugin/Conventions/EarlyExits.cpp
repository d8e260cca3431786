#include "Conventions/EarlyExits.h"
#include "Tree/Queries.h"

using namespace llvm;

namespace heapmend {

namespace {

/// How many wrappers around `exit` or `malloc` are seen through.
constexpr unsigned MaxWrappers = 4;

bool isWrapping(const Function &Body, NodeId Id) {
  return Body[Id].Kind == NodeKind::Block || Body[Id].isLabel() ||
         (Body[Id].Kind == NodeKind::DoWhile &&
          Body[Body.child(Id, 1)].Kind == NodeKind::Constant &&
          Body[Body.child(Id, 1)].Value == 0);
}

/// Adds the statements that run one after another. What only wraps them is left
/// out, but for a label, and for a macro that is one step.
void flatten(const Function &Body, NodeId Id, std::vector<NodeId> &Into) {
  bool IsStep = Body[Id].Macro != 0 && !Body[Id].isLabel() &&
                !Body.any(Id, [&](NodeId Part) { return Body[Part].isJump(); });
  if (!isWrapping(Body, Id) || IsStep)
    return Into.push_back(Id);
  if (Body[Id].Kind == NodeKind::Label)
    Into.push_back(Id);
  for (NodeId Child : Body.children(Id))
    if (Body[Child].isStatement())
      flatten(Body, Child, Into);
}

bool endsProgram(const FunctionView &In, NodeId Statement, unsigned Depth = 0) {
  const Function &Body = In.Body;
  if (Body[Statement].Kind != NodeKind::Evaluate)
    return false;
  NodeId Call = Body.uncast(Body.child(Statement, 0));
  uint32_t Named =
      Body[Call].Kind == NodeKind::Call ? Body.directCallee(Call) : NoId;
  if (Named == NoId)
    return false;
  ProcedureId Id = In.Links.Callees[Named];
  const Function *Other = In.Linked.definition(Id);
  return In.Links.Contents->Callees[Named].has(Callee::NoReturn) ||
         (Other && Other->Body != NoId && Depth < MaxWrappers &&
          !Other->any(Other->Body,
                      [&](NodeId Part) {
                        return (*Other)[Part].Kind == NodeKind::Return;
                      }) &&
          endsProgram(FunctionView::of(In.Linked, Id),
                      lastStatementOf(*Other, Other->Body), Depth + 1));
}

/// Whether the call gives null only for a lack of memory. An open or a look-up
/// also does for what is not there.
bool isAllocation(const FunctionView &In, const ProgramFacts &Facts,
                  NodeId Call, unsigned Depth = 0) {
  if (!onlyAllocates(Facts.factsOf(In, Call)))
    return false;
  uint32_t Named = In.Body.directCallee(Call);
  return all_of(
      Named == NoId ? Facts.targetsOf(In, Call)
                    : SmallVector<ProcedureId, 1>{In.Links.Callees[Named]},
      [&](ProcedureId Id) {
        if (!In.Linked.isProjectCode(Id)) {
          StringRef Name = In.Linked[Id].Name;
          return Name != "dup" && Name != "dup2" && Name != "dup3" &&
                 any_of(ArrayRef<StringRef>{"alloc", "dup", "asprintf", "_new"},
                        [&](StringRef Word) { return Name.contains(Word); });
        }
        FunctionView Inner = FunctionView::of(In.Linked, Id);
        const Function &Body = Inner.Body;
        auto LooksUp = [&](NodeId Part) {
          if (Body[Part].Kind != NodeKind::Load ||
              isLocalPlace(Body, Body.child(Part, 0)))
            return false;
          uint64_t Place = Body.shapeOf(Body.child(Part, 0));
          return !Body.any(Body.Body, [&](NodeId Set) {
            return shapeOfPlaceSetBy(Body, Set) == Place;
          });
        };
        return Body.Body != NoId && Depth < MaxWrappers &&
               !Body.any(Body.Body, [&](NodeId Part) {
                 if (Body[Part].Kind == NodeKind::If ||
                     Body[Part].Kind == NodeKind::Conditional)
                   return Body.any(Body.child(Part, 0), LooksUp);
                 return Body[Part].Kind == NodeKind::Call &&
                        !Body[Part].has(Node::Ignored) &&
                        (Inner.typeOf(Part).isPointer() ||
                         Facts.factsOf(Inner, Part)
                             .has(FunctionFacts::Acquires)) &&
                        !isAllocation(Inner, Facts, Part, Depth + 1);
               });
      });
}

class ExitSearch {
public:
  ExitSearch(const FunctionView &In, const ProgramFacts &Facts)
      : In(In), Body(In.Body), Facts(Facts) {
    for (NodeId Statement : Body.children(Body.Body))
      flatten(Body, Statement, Outermost);
  }

  void run(EarlyExits &Into);

private:
  void follow(std::vector<NodeId> &Statements) const;
  NodeId returnedBy(ArrayRef<NodeId> Statements, NodeId Start) const;
  NodeId callBehind(NodeId Value, ArrayRef<NodeId> Earlier) const;
  void classify(NodeId Test, bool Holds, EarlyExit &Into) const;
  void noteOptional(NodeId If, EarlyExits &Into) const;
  void visit(NodeId Id, EarlyExits &Into);

  const FunctionView &In;
  const Function &Body;
  const ProgramFacts &Facts;
  std::vector<NodeId> Outermost;
  /// The assignments so far, but for those in a branch that has left.
  std::vector<NodeId> Assignments;
};

/// Cuts the statements at their first jump, and goes on at the label of a goto.
void ExitSearch::follow(std::vector<NodeId> &Statements) const {
  for (size_t At = 0, Jumps = 0; At < Statements.size(); ++At) {
    const Node &Jump = Body[Statements[At]];
    if (!Jump.isJump())
      continue;
    Statements.resize(At + 1);
    if (Jump.Kind == NodeKind::Goto && ++Jumps <= Body.Labels.size())
      Statements.insert(Statements.end(),
                        find_if(Outermost,
                                [&](NodeId Id) {
                                  return Body[Id].Kind == NodeKind::Label &&
                                         Body[Id].Ref == Jump.Ref;
                                }),
                        Outermost.end());
  }
}

/// \p Start is NoId where the statements are all that has run.
NodeId ExitSearch::returnedBy(ArrayRef<NodeId> Statements, NodeId Start) const {
  if (Statements.empty() || Body[Statements.back()].Kind != NodeKind::Return ||
      Body[Statements.back()].ChildCount == 0)
    return NoId;
  NodeId Value = Body.uncast(Body.child(Statements.back(), 0));
  uint32_t Variable = Body.variableRead(Value);
  auto Note = [&](NodeId Id, bool IsCertain) {
    const Node &Own = Body[Id];
    bool Stores = Own.Kind == NodeKind::Assign ||
                  Own.Kind == NodeKind::Update ||
                  Own.Kind == NodeKind::AddressOf;
    const Node &Place = Stores ? Body[Body.child(Id, 0)] : Own;
    if (Variable != NoId && Own.ChildCount != 0 && Place.Ref == Variable &&
        Place.Kind == (Stores ? NodeKind::Variable : NodeKind::Declare))
      Value = IsCertain && Own.Kind != NodeKind::Update
                  ? Body.uncast(Body.children(Id).back())
                  : Id;
  };
  if (Start != NoId)
    for (NodeId Id : Assignments)
      Note(Id, true);
  for (NodeId Statement : Statements)
    Body.walk(Statement, [&](NodeId Id) {
      NodeKind Kind = Body[Statement].Kind;
      Note(Id, Kind == NodeKind::Evaluate || Kind == NodeKind::Declarations);
      return Kind != NodeKind::Label &&
             (Body[Id].Kind != NodeKind::Block ||
              (Body[lastStatementOf(Body, Id)].Kind != NodeKind::Goto &&
               Body[lastStatementOf(Body, Id)].Kind != NodeKind::Return));
    });
  return Body[Value].Kind == NodeKind::Constant ? Value : NoId;
}

/// The call whose result the value is after those assignments, or NoId.
NodeId ExitSearch::callBehind(NodeId Value, ArrayRef<NodeId> Earlier) const {
  Value = Body.uncast(Value);
  if (Body[Value].Kind == NodeKind::Assign)
    return callBehind(Body.child(Value, 1), Earlier);
  if (Body[Value].Kind != NodeKind::Load)
    return Body[Value].Kind == NodeKind::Call ? Value : NoId;
  uint64_t Place = Body.shapeOf(Body.child(Value, 0));
  for (; !Earlier.empty(); Earlier = Earlier.drop_back())
    if (NodeId Id = Earlier.back();
        Body[Id].Kind == NodeKind::Declare
            ? Body[Id].Ref == Body.variableRead(Value)
            : Body.shapeOf(Body.child(Id, 0)) == Place) {
      NodeId Stored = Body.uncast(Body.children(Id).back());
      return Body[Stored].Kind == NodeKind::Load
                 ? NoId
                 : callBehind(Stored, Earlier.drop_back());
    }
  return NoId;
}

void ExitSearch::classify(NodeId Test, bool Holds, EarlyExit &Into) const {
  Test = Body.uncast(Test);
  const Node &Own = Body[Test];
  if (Own.Op == Operator::Not)
    return classify(Body.child(Test, 0), !Holds, Into);
  if (Own.Kind == NodeKind::And || Own.Kind == NodeKind::Or) {
    bool WasKnown = Into.FollowsAllocation;
    for (NodeId Part : Body.children(Test))
      classify(Part, Holds, Into);
    // Where both parts have to hold, a lack of memory is not enough.
    if ((Own.Kind == NodeKind::And) == Holds)
      Into.FollowsAllocation = WasKnown;
    return;
  }
  NodeId Tested = Test;
  Operator Op = Operator::NotEqual;
  int64_t Bound = 0;
  if (isComparison(Own.Op)) {
    bool IsSwapped =
        Body[Body.uncast(Body.child(Test, 0))].Kind == NodeKind::Constant;
    const Node &Limit = Body[Body.uncast(Body.child(Test, !IsSwapped))];
    if (Limit.Kind != NodeKind::Constant)
      return;
    std::tie(Tested, Op, Bound) =
        std::tuple(Body.child(Test, IsSwapped), Own.Op, Limit.Value);
  }
  Op = Holds ? Op : negated(Op);
  NodeId Call = callBehind(Tested, Assignments);
  if (Call == NoId)
    return;
  FunctionFacts Called = Facts.factsOf(In, Call);
  bool IsFailure = In.typeOf(Call).isPointer()
                       ? Op == Operator::Equal && Bound == 0
                       : (Op == Operator::Less && Bound == 0) ||
                             (Op == Operator::Equal && Bound == -1);
  // A look-up may allocate on the side, and miss for another reason.
  if (IsFailure && Called.has(FunctionFacts::Acquires) &&
      (Called.Returned & AllArguments & ~pointeeOf(0)) == 0) {
    Into.FollowsAcquisition = true;
    Into.FollowsAllocation |= isAllocation(In, Facts, Call);
    if (Body.directCallee(Call) != NoId)
      Into.Acquirer = In.Links.Callees[Body.directCallee(Call)];
  }
  Into.FollowsFork |= !IsFailure && Called.has(FunctionFacts::Spawns) &&
                      !Called.has(FunctionFacts::RunsUnknown);
}

void ExitSearch::noteOptional(NodeId If, EarlyExits &Into) const {
  NodeId Test = Body.uncast(Body.child(If, 0));
  if (Body[Test].Op == Operator::NotEqual &&
      Body[Body.uncast(Body.child(Test, 1))].Kind == NodeKind::Constant)
    Test = Body.uncast(Body.child(Test, 0));
  NodeId Branch = Body.child(If, 1);
  if (Body[If].ChildCount != 2 || Body[Test].Kind != NodeKind::Load ||
      !In.typeOf(Test).isPointer() ||
      Body[lastStatementOf(Body, Branch)].isJump())
    return;
  bool IsWorkedWith = false;
  Body.walk(Branch, [&](NodeId Id) {
    // A release of nothing is no work that is left undone.
    if (Body[Id].Kind == NodeKind::Call &&
        (Facts.factsOf(In, Id).Released & pointeeOf(0)) != 0 &&
        Body[Id].ChildCount == 2)
      return false;
    IsWorkedWith |= Body[Id].Kind == NodeKind::Load &&
                    Body.shapeOf(Id) == Body.shapeOf(Test);
    return true;
  });
  if (!IsWorkedWith)
    return;
  Into.Optional.push_back(Test);
  EarlyExit Otherwise;
  classify(Test, false, Otherwise);
  Into.SurvivesFailure |= Otherwise.FollowsAcquisition;
}

void ExitSearch::visit(NodeId Id, EarlyExits &Into) {
  const Node &Own = Body[Id];
  if (Own.Kind == NodeKind::If)
    noteOptional(Id, Into);
  if (Own.Kind == NodeKind::Assign || Own.Kind == NodeKind::Update ||
      (Own.Kind == NodeKind::Declare && Own.ChildCount != 0))
    Assignments.push_back(Id);
  for (NodeId Child : Body.children(Id)) {
    EarlyExit New;
    if (Own.Kind == NodeKind::If && Body[Child].isStatement()) {
      flatten(Body, Child, New.Statements);
      follow(New.Statements);
      NodeId Last = lastStatementOf(Body, Child);
      New.EndsProgram = endsProgram(In, Last);
      if (New.EndsProgram || Body[Last].Kind == NodeKind::Return ||
          (Body[Last].Kind == NodeKind::Goto && New.Statements.back() != Last))
        New.If = Id;
    }
    size_t Before = Assignments.size();
    if (New.If != NoId) {
      New.Branch = Child;
      New.Returned = returnedBy(New.Statements, Id);
      classify(Body.child(Id, 0), Child == Body.child(Id, 1), New);
      Into.All.push_back(New);
    }
    visit(Child, Into);
    if (New.If != NoId)
      Assignments.resize(Before);
  }
}

void ExitSearch::run(EarlyExits &Into) {
  visit(Body.Body, Into);
  std::vector<NodeId> Straight = Outermost;
  follow(Straight);
  Into.Closing = returnedBy(Straight, NoId);
}

} // namespace

bool onlyAllocates(const FunctionFacts &Called) {
  return Called.has(FunctionFacts::Acquires) && Called.Writes.empty() &&
         (Called.Returned & Outside) == 0 && Called.Written == 0 &&
         !Called.has(FunctionFacts::Output) &&
         !Called.has(FunctionFacts::RunsUnknown);
}

NodeId lastStatementOf(const Function &Body, NodeId Statement) {
  while (isWrapping(Body, Statement)) {
    auto Inner = reverse(Body.children(Statement));
    auto Last = find_if(Inner, [&](NodeId Id) {
      return Body[Id].isStatement() && Body[Id].Kind != NodeKind::Empty;
    });
    if (Last == Inner.end())
      break;
    Statement = *Last;
  }
  return Statement;
}

EarlyExits::EarlyExits(const FunctionView &In, const ProgramFacts &Facts) {
  ExitSearch(In, Facts).run(*this);
}

} // namespace heapmend

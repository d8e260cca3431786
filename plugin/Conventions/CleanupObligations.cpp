#include "Conventions/CleanupObligations.h"
#include "Conventions/Reversal.h"
#include "SIL/Reachability.h"
#include "llvm/ADT/DenseSet.h"

using namespace llvm;

namespace heapmend {

namespace {

using Form = CleanupObligation::Form;

class ObligationSearch {
public:
  ObligationSearch(const FunctionView &In, const Graph &Code, NodeId Hole,
                   uint32_t Offset, const ProgramFacts &Facts,
                   const ErrorConvention &Failing)
      : In(In), Body(In.Body), Paths(Code, Body.Nodes.size()), Hole(Hole),
        Offset(Offset), Facts(Facts), Failing(Failing),
        Parents(Body.parents()) {}

  void run(CleanupObligations &Into);

private:
  bool isSimple(NodeId Statement) const;
  NodeId withGuard(NodeId Statement) const;
  BitVector statementsLike(NodeId Statement) const;
  bool runs(const EarlyExit &One, const BitVector &Like) const;
  std::pair<const EarlyExit *, const EarlyExit *>
  adjacentExits(function_ref<bool(const EarlyExit &)> Counts) const;
  std::pair<Reversal, NodeId> strongest(NodeId Statement,
                                        const BitVector &Among) const;
  std::optional<Form> judge(NodeId Statement, NodeId &Whole) const;
  CleanupObligation obligation(Form Kind, NodeId Statement, NodeId Whole) const;

  const FunctionView &In;
  const Function &Body;
  Reachability Paths;
  NodeId Hole;
  uint32_t Offset;
  const ProgramFacts &Facts;
  const ErrorConvention &Failing;
  std::vector<NodeId> Parents;
  std::vector<uint64_t> Shapes; ///< Of the statements, by node.
  std::vector<Action> Actions;
};

/// An expression, or a macro that does not jump.
bool ObligationSearch::isSimple(NodeId Statement) const {
  const Node &Own = Body[Statement];
  return (Own.Kind == NodeKind::Evaluate ||
          (Own.isStatement() && Own.Macro != 0 &&
           Own.Kind != NodeKind::Declarations)) &&
         !Body.any(Statement, [&](NodeId Id) {
           return Body[Id].isJump() || Body[Id].isLabel() || Id == Hole;
         });
}

/// `if (locked) unlock();` goes as a whole.
NodeId ObligationSearch::withGuard(NodeId Statement) const {
  NodeId If = Parents[Statement];
  if (Body[If].Kind == NodeKind::Block && Parents[If] != NoId) {
    if (!all_of(Body.children(If), [&](NodeId Id) { return isSimple(Id); }))
      return Statement;
    If = Parents[If];
  }
  return Body[If].Kind == NodeKind::If && Body[If].ChildCount == 2 &&
                 !Body.hasSideEffects(Body.child(If, 0))
             ? If
             : Statement;
}

BitVector ObligationSearch::statementsLike(NodeId Statement) const {
  BitVector Like(Shapes.size());
  for (NodeId Id = 0; Id < Shapes.size(); ++Id)
    Like[Id] = Shapes[Id] == Shapes[Statement];
  return Like;
}

bool ObligationSearch::runs(const EarlyExit &One, const BitVector &Like) const {
  return any_of(One.Statements, [&](NodeId Id) { return Like[Id]; });
}

/// The last one before the hole and the first after it; either may be null.
std::pair<const EarlyExit *, const EarlyExit *> ObligationSearch::adjacentExits(
    function_ref<bool(const EarlyExit &)> Counts) const {
  const EarlyExit *Before = nullptr;
  for (const EarlyExit &One : Failing.exits()) {
    if (One.EndsProgram || !Counts(One))
      continue;
    if (Body[One.Branch].Range.End > Offset)
      return {Before, &One};
    Before = &One;
  }
  return {Before, nullptr};
}

/// How surely the statement takes back one of the actions at \p Among, and
/// which.
std::pair<Reversal, NodeId>
ObligationSearch::strongest(NodeId Statement, const BitVector &Among) const {
  std::pair Best(Reversal::None, NoId);
  SmallVector<const Action *, 2> Own;
  for (const Action &One : Actions)
    if (One.Statement == Statement)
      Own.push_back(&One);
  for (const Action *Later : Own)
    for (const Action &Earlier : Actions)
      if (Among[Earlier.Runs] && Shapes[Earlier.Statement] != Shapes[Statement])
        if (Reversal Found = reversalOf(In, *Later, Earlier);
            Found >= Best.first)
          Best = {Found, Earlier.Runs};
  return Best;
}

std::optional<Form> ObligationSearch::judge(NodeId Statement,
                                            NodeId &Whole) const {
  BitVector Like = statementsLike(Statement);
  bool IsAlwaysRun = !Paths.returnsFrom(Hole, Like);
  Whole = IsAlwaysRun ? Statement : withGuard(Statement);
  if (Whole != Statement) {
    Like |= statementsLike(Whole);
    IsAlwaysRun = !Paths.returnsFrom(Hole, Like);
  }
  auto [Strength, Earlier] = strongest(Statement, Paths.leadingTo(Hole, Like));
  // A guard around more than the undoing may stand for more work.
  if (Whole != Statement && Body[Body.child(Whole, 1)].ChildCount > 1)
    Strength = std::min(Strength, Reversal::Possible);

  if (Strength != Reversal::None) {
    BitVector IsHeld = Paths.following(Earlier, Like);
    auto [Before, After] =
        adjacentExits([&](const EarlyExit &One) { return IsHeld[One.Branch]; });
    for (const EarlyExit *One : {Before, After})
      if (One && runs(*One, Like)) {
        Whole = runs(*One, statementsLike(Statement)) ? Statement : Whole;
        return Form::Owed;
      }
    if (Strength >= Reversal::Certain && IsAlwaysRun)
      return Form::Owed;
    bool HasPrecedent = (Before || After) && Strength != Reversal::Vital;
    if (!HasPrecedent && (Strength >= Reversal::Certain ||
                          (Strength == Reversal::Possible && IsAlwaysRun)))
      return Form::Doubtful;
  }
  // What the exits on both sides have in common belongs to every failure.
  auto [Before, After] = adjacentExits([](const EarlyExit &) { return true; });
  if (Before && runs(*Before, Like) &&
      (IsAlwaysRun || (After && is_contained(Before->Statements, Whole) &&
                       is_contained(After->Statements, Whole))))
    return Form::Owed;
  if (Strength == Reversal::None &&
      strongest(Statement, Paths.following(Hole, Like)).first >=
          Reversal::Possible) {
    Whole = Statement;
    return Form::Premature;
  }
  return std::nullopt;
}

CleanupObligation ObligationSearch::obligation(Form Kind, NodeId Statement,
                                               NodeId Whole) const {
  CleanupObligation New{Kind, Whole, Shapes[Whole]};
  size_t Count = 0;
  for (const Action &One : Actions) {
    if (One.Statement != Statement || Body[One.Node].Kind != NodeKind::Call)
      continue;
    New.Variable = ++Count == 1 && Body[One.Node].ChildCount == 2
                       ? Body.variableRead(Body.child(One.Node, 1))
                       : NoId;
    New.IsRelease = One.Does.has(FunctionFacts::Releases) &&
                    (One.Does.Released & pointeeOf(0)) != 0;
  }
  return New;
}

void ObligationSearch::run(CleanupObligations &Into) {
  Shapes.resize(Body.Nodes.size());
  std::vector<NodeId> Simple;
  Body.walk(Body.Body, [&](NodeId Id) {
    if (!Body[Id].isStatement())
      return false;
    bool IsSimple = isSimple(Id);
    if (IsSimple || Body[Id].Kind == NodeKind::If ||
        Body[Id].Kind == NodeKind::Declarations)
      Shapes[Id] = Body.shapeOf(Id);
    if (IsSimple)
      Simple.push_back(Id);
    for (NodeId Part : IsSimple ? ArrayRef<NodeId>(Id) : Body.children(Id))
      if (IsSimple || !Body[Part].isStatement() ||
          Body[Part].Kind == NodeKind::Declare)
        findActions(In, Facts, Id, Part, Actions);
    return !IsSimple && Body[Id].Kind != NodeKind::Declarations;
  });
  Into.IsAhead = Paths.following(Hole, BitVector(Body.Nodes.size()));

  DenseSet<uint64_t> Seen;
  for (NodeId Status : Failing.statusStatements(Offset))
    if (Seen.insert(Body.shapeOf(Status)).second)
      Into.All.push_back({Form::Status, Status, Body.shapeOf(Status)});
  for (NodeId Statement : Simple) {
    if (!Into.IsAhead[Statement] || !Seen.insert(Shapes[Statement]).second ||
        none_of(Actions,
                [&](const Action &One) { return One.Statement == Statement; }))
      continue;
    NodeId Whole = Statement;
    if (std::optional<Form> Kind = judge(Statement, Whole);
        Kind && (Whole == Statement || Seen.insert(Shapes[Whole]).second))
      Into.All.push_back(obligation(*Kind, Statement, Whole));
  }
}

} // namespace

CleanupObligations::CleanupObligations(const FunctionView &In,
                                       const Graph &Code, NodeId Hole,
                                       uint32_t Offset,
                                       const ProgramFacts &Facts,
                                       const ErrorConvention &Failing) {
  ObligationSearch(In, Code, Hole, Offset, Facts, Failing).run(*this);
}

} // namespace heapmend

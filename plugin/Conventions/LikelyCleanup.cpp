#include "Conventions/LikelyCleanup.h"
#include "SIL/Reachability.h"
#include "Tree/Queries.h"
#include <set>

using namespace llvm;

namespace heapmend {
namespace {

/// A call with an effect, or a store that others can see.
struct Action {
  NodeId Node = NoId;
  NodeId Runs = NoId; ///< The node that SIL gives to its instruction.
  uint64_t Shape = 0;
  Toggles Changes;
};

class CleanupSearch {
public:
  CleanupSearch(const Draft &Open, const FunctionView &In, const Graph &Code,
                const ProgramFacts &Facts, const ErrorConvention &Failing)
      : Open(Open), In(In), Body(In.Body), Facts(Facts), Failing(Failing),
        Paths(Code, Body.Nodes.size()), Parents(Body.parents()),
        IsEarlier(Paths.leadingTo(Open.hole(), BitVector(Body.Nodes.size()))),
        IsAhead(Paths.following(Open.hole(), BitVector(Body.Nodes.size()))) {}

  std::vector<NodeId> run();

private:
  void findActions();
  bool isAlwaysRun(const Action &One) const;
  bool mayReverse(const Action &Later, const Action &Earlier) const;
  bool sharesOperand(const Action &Later, const Action &Earlier) const;
  unsigned votesOfAdjacentExits(const Action &One) const;
  bool isLikely(const Action &One) const;
  NodeId nodeToCopy(const Action &One) const;

  const Draft &Open;
  const FunctionView &In;
  const Function &Body;
  const ProgramFacts &Facts;
  const ErrorConvention &Failing;
  Reachability Paths;
  std::vector<NodeId> Parents;
  BitVector IsEarlier;
  BitVector IsAhead;
  std::vector<Action> Actions;
};

void CleanupSearch::findActions() {
  Body.walk(Body.Body, [&](NodeId Id) {
    NodeKind Kind = Body[Id].Kind;
    NodeId Runs = Id;
    bool Acts = Kind == NodeKind::Unknown && Body[Id].ChildCount != 0;
    if (Kind == NodeKind::Assign || Kind == NodeKind::Update) {
      Runs = Body.child(Id, 0);
      Acts = !isLocalPlace(Body, Runs);
    } else if (Kind == NodeKind::Call) {
      FunctionFacts Does = Facts.factsOf(In, Id);
      Acts =
          Does.Effects != 0 || !Does.Writes.empty() || !Does.Unbalanced.empty();
    }
    if (Acts && Id < Open.original().Nodes.size())
      Actions.push_back({Id, Runs, Body.shapeOf(Id), Facts.togglesOf(In, Id)});
    return true;
  });
}

bool CleanupSearch::isAlwaysRun(const Action &One) const {
  BitVector Like(Body.Nodes.size());
  for (const Action &Other : Actions)
    Like[Other.Runs] = Other.Shape == One.Shape;
  return !Paths.returnsFrom(Open.hole(), Like);
}

bool CleanupSearch::mayReverse(const Action &Later,
                               const Action &Earlier) const {
  if (Later.Runs != Later.Node && Earlier.Runs != Earlier.Node &&
      Body.shapeOf(Later.Runs) == Body.shapeOf(Earlier.Runs) &&
      Body[Later.Node].Kind == NodeKind::Assign &&
      Body.variableRead(Body.child(Later.Node, 1)) != NoId)
    return true;
  return any_of(Later.Changes, [&](Toggle Undo) {
    return any_of(Earlier.Changes,
                  [&](Toggle Done) { return Undo.reverses(Done); });
  });
}

/// `begin(job); ... end(job);`, or `job = begin(); ... end(job);`.
bool CleanupSearch::sharesOperand(const Action &Later,
                                  const Action &Earlier) const {
  if (Later.Runs != Later.Node || Earlier.Runs != Earlier.Node)
    return false;
  NodeId Whole = statementAround(Body, Parents, Earlier.Node);
  if (Body[Whole].Kind != NodeKind::Evaluate &&
      Body[Whole].Kind != NodeKind::Declarations)
    Whole = Earlier.Node;
  std::vector<uint32_t> Known = variablesIn(Body, Whole);
  return all_of(variablesIn(Body, Later.Node),
                [&](uint32_t Own) { return is_contained(Known, Own); });
}

/// An exit after a failed acquisition counts twice.
unsigned CleanupSearch::votesOfAdjacentExits(const Action &One) const {
  unsigned Count = 0;
  for (const EarlyExit *Adjacent : Failing.exitsAround(Open.offset()))
    if (Adjacent && any_of(Adjacent->Statements, [&](NodeId Id) {
          return containsShape(Open.original(), Id, One.Shape);
        }))
      Count += Adjacent->FollowsAcquisition ? 2 : 1;
  return Count;
}

bool CleanupSearch::isLikely(const Action &One) const {
  // A message speaks of something else.
  if (Body.any(One.Node, [&](NodeId Id) {
        return Body[Id].Kind == NodeKind::String && !Body[Id].has(Node::Hidden);
      }))
    return false;
  // What one exit does may be for its own cause.
  unsigned Votes = votesOfAdjacentExits(One);
  if (Votes >= 2)
    return true;
  if (!IsAhead[One.Runs])
    return false;
  bool IsPaired = any_of(One.Changes, [](Toggle Own) {
    return Own.IsSystem && Own.Kind == Toggle::Way::Down;
  });
  for (const Action &Earlier : Actions) {
    if (!IsEarlier[Earlier.Runs] || Earlier.Shape == One.Shape)
      continue;
    if (mayReverse(One, Earlier))
      return true;
    IsPaired |= sharesOperand(One, Earlier);
  }
  return IsPaired && (Votes != 0 || isAlwaysRun(One));
}

/// A macro's invocation and `if (locked) unlock();` go as a whole.
NodeId CleanupSearch::nodeToCopy(const Action &One) const {
  NodeId Statement = statementAround(Body, Parents, One.Node);
  auto IsInMacro = [&](NodeId Id) {
    return Body[Parents[Id]].has(Node::Hidden) ||
           Body[Parents[Id]].Range == Body[Id].Range;
  };
  NodeId Outer = Statement;
  while (Parents[Outer] != Body.Body && IsInMacro(Outer))
    Outer = Parents[Outer];
  bool IsWholeMacro =
      Body[One.Node].has(Node::Hidden) &&
      !Body.any(Outer, [&](NodeId Id) { return Body[Id].isJump(); });
  if (IsWholeMacro)
    Statement = Outer;
  else if (Body[Statement].Kind != NodeKind::Evaluate ||
           Body.uncast(Body.child(Statement, 0)) != One.Node)
    return One.Node;
  NodeId Guard = guardAround(Body, Parents, Statement);
  bool IsBesideHole = Guard != NoId && !IsAhead[Guard];
  return Guard == NoId || IsBesideHole || isAlwaysRun(One) ? Statement : Guard;
}

std::vector<NodeId> CleanupSearch::run() {
  std::vector<NodeId> Found;
  std::set<uint64_t> Seen;
  for (NodeId Status : Failing.statusStatements(Open.offset()))
    if (Seen.insert(Open.original().shapeOf(Status)).second)
      Found.push_back(Status);
  findActions();
  for (const Action &One : Actions)
    if (isLikely(One) && Seen.insert(One.Shape).second)
      if (NodeId Copied = nodeToCopy(One);
          Copied < Open.original().Nodes.size() &&
          (Copied == One.Node || Seen.insert(Body.shapeOf(Copied)).second))
        Found.push_back(Copied);
  return Found;
}

} // namespace

std::vector<NodeId> likelyCleanupAt(const Draft &Open, const FunctionView &In,
                                    const Graph &Code,
                                    const ProgramFacts &Facts,
                                    const ErrorConvention &Failing) {
  return CleanupSearch(Open, In, Code, Facts, Failing).run();
}

} // namespace heapmend

#include "Conventions/FailureReports.h"
#include "Support/Hash.h"
#include <map>
#include <set>

using namespace llvm;

namespace heapmend {

NodeId flaggedPlace(const Function &Body, NodeId Statement) {
  if (Body[Statement].Kind != NodeKind::Evaluate)
    return NoId;
  NodeId Store = Body.child(Statement, 0);
  if (Body[Store].Kind != NodeKind::Assign && Body[Store].Op != Operator::BitOr)
    return NoId;
  NodeId Place = Body.child(Store, 0);
  const Node &Stored = Body[Body.uncast(Body.child(Store, 1))];
  // A null in a field goes with a release, and errno is set by what failed.
  return Stored.Kind == NodeKind::Constant && !isLocalPlace(Body, Place) &&
                 !Body.hasSideEffects(Place) &&
                 (Stored.Value != 0 ||
                  Body[Place].Kind == NodeKind::Dereference)
             ? Place
             : NoId;
}

std::vector<Neighbour> neighboursOf(const FunctionView &In,
                                    const ProgramFacts &Facts) {
  std::vector<Neighbour> Found;
  for (auto [Other, Id] :
       zip(In.Links.Contents->Functions, In.Links.Definitions))
    if (Id != In.Id && Other.File == In.Body.File && Other.Body != NoId &&
        Facts[Id].has(FunctionFacts::Acquires))
      Found.push_back(
          {&Other, EarlyExits({In.Linked, Id, In.Links, Other}, Facts)});
  return Found;
}

/// Equal for uses of one macro, calls of one function and stores to one field;
/// 0 for any other statement.
static uint64_t meansOf(const Function &Body, NodeId Statement) {
  const Node &Own = Body[Statement];
  if (Own.isLabel() ||
      Body.any(Statement, [&](NodeId Id) { return Body[Id].isJump(); }))
    return 0;
  if (NodeId Place = flaggedPlace(Body, Statement); Place != NoId)
    return Body[Place].Kind == NodeKind::Member ? mixed(1, Body[Place].Name)
                                                : 0;
  if (Own.Macro != 0)
    return mixed(2, Own.Macro);
  NodeId Call = Own.Kind == NodeKind::Evaluate
                    ? Body.uncast(Body.child(Statement, 0))
                    : Statement;
  return Body[Call].Kind == NodeKind::Call && Body.directCallee(Call) != NoId
             ? mixed(3, Body.directCallee(Call))
             : 0;
}

/// As `_exit(127);` has.
static bool hasFailingStatus(const Function &Body, NodeId Statement) {
  if (Body[Statement].Kind != NodeKind::Evaluate)
    return false;
  NodeId Call = Body.uncast(Body.child(Statement, 0));
  return Body[Call].ChildCount == 2 &&
         Body[Body.uncast(Body.child(Call, 1))].Kind == NodeKind::Constant &&
         Body[Body.uncast(Body.child(Call, 1))].Value != 0;
}

std::vector<FailureReport> failureReportsOf(const FunctionView &In,
                                            const EarlyExits &Own,
                                            ArrayRef<Neighbour> Others) {
  using Form = FailureReport::Form;
  std::vector<std::pair<uint64_t, FailureReport>> All;
  std::map<uint64_t, size_t> Exits; // By means.
  size_t Failures = 0;
  auto Note = [&](const Function &Body, const EarlyExits &Ways) {
    for (const EarlyExit &One : Ways.All) {
      // How a child process gives up is not how the program does.
      bool IsInChild = any_of(Ways.All, [&](const EarlyExit &Outer) {
        return Outer.FollowsFork && Outer.EndsProgram &&
               Body[Outer.Branch].Range.contains(Body[One.If].Range);
      });
      if (!One.FollowsAcquisition || IsInChild)
        continue;
      Failures += One.FollowsAllocation;
      std::set<uint64_t> Seen;
      for (NodeId Statement : One.Statements) {
        bool IsFatal = One.EndsProgram && Statement == One.Statements.back();
        uint64_t Means = meansOf(Body, Statement);
        if (!IsFatal && (Means == 0 || !Body[One.Branch].Range.contains(
                                           Body[Statement].Range)))
          continue;
        Exits[Means] += One.FollowsAllocation && Seen.insert(Means).second;
        All.push_back(
            {Means,
             {IsFatal                                 ? Form::Fatal
              : flaggedPlace(Body, Statement) != NoId ? Form::Flag
                                                      : Form::Call,
              &Body, Statement, true, One.Acquirer, One.FollowsAllocation}});
      }
    }
  };
  Note(In.Body, Own);
  for (const Neighbour &Other : Others)
    Note(*Other.Body, Other.Ways);
  std::vector<FailureReport> Found;
  for (const auto &[Means, One] : All)
    if (One.In == &In.Body || (Means != 0 && 2 * Exits[Means] > Failures))
      Found.push_back(One);
  for (const EarlyExit &One : Own.All)
    if (NodeId Last = One.Statements.back();
        One.EndsProgram && One.FollowsFork && hasFailingStatus(In.Body, Last))
      Found.push_back(
          {Form::Fatal, &In.Body, Last, false, NoId, false, One.Branch});
  // The whole function is what a child runs, and its neighbours' ways are not.
  if (NodeId Last = lastStatementOf(In.Body, In.Body.Body);
      hasFailingStatus(In.Body, Last)) {
    NodeId Call = In.Body.uncast(In.Body.child(Last, 0));
    if (In.Body[Call].Kind == NodeKind::Call &&
        In.Body.directCallee(Call) != NoId &&
        In.Linked[In.Links.Callees[In.Body.directCallee(Call)]].Name == "_exit")
      Found.insert(
          find_if(Found,
                  [&](const FailureReport &One) { return One.In != &In.Body; }),
          {Form::Fatal, &In.Body, Last, false, NoId, false, In.Body.Body});
  }
  if (!Own.All.empty() && all_of(Own.All, [&](const EarlyExit &One) {
        return One.EndsProgram &&
               meansOf(In.Body, One.Statements.back()) ==
                   meansOf(In.Body, Own.All[0].Statements.back());
      }))
    Found.push_back({Form::Fatal, &In.Body, Own.All[0].Statements.back()});
  return Found;
}

} // namespace heapmend

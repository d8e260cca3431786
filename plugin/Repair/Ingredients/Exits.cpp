// The ways to leave a site: a failure's value and label, a jump to the
// clean-up in place of a `return`, and a guard that skips the uses of a null.

#include "Conventions/LikelyCleanup.h"
#include "Repair/Ingredients/Ingredients.h"
#include "Repair/Localisation/CleanupLabels.h"
#include "Rewrite/Lexical.h"

#include "Tree/Queries.h"
#include "llvm/ADT/StringSet.h"

using namespace llvm;

namespace heapmend {
namespace {

/// For a success that would jump to a label that only failures use.
constexpr unsigned CostOfWrongLabel = 10;
constexpr size_t MaxSkippedStatements = 8;

/// The labels further down that the site can jump to without entering a block.
void addGotos(FixSiteContext &At, Ingredients &Into) {
  const BugContext &Of = At.Of;
  NodeId Statement = At.Open.site().Statement;
  Of.Body.walk(Of.Body.Body, [&](NodeId Id) {
    const Node &Label = Of.Body[Id];
    if (Label.Kind != NodeKind::Label || Label.Macro != 0 ||
        Label.Range.Begin < Of.Body[Statement].Range.End)
      return Label.isStatement();
    NodeId Block = Id;
    while (Of.Body[Block].isLabel())
      Block = Of.Parents[Block];
    // A label that starts with a message speaks of some other failure.
    bool HasMessage = Of.Body.any(Id, [&](NodeId Part) {
      return Of.Body[Part].Kind == NodeKind::String;
    });
    // On a ladder, a failed block's own rung is one too early.
    bool IsOwnRung =
        Of.Body.Labels.size() > 1 &&
        Of.Body[Of.Body.child(Id, 0)].Kind == NodeKind::Evaluate &&
        Of.Body.any(Id, [&](NodeId Part) {
          return Of.Body[Part].Kind == NodeKind::Load &&
                 any_of(Into.AccessPaths, [&](const AccessPath &Held) {
                   return At.Open.body().shapeOf(Held.Read) ==
                              Of.Body.shapeOf(Part) &&
                          any_of(Held.Values, [&](auto Known) {
                            return Known && At.isOriginsNull(*Known);
                          });
                 });
        });
    if (Of.isWithin(Statement, Block))
      Into.Exits.push_back(
          {{At.Open.add(NodeKind::Goto, VoidType, {}, Label.Ref),
            CostOfJump + (HasMessage ? 2 : 0) + IsOwnRung, 1},
           {}});
    return true;
  });
}

void addReturns(FixSiteContext &At, Ingredients &Into) {
  const BugContext &Of = At.Of;
  Draft &Open = At.Open;
  for (const FailureValue &One : At.Failing.failureValues())
    Into.Exits.push_back(
        {{!Of.Contents.Types[Of.Body.Result].isScalar()
              ? Open.add(NodeKind::Return, VoidType)
              : Open.add(
                    NodeKind::Return, VoidType,
                    Open.constant(Of.Body.Result, One.Value, One.Spelling)),
          CostOfJump + 1, 2.0 / (1 + One.Cost)},
         {}});
  std::vector<uint32_t> Scope = Open.variablesInScope();
  StringSet<> Spelled;
  // A label's code returns a variable, which may have to be set first.
  Of.Body.walk(Of.Body.Body, [&](NodeId Id) {
    if (Of.Body[Id].Kind != NodeKind::Return || Of.Body[Id].ChildCount == 0 ||
        Of.Body.Labels.empty())
      return Of.Body[Id].isStatement();
    NodeId Returned = Of.Body.uncast(Of.Body.child(Id, 0));
    if (Of.Body[Returned].Kind != NodeKind::Load ||
        !isInScope(At, Returned, Scope) ||
        Of.Body[Of.Body.child(Returned, 0)].Kind != NodeKind::Variable ||
        !Spelled.insert(Of.spelling(Returned)).second)
      return false;
    for (const FailureValue &One : At.Failing.failureValues().take_front(2))
      Into.addStep(Open.assignment(Open.clone(Of.Body.child(Returned, 0)),
                                   Open.constant(Of.Body[Returned].Type,
                                                 One.Value, One.Spelling)),
                   Step::Role::Status, CostOfStatement, 0.3);
    return false;
  });
}

void addBranchOfDeadCheck(FixSiteContext &At, Ingredients &Into) {
  const Function &Body = At.Of.Body;
  NodeId Branch = Body.child(At.Open.site().Prepared.Statement, 1);
  ArrayRef<NodeId> Statements =
      Body[Branch].Kind == NodeKind::Block && Body[Branch].Macro == 0
          ? Body.children(Branch)
          : ArrayRef<NodeId>(Branch);
  std::vector<uint32_t> Scope = At.Open.variablesInScope();
  if (!Body[Statements.back()].isJump() ||
      !all_of(Statements, [&](NodeId Id) { return isInScope(At, Id, Scope); }))
    return;
  Exit Own{{At.Open.clone(Statements.back()), 0, 1}, {}};
  for (NodeId Id : Statements.drop_back())
    Own.Preamble.push_back(At.Open.clone(Id));
  Into.Exits.push_back(std::move(Own));
}

/// The shapes of the reads that give the bug's null.
std::vector<uint64_t> readsOfNull(const FixSiteContext &At,
                                  const Ingredients &From) {
  std::vector<uint64_t> Nulls;
  for (const AccessPath &Held : From.AccessPaths)
    if (At.givesNull(Held.Values))
      Nulls.push_back(At.Open.body().shapeOf(Held.Read));
  return Nulls;
}

/// The statements from the site on that all name the null.
void addLastUses(FixSiteContext &At, Ingredients &Into) {
  const BugContext &Of = At.Of;
  const Function &Body = Of.Body;
  ArrayRef<NodeId> Rest = At.Open.statementsAfterHole();
  if (Rest.empty() || !At.Failing.skipsAnything() ||
      !startsLine(Of.Text, Body[Rest[0]].Range.Begin))
    return;
  std::vector<uint64_t> Nulls = readsOfNull(At, Into);
  for (NodeId Id : Rest) {
    if (Body[Id].Kind == NodeKind::Declarations ||
        Of.visibleStatement(Id) != Id ||
        Into.LastUses.size() == MaxSkippedStatements ||
        hasDirective(Of.Text,
                     {Body[Rest[0]].Range.Begin, Body[Id].Range.End}) ||
        Body.any(Id,
                 [&](NodeId Part) {
                   return Body[Part].Kind == NodeKind::Label ||
                          Body[Part].Kind == NodeKind::Return;
                 }) ||
        Body[Id].isLabel() || !Body.any(Id, [&](NodeId Part) {
          return Body[Part].Kind == NodeKind::Load &&
                 is_contained(Nulls, Body.shapeOf(Part));
        }))
      return;
    Into.LastUses.push_back(
        {Id, CostOfStatement + static_cast<unsigned>(Into.LastUses.size()), 1});
  }
}

void addCleanupJumps(FixSiteContext &At, Ingredients &Into) {
  const BugContext &Of = At.Of;
  const Site &Where = At.Open.site();
  bool SetsStatus = Where.Prepared.Kind == Preparation::Form::Status;
  if (Where.Kind != Site::Form::Before || (!Where.isPlain() && !SetsStatus))
    return;
  std::vector<uint32_t> Scope = At.Open.variablesInScope();
  for (const CleanupLabel &One : cleanupLabelsFor(Of, Where.Statement)) {
    if (One.Status != Where.Prepared.Subject ||
        (SetsStatus && !isInScope(At, One.Status, Scope)) ||
        !all_of(One.Statements,
                [&](NodeId Id) { return isInScope(At, Id, Scope); }))
      continue;
    std::vector<NodeId> Copies;
    Copies.reserve(One.Statements.size());
    for (NodeId Id : One.Statements)
      Copies.push_back(At.Open.clone(Id));
    bool IsFailure = any_of(At.Failing.exits(), [&](const EarlyExit &Own) {
      return Own.Statements.back() == Where.Statement &&
             (Own.FollowsAcquisition ||
              (Own.Returned != NoId &&
               any_of(At.Failing.failureValues(),
                      [&](const FailureValue &Known) {
                        return Known.Value == Of.Body[Own.Returned].Value;
                      })));
    });
    // On a ladder, the lowest rung that will do.
    Into.CleanupJumps.push_back(
        {{At.Open.add(NodeKind::Block, VoidType, Copies),
          CostOfJump + (Copies.size() > 1) + (Copies.size() > 2) +
              (One.IsShared || IsFailure ? 0 : CostOfWrongLabel),
          2},
         One.Label});
  }
}

} // namespace

void findExits(FixSiteContext &At, Ingredients &Into) {
  const Site &Where = At.Open.site();
  bool IsNull = At.Of.Bug.Kind == BugKind::NullDereference;
  if (Where.Prepared.Kind == Preparation::Form::DeadCheck)
    return addBranchOfDeadCheck(At, Into);
  if (IsNull)
    addReturns(At, Into);
  // Other than on a crash, a path may only swap one label for another.
  if ((IsNull && !At.Failing.failureValues().empty()) ||
      (Where.Kind == Site::Form::Before &&
       At.Of.Body[Where.Statement].Kind == NodeKind::Goto))
    addGotos(At, Into);
  if (IsNull) {
    findReports(At, Into);
    addLastUses(At, Into);
    if (Into.Exits.empty())
      findLastResort(At, Into);
  } else if (isLeak(At.Of.Bug.Kind)) {
    addCleanupJumps(At, Into);
  }
}

void findCleanup(FixSiteContext &At, Ingredients &Into) {
  std::vector<uint32_t> Scope = At.Open.variablesInScope();
  const Function &Body = At.Of.Body;
  const flow::Code &Opened = At.proof().opened();
  std::vector<uint64_t> Nulls = readsOfNull(At, Into);
  for (NodeId Id : likelyCleanupAt(At.Open, Opened.View, Opened.Blocks,
                                   At.Of.Facts, At.Failing)) {
    if (!isInScope(At, Id, Scope) || containsShape(Body, Id, Nulls))
      continue;
    NodeId Copy = At.Open.clone(Id);
    if (!Body[Id].isStatement())
      Copy = At.Open.add(NodeKind::Evaluate, VoidType, Copy);
    const Function &Built = At.Open.body();
    if (none_of(Into.Steps, [&](const Step &One) {
          return Built.shapeOf(One.Node) == Built.shapeOf(Copy);
        }))
      Into.addStep(Copy, Step::Role::Duty, CostOfStatement, 1);
  }
}

} // namespace heapmend

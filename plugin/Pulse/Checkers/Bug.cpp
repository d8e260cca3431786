#include "Pulse/Checkers/Bug.h"
#include "Logic/Solver.h"
#include "Pulse/Domain/Merge.h"
#include "Pulse/Summaries/Summary.h"
#include <map>
#include <set>

using namespace llvm;

namespace heapmend {
namespace {

/// The branches nearest to the fault are the ones that explain it.
constexpr size_t MaxBranchesShown = 6;

/// A descriptor that is never given a name is opened for its number, as in
/// `close(1); dup(0);`.
bool opensStandardStream(const Function &Body, const Journal &Log,
                         const Finding &Found) {
  return Found.Kind == BugKind::ResourceLeak &&
         Found.Resource == Family::Descriptor &&
         !Log.cause(Found.Origin).IsIndirect &&
         Body.any(Log.cause(Found.Fault).Node, [&](NodeId Id) {
           return (Body[Id].Kind == NodeKind::Evaluate ||
                   Body[Id].Kind == NodeKind::If ||
                   isComparison(Body[Id].Op)) &&
                  Body.uncast(Body.child(Id, 0)) ==
                      Log.cause(Found.Origin).Node;
         });
}

/// A function that finds a descriptor to be below a bound has asked whether it
/// is one of those to keep, as in `if (fd >= inherited) close(fd);`.
bool isInReservedRange(const Journal &Log, const Finding &Found) {
  const Formula &Path = Found.At.Path;
  return Found.Kind == BugKind::ResourceLeak &&
         Found.Resource == Family::Descriptor &&
         any_of(Path.facts(), [&](const Fact &Known) {
           const Term &Gap = Log.Terms[Known.Subject];
           if (Gap.Kind != TermKind::Difference)
             return false;
           Interval Range =
               Path.valuesOf(Log.Terms, Value::of(Known.Subject)).hull();
           return (Gap.Left == Found.Culprit && Range.High < 0) ||
                  (Gap.Right == Found.Culprit && Range.Low > 0);
         });
}

/// A callee that copies a struct copies a field only if the original has it.
/// Code that goes on to assign that field knows that it does not.
bool overwritesOptionalPart(const Function &Body, const Journal &Log,
                            const Finding &Found) {
  const Cause &Origin = Log.cause(Found.Origin);
  NodeId Loss = Log.cause(Found.Fault).Node;
  return isLeak(Found.Kind) && Origin.IsIndirect && Origin.IsConditional &&
         Body[Loss].Kind == NodeKind::Evaluate &&
         Body[Body.child(Loss, 0)].Kind == NodeKind::Assign &&
         Body[Body.child(Body.child(Loss, 0), 0)].Kind == NodeKind::Member;
}

/// The test on the path that has looked into an argument of the look-up that
/// gives the null, as in `if (has_colon(s)) *strchr(s, ':') = 0;`; or NoId.
NodeId testOfLookUpsArgument(const Function &Body, const Journal &Log,
                             const Finding &Found) {
  const Cause &Null = Log.cause(Found.Origin);
  if (!Null.IsExpected || Body[Null.Node].Kind != NodeKind::Call)
    return NoId;
  auto IsArgument = [&](NodeId Id) {
    Id = Body.uncast(Id);
    return Body[Id].Kind != NodeKind::Constant &&
           any_of(Body.children(Null.Node).drop_front(), [&](NodeId Given) {
             return Body.shapeOf(Body.uncast(Given)) == Body.shapeOf(Id);
           });
  };
  auto LooksIntoArgument = [&](NodeId Id) {
    NodeKind Kind = Body[Id].Kind;
    return (Kind == NodeKind::Call || Kind == NodeKind::Subscript) &&
           Id != Null.ReadBy && any_of(Body.children(Id), IsArgument);
  };
  for (HistoryId At = Null.History; At != 0; At = Log.event(At).Previous)
    if (const Event &Past = Log.event(At);
        Past.isBranch() && Body[Past.Node].Kind != NodeKind::Case &&
        Body.any(Past.Node, LooksIntoArgument))
      return Past.Node;
  return NoId;
}

/// With those that only the end of its run shows.
std::vector<AppliedRule> rulesOf(const Function &Body, const Journal &Log,
                                 const Finding &Found) {
  std::vector<AppliedRule> Rules = Log.placesOf(Found.Assumed);
  auto Add = [&](FindingRule Rule, CauseId At) {
    if (!Found.Assumed.Rules.includes(Rule))
      Rules.push_back({Rule, Log.cause(At).Node});
  };
  if (Found.IsLatent)
    Add(FindingRule::ParticularInputs, Found.Fault);
  if (opensStandardStream(Body, Log, Found) || isInReservedRange(Log, Found))
    Add(FindingRule::StandardDescriptor, Found.Origin);
  if (overwritesOptionalPart(Body, Log, Found))
    Add(FindingRule::OptionalField, Found.Fault);
  if (NodeId Test = testOfLookUpsArgument(Body, Log, Found); Test != NoId)
    Rules.push_back({FindingRule::LookUpMiss, Test});
  return Rules;
}

std::vector<Bug::Step> stepsOf(const Journal &Log, const Finding &Found) {
  HistoryId Start = Log.cause(Found.Origin).History;
  NodeId Origin = Log.cause(Found.Origin).Node;
  std::vector<Bug::Step> Steps;
  size_t Branches = 0;
  for (HistoryId At = Found.At.History; At > Start;
       At = Log.event(At).Previous) {
    const Event &Past = Log.event(At);
    bool Matters =
        Past.isBranch() ? Branches++ < (Found.Origin ? MaxBranchesShown : 1)
        : Past.Kind == Event::Form::NotKept
            ? Past.Subject == Found.Culprit.Base && isLeak(Found.Kind)
            : Past.Kind == Event::Form::Failed &&
                  (Past.Node != Origin || isLeak(Found.Kind));
    if (Matters)
      Steps.push_back({Past.Kind, Past.Node});
  }
  std::reverse(Steps.begin(), Steps.end());
  return Steps;
}

void addTrace(Bug &New, const Function &Body, const Journal &Log,
              const Finding &Found) {
  const Cause &Origin = Log.cause(Found.Origin);
  New.Resource = Found.Resource;
  New.FaultTrail = trailOf(New.In, Body, Log.cause(Found.Fault));
  if (Found.Origin != 0)
    New.OriginTrail = trailOf(New.In, Body, Origin);
  const Object *Known = Found.At.find(Log.Terms.root(Found.Culprit));
  if (isStale(Found.Kind) && Known && Known->Acquisition != 0)
    New.AcquisitionTrail = trailOf(New.In, Body, Log.cause(Known->Acquisition));
  New.IsIndirect = Origin.IsIndirect || (Known && Known->has(Object::Claimed));
  New.IsFailure = Origin.IsFailure;
  New.NeedsFailedAllocation = Found.At.AllocationFailed;
  New.Steps = stepsOf(Log, Found);
}

} // namespace

RuleSet Bug::rules() const {
  RuleSet All;
  for (AppliedRule One : Assumed)
    All |= One.Rule;
  return All;
}

bool haveOneCause(const Bug &A, const Bug &B) {
  return isLeak(A.Kind) && A.Kind == B.Kind && A.In == B.In &&
         A.Aim.Field == B.Aim.Field &&
         (A.Origin == B.Origin || A.Aim.siteAt(B.Origin) ||
          B.Aim.siteAt(A.Origin));
}

uint32_t faultOffset(const Function &Body, NodeId Fault) {
  const Node &At = Body[Fault];
  return At.Kind == NodeKind::Block && !At.has(Node::Hidden) ? At.Range.End - 1
                                                             : At.Range.Begin;
}

std::vector<Bug> confirmBugs(ProcedureId Id, const Function &Body,
                             const Journal &Log, ArrayRef<Finding> Findings,
                             uint8_t &Approximations) {
  std::vector<std::pair<Bug, const Finding *>> Wanted;
  for (const Finding &Found : Findings) {
    if (Found.IsNested || Found.Kind == BugKind::UndefinedValue ||
        !Log.follows(Found.Assumed.Rules))
      continue;
    Bug New;
    New.Kind = Found.Kind;
    New.In = Id;
    New.Fault = Log.cause(Found.Fault).Node;
    New.Origin = Log.cause(Found.Origin).Node;
    New.Declined = Found.Declined;
    New.Assumed = rulesOf(Body, Log, Found);
    if (Log.follows(New.rules()))
      Wanted.emplace_back(std::move(New), &Found);
  }
  auto Position = [&](const auto &One) {
    const auto &[New, Found] = One;
    bool IsDeclined = New.Declined != NoId;
    // A failure is the surest reason for a callee to decline.
    return std::make_tuple(New.Assumed.size(), faultOffset(Body, New.focus()),
                           Found->At.AllocationFailed && !IsDeclined,
                           std::abs(Found->At.Failures - IsDeclined),
                           faultOffset(Body, New.Fault));
  };
  llvm::stable_sort(Wanted, [&](const auto &A, const auto &B) {
    return Position(A) < Position(B);
  });

  std::map<std::tuple<BugKind, NodeId, NodeId>, SmallVector<RuleSet, 1>>
      Reported;
  std::set<std::tuple<BugKind, NodeId, NodeId>> Undecided;
  SolverBudget Budget;
  std::vector<Bug> Bugs;
  for (auto &[New, Found] : Wanted) {
    SmallVectorImpl<RuleSet> &Known = Reported[New.site()];
    if (any_of(Known,
               [Own = New.rules()](RuleSet Old) { return Own.includes(Old); }))
      continue;
    Answer IsFeasible = isSatisfiable(Log.Terms, Found->At.Path, Budget);
    if (IsFeasible == Answer::Unknown) {
      Undecided.insert(New.site());
      New.Assumed.push_back({FindingRule::UndecidedPath, New.Fault});
    }
    if (IsFeasible == Answer::No || !Log.follows(New.rules()))
      continue;
    Undecided.erase(New.site());
    Known.push_back(New.rules());
    addTrace(New, Body, Log, *Found);
    Bugs.push_back(std::move(New));
  }
  if (!Undecided.empty())
    Approximations |= UndecidedPath;
  return Bugs;
}

std::optional<Bug> failureOfGetter(const Summary &Getter) {
  for (const Effect &One : Getter.Effects) {
    const SummaryCause &Null = Getter.Causes[One.At.Slots[0].Origin];
    if (One.Kind != Effect::Exit::Ok || !One.At.AllocationFailed ||
        !One.At.Assumed.empty() || !Null.Where || !Null.Assumed.empty() ||
        !failsOnFirstUse(Getter, One))
      continue;
    Bug New;
    New.Kind = BugKind::NullDereference;
    New.In = Null.Where->In;
    New.Origin = New.Fault = Null.Where->Node;
    New.OriginTrail = New.FaultTrail = Null.Where;
    New.IsFailure = New.NeedsFailedAllocation = New.IsOfGetter = true;
    return New;
  }
  return std::nullopt;
}

} // namespace heapmend

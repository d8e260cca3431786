#include "Pulse/Contradictions.h"

using namespace llvm;

namespace heapmend {
namespace {

/// For all such runs of one function, as RunOptions::MaxWork counts.
constexpr size_t MaxWorkOnTests = 1000000;

class ContradictionFinder {
public:
  ContradictionFinder(const Analysis &Whole, ProcedureId Id,
                      SummarySource &Callees, const Graph &Code,
                      RuleSet Followed)
      : Whole(Whole), Linked(Whole.program()), Id(Id),
        In(FunctionView::of(Linked, Id)), Callees(Callees), Code(Code),
        Tests(In, Code), Followed(Followed) {}

  void run(TermTable &Terms, Run &General, std::vector<Bug> &Bugs);

private:
  bool mayDereference(const CallSite &Site, size_t Index);
  bool mayRelease(const CallSite &Site, size_t Index);
  bool mayEndBefore(NodeId Call, NodeId Use) const;
  RuleSet rulesOf(const NullTest &Test);
  std::vector<Bug> bugsAt(const NullTest &Test, RuleSet Assumed,
                          uint8_t &Approximations);
  void askCallers(const Bug &Found, TermTable &Terms, Run &General) const;

  const Analysis &Whole;
  const Program &Linked;
  ProcedureId Id;
  FunctionView In;
  SummarySource &Callees;
  const Graph &Code;
  NullTests Tests;
  RuleSet Followed;
  size_t Work = 0;
};

bool ContradictionFinder::mayDereference(const CallSite &Site, size_t Index) {
  if (Site.Direct == NoId)
    return false;
  if (Site.Arguments[Index].IsNonNull ||
      Linked[Site.Direct].Builtin != Intrinsic::None)
    return true;
  const Summary *Footprint = Callees.find(Site.Direct);
  return Footprint && any_of(Footprint->Effects, [&](const Effect &One) {
           return any_of(One.At.Objects, [&](const Object &Known) {
             const Term &Root = Footprint->Terms[Known.Root];
             return Root.Kind == TermKind::Parameter &&
                    Root.Data == static_cast<int64_t>(Index) &&
                    Known.Needed == Need::Valid && Known.has(Object::Unchecked);
           });
         });
}

/// Unseen code is taken to, if it gets little else and gives no answer.
bool ContradictionFinder::mayRelease(const CallSite &Site, size_t Index) {
  const Summary *Footprint =
      Site.Direct == NoId ? nullptr : Callees.find(Site.Direct);
  if (!Footprint)
    return Site.IsResultIgnored && Site.Arguments.size() <= 2;
  return Index < 32 && (Footprint->ReleasedParameters >> Index & 1) != 0;
}

/// Whether the call is of unseen code, and runs before the use.
bool ContradictionFinder::mayEndBefore(NodeId Call, NodeId Use) const {
  uint32_t Named = In.Body.directCallee(Call);
  ProcedureId Called = Named == NoId ? NoId : In.Links.Callees[Named];
  return In.Body[Call].Range.End <= In.Body[Use].Range.Begin &&
         (Called == NoId ||
          (!Linked.definition(Called) &&
           (Linked.declaration(Called).Flags & Callee::System) == 0));
}

/// Why the test may not say that this pointer can be null.
RuleSet ContradictionFinder::rulesOf(const NullTest &Test) {
  RuleSet Rules;
  if (Tests.isRoutine(Test, [&](const CallSite &Site, size_t Index) {
        return mayRelease(Site, Index);
      }))
    Rules |= FindingRule::RoutineTest;
  if (Test.IsShared)
    Rules |= FindingRule::OtherValue;
  return Rules;
}

std::vector<Bug> ContradictionFinder::bugsAt(const NullTest &Test,
                                             RuleSet Assumed,
                                             uint8_t &Approximations) {
  RunOptions Options = Whole.optionsFor(Id);
  Options.Supposed = &Test;
  Options.Followed = Followed;
  Journal Log;
  Run Ran = Executor(Linked, Whole.facts(), Log, Callees, Code,
                     In.Body.Nodes.size(), Options)
                .runFromEntry();
  Work += Log.Work;
  erase_if(Ran.Findings, [&](const Finding &Found) {
    NodeId Origin = Log.cause(Found.Origin).Node;
    return Found.Kind != BugKind::NullDereference ||
           (Origin != Test.Name && Origin != Test.Condition);
  });
  bool MayBeTested = Ran.HasTestedNull || (Ran.Approximations & OutOfWork) != 0;
  for (Finding &Found : Ran.Findings) {
    const Cause &Use = Log.cause(Found.Fault);
    bool IsAbove = Log.cause(Found.Origin).Node == Test.Name;
    // The test, and not a caller, vouches for the inputs.
    Found.IsLatent = false;
    Log.assume(Found.Assumed, Assumed, Test.Condition);
    if (IsAbove ? MayBeTested || !Tests.leadsTo(Use.Node, Test)
                : Use.IsConditional || Tests.isGuarded(Use.Node, Test))
      Log.assume(Found.Assumed, FindingRule::GuardedUse, Use.Node);
    if (!IsAbove && any_of(Tests.lastCallsOf(Test), [&](NodeId Call) {
          return mayEndBefore(Call, Use.Node);
        }))
      Log.assume(Found.Assumed, FindingRule::MayNotReturn, Test.Condition);
  }
  std::vector<Bug> Bugs =
      confirmBugs(Id, In.Body, Log, Ran.Findings, Approximations);
  for (Bug &Found : Bugs) {
    Found.Aim.Kind = Suspect::Form::Tested;
    Found.Aim.Test = Test;
  }
  return Bugs;
}

/// Where all calls are in sight, one of them has to be able to pass the null.
void ContradictionFinder::askCallers(const Bug &Found, TermTable &Terms,
                                     Run &General) const {
  const NullTest &Test = Found.Aim.Test;
  if (!Whole.facts().isClosed(Id) || Test.Definition != NoId ||
      Tests.isRefusal(Test))
    return;
  for (const auto &One : enumerate(Code.Parameters)) {
    if (One.value().Slot != Test.Variable)
      continue;
    Hazard &New = General.Hazards.emplace_back();
    New.Site = BugSite::of(NoId, Found.Kind, Found.Origin, Found.Fault);
    New.IsPossible = true;
    New.Needs.replace(Terms.named(TermKind::Parameter,
                                  static_cast<int64_t>(One.index()),
                                  One.value().Type),
                      IntervalSet::point(0), 1);
  }
}

/// Whether \p Later adds nothing to \p Known: it is the same use, or the same
/// null with another test.
bool isCoveredBy(const Bug &Later, const Bug &Known) {
  const NullTest &Own = Later.Aim.Test;
  const NullTest &Other = Known.Aim.Test;
  return Known.Kind == Later.Kind && Later.rules().includes(Known.rules()) &&
         (Known.Fault == Later.Fault ||
          (Own.Variable == Other.Variable &&
           Own.Definition == Other.Definition && Own.Variable != NoId));
}

void ContradictionFinder::run(TermTable &Terms, Run &General,
                              std::vector<Bug> &Bugs) {
  std::vector<std::pair<NullTest, RuleSet>> Suspects;
  for (const NullTest &Test :
       Tests.suspects([&](const CallSite &Site, size_t Index) {
         return mayDereference(Site, Index);
       }))
    if (RuleSet Assumed = rulesOf(Test); Followed.includes(Assumed))
      Suspects.emplace_back(Test, Assumed);
  // Good evidence gets the budget first, whichever rules are followed.
  std::stable_partition(Suspects.begin(), Suspects.end(),
                        [](const auto &One) { return One.second.empty(); });
  for (const auto &[Test, Assumed] : Suspects) {
    if (Work > MaxWorkOnTests) {
      General.Approximations |= UnfollowedBlocks;
      return;
    }
    for (Bug &Found : bugsAt(Test, Assumed, General.Approximations)) {
      if (any_of(Bugs,
                 [&](const Bug &Known) { return isCoveredBy(Found, Known); }))
        continue;
      erase_if(Bugs, [&](const Bug &Known) {
        return (Known.Origin == NoId || Known.Aim.isSet()) &&
               isCoveredBy(Known, Found);
      });
      askCallers(Found, Terms, General);
      Bugs.push_back(std::move(Found));
    }
  }
}

} // namespace

void addContradictions(const Analysis &Whole, ProcedureId Id,
                       SummarySource &Callees, const Graph &Code, Journal &Log,
                       Run &General, std::vector<Bug> &Bugs) {
  ContradictionFinder(Whole, Id, Callees, Code, Log.Followed)
      .run(Log.Terms, General, Bugs);
}

} // namespace heapmend

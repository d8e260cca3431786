#include "Pulse/FocusedRuns.h"
#include "SIL/Lowering.h"

using namespace llvm;

namespace heapmend {

/// For all the focused runs of one function, as RunOptions::MaxWork counts.
static constexpr size_t MaxFocusedWork = 3000000;

static std::vector<Bug> leaksInFocus(const Analysis &Whole, ProcedureId Id,
                                     SummarySource &Callees, const Graph &Code,
                                     Focus Aim, RuleSet Followed, size_t &Work,
                                     uint8_t &Approximations) {
  const Function &Body = *Whole.program().definition(Id);
  RunOptions Options = Whole.optionsFor(Id);
  Options.Aim = &Aim;
  Options.Followed = Followed;
  for (bool IsProbe : {true, false}) {
    Options.IsProbe = IsProbe;
    Journal Log;
    Run Ran = Executor(Whole.program(), Whole.facts(), Log, Callees, Code,
                       Body.Nodes.size(), Options)
                  .runFromEntry();
    Work += Log.Work;
    if (Ran.Approximations & OutOfWork)
      Approximations |= UnfollowedBlocks;
    erase_if(Ran.Findings, [&](const Finding &Found) {
      bool IsOfKind = Aim.Kind == Suspect::Form::Unset
                          ? Found.Kind == BugKind::NullDereference
                      : Aim.Kind == Suspect::Form::Dangling
                          ? isStale(Found.Kind)
                          : isLeak(Found.Kind);
      // The block's own parts are for its destructor's summary to judge.
      bool IsPart = Aim.Kind == Suspect::Form::Returned &&
                    Log.cause(Found.Origin).IsIndirect &&
                    !Whole.program().isModel(Log.cause(Found.Origin).Callee);
      return !IsOfKind || IsPart || !Aim.siteAt(Log.cause(Found.Origin).Node) ||
             (Aim.isInherited() && Found.Declined == NoId);
    });
    if (Ran.Findings.empty())
      return {};
    if (IsProbe && Ran.HasAssumed) {
      // A shared clean-up also releases what was never filled.
      Aim.Owning = std::move(Ran.Used);
      Aim.Owning.merge(Ran.Released);
      continue;
    }
    std::vector<Bug> Found =
        confirmBugs(Id, Body, Log, Ran.Findings, Approximations);
    for (Bug &One : Found) {
      One.Aim = Aim;
      for (FindingRule Rule : Aim.Assumed.members())
        One.Assumed.push_back({Rule, One.Origin});
    }
    return Found;
  }
  return {};
}

ProcedureResult findFocusedLeaks(const Analysis &Whole, ProcedureId Id,
                                 SummarySource &Callees,
                                 ArrayRef<Suspect> Suspects, RuleSet Followed) {
  const Program &Linked = Whole.program();
  Graph Code = lowerFunction(Linked, Whole.facts(), Linked.linksOf(Id),
                             *Linked.definition(Id));
  ProcedureResult Found;
  size_t Work = 0;
  // What is held back must not take the budget from what is shown.
  std::vector<Suspect> Wanted;
  copy_if(Suspects, std::back_inserter(Wanted),
          [&](const Suspect &One) { return Followed.includes(One.Assumed); });
  std::stable_partition(Wanted.begin(), Wanted.end(),
                        [](const Suspect &One) { return One.Assumed.empty(); });
  for (const Suspect &One : Wanted)
    if (Work > MaxFocusedWork)
      Found.Approximations |= UnfollowedBlocks;
    else
      append_range(Found.Bugs,
                   leaksInFocus(Whole, Id, Callees, Code, {One, {}}, Followed,
                                Work, Found.Approximations));
  return Found;
}

} // namespace heapmend

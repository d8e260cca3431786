// The runs of a procedure that come after its summary, and change none: those
// that follow one block alone, and the one that follows every rule.

#include "Pulse/Contradictions.h"
#include "Pulse/FocusedRuns.h"
#include "SIL/Lowering.h"
#include "Support/Hash.h"

using namespace llvm;

namespace heapmend {

static void addUses(ProcedureResult &Into, const ProcedureResult &Later) {
  std::vector<ProcedureId> Uses = std::exchange(Into.Uses, {});
  std::set_union(Uses.begin(), Uses.end(), Later.Uses.begin(), Later.Uses.end(),
                 std::back_inserter(Into.Uses));
}

/// A leak behind a test of ownership is none, which only a suspect's guards
/// show.
static void noteGuards(Bug &Known, ArrayRef<Suspect> Suspects) {
  if (!isLeak(Known.Kind) || Known.IsIndirect)
    return;
  for (const Suspect &One : Suspects)
    for (Bug::Step Taken : Known.Steps)
      if (One.siteAt(Known.Origin) && is_contained(One.Guards, Taken.Node))
        return Known.Assumed.push_back(
            {FindingRule::OwnershipTest, Taken.Node});
}

/// Whether \p Later adds nothing to \p Known.
static bool repeats(const Bug &Later, const Bug &Known) {
  if (!Later.rules().includes(Known.rules()))
    return false;
  if (!isLeak(Later.Kind) || !isLeak(Known.Kind))
    return Later.site() == Known.site();
  return (Later.Origin == Known.Origin || Later.Aim.siteAt(Known.Origin) ||
          Known.Aim.siteAt(Later.Origin)) &&
         Known.Aim.Field == Later.Aim.Field &&
         (Known.Fault == Later.Fault || Known.Declined != NoId);
}

void Analysis::addFocusedLeaks(ProcedureId Id, RuleSet Followed,
                               ProcedureResult &Into) const {
  std::vector<Suspect> Suspects =
      suspectsOf(FunctionView::of(Linked, Id), ownership());
  if (Suspects.empty())
    return;
  uint64_t Key =
      Kept ? mixed(Names->ofBody(Id), digestOfSurroundings(Id), Followed.bits())
           : 0;
  for (const Suspect &One : Suspects)
    Key = mixed(Key, One.digest());
  SummaryProvider Callees(*this, Id);
  ProcedureResult Found = recall(Key, Callees, [&] {
    return findFocusedLeaks(*this, Id, Callees, Suspects, Followed);
  });
  Into.Approximations |= Found.Approximations;
  for (Bug &Known : Into.Bugs)
    noteGuards(Known, Suspects);
  erase_if(Into.Bugs,
           [&](const Bug &Known) { return !Followed.includes(Known.rules()); });
  for (Bug &Leak : Found.Bugs)
    if (none_of(Into.Bugs,
                [&](const Bug &Known) { return repeats(Leak, Known); }))
      Into.Bugs.push_back(std::move(Leak));
  addUses(Into, Found);
}

void Analysis::addHeldBack(ProcedureId Id, ProcedureResult &Into) const {
  RuleSet Followed = RuleSet::all();
  SummaryProvider Callees(*this, Id);
  uint64_t Key =
      Kept ? mixed(Followed.bits(), Names->ofBody(Id), digestOfSurroundings(Id))
           : 0;
  ProcedureResult Later = recall(Key, Callees, [&] {
    const Function &Body = *Linked.definition(Id);
    Graph Code = lowerFunction(Linked, facts(), Linked.linksOf(Id), Body);
    RunOptions Options = optionsFor(Id);
    Options.Followed = Followed;
    Journal Log;
    Run Ran = Executor(Linked, facts(), Log, Callees, Code, Body.Nodes.size(),
                       Options)
                  .runFromEntry();
    ProcedureResult Found;
    Found.Bugs = confirmBugs(Id, Body, Log, Ran.Findings, Ran.Approximations);
    addContradictions(*this, Id, Callees, Code, Log, Ran, Found.Bugs);
    return Found;
  });
  addFocusedLeaks(Id, Followed, Later);
  llvm::stable_sort(Later.Bugs, [](const Bug &A, const Bug &B) {
    return A.Assumed.size() < B.Assumed.size();
  });
  for (Bug &Found : Later.Bugs) {
    // The first run has lost its path among others.
    if (Found.Assumed.empty())
      Found.Assumed.push_back({FindingRule::JoinedPaths, NoId});
    if (none_of(Into.Bugs,
                [&](const Bug &Known) { return repeats(Found, Known); }))
      Into.Bugs.push_back(std::move(Found));
  }
  addUses(Into, Later);
}

void Analysis::includeHeldBack(ProcedureId Id) {
  if (!hasHeldBack(Id) && Linked.isProjectCode(Id) &&
      Linked.definition(Id)->Body != NoId && Results[Id].Crash.empty()) {
    ProcedureResult All = Results[Id];
    addHeldBack(Id, All);
    Results[Id].Bugs = std::move(All.Bugs);
  }
}

std::vector<Bug> Analysis::presumedIn(ProcedureId Id,
                                      const Suspect &Presumed) const {
  SummaryProvider Callees(*this, Id);
  Callees.admitAddedCallees();
  return findFocusedLeaks(*this, Id, Callees, Presumed, RuleSet::all()).Bugs;
}

void Analysis::extend(ProcedureId Id, MoreBugs More) {
  append_range(Results[Id].Bugs, More(*this, Id));
  Extensions[Id] = std::move(More);
}

std::vector<Bug> Analysis::heldBackIn(ProcedureId Id) const {
  ProcedureResult All = (*this)[Id];
  if (!hasHeldBack(Id))
    addHeldBack(Id, All);
  erase_if(All.Bugs, [](const Bug &Found) { return Found.Assumed.empty(); });
  return std::move(All.Bugs);
}

} // namespace heapmend

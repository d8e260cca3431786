#include "Pulse/Checkers/Hazards.h"
#include "Pulse/Execution/Application.h"
#include "Pulse/Summaries/Visibility.h"

using namespace llvm;

namespace heapmend {

/// In a summary. Any others count as met.
static constexpr size_t MaxHazards = 64;

/// \p Path is null for a path that cannot get there.
void Executor::noteHazard(BugSite Site, ProcedureId Through,
                          const Formula *Path) {
  auto Known = find_if(Result.Hazards, [&](const Hazard &One) {
    return One.Site == Site && One.Through == Through;
  });
  if (Known == Result.Hazards.end())
    Known = Result.Hazards.insert(Known, {Site, Through, false, {}});
  if (!Path || (Known->IsPossible && Known->Needs.facts().empty()))
    return;
  Formula Needs;
  Path->forEachSubject([&](const Fact &First, const IntervalSet &Values) {
    const Term &Subject = Terms[First.Subject];
    if (Options.IsClosed && First.DecidedAt != 0 &&
        Subject.Flags == Term::Input && Subject.Depth <= MaxExportedDepth)
      Needs.replace(First.Subject, Values, First.DecidedAt);
  });
  if (Known->IsPossible)
    Needs.join(Terms, Known->Needs, [](TermId) { return false; });
  Known->Needs = std::move(Needs);
  Known->IsPossible = true;
}

void Executor::Application::answerHazards() {
  if (Caller.Options.Aim)
    return;
  for (const Hazard &Theirs : Footprint.Hazards) {
    Formula Path = Before.Path;
    bool Holds = true;
    Theirs.Needs.forEachSubject([&](const Fact &First, const IntervalSet &Set) {
      auto [Ours, Allowed] = condition(First.Subject, Set);
      Holds = Holds && Path.assume(Terms, Ours, Allowed, Log.Clock) !=
                           Narrowing::Refuted;
    });
    Caller.noteHazard(Theirs.Site, Callee, Holds ? &Path : nullptr);
  }
}

static bool ranEveryCall(const Graph &Code, const Run &Finished,
                         ProcedureId Callee) {
  return all_of(Code.Blocks, [&](const Block &One) {
    return all_of(One.Instructions, [&](const Instruction &Step) {
      return Step.Code != Opcode::Call || Finished.Reached[Step.Node] ||
             Code.Calls[Step.Ref].Direct != Callee;
    });
  });
}

std::vector<HazardVerdict> settleHazards(ProcedureId Id, bool IsClosed,
                                         const Graph &Code, Run &Finished) {
  std::vector<Hazard> &All = Finished.Hazards;
  for (Hazard &One : All) {
    if (One.Site.In == NoId)
      One.Site.In = Id;
    // A call that no path ran may be one that the analysis lost.
    if (One.Through != NoId && !ranEveryCall(Code, Finished, One.Through))
      One = {One.Site, One.Through, true, {}};
  }
  std::vector<HazardVerdict> Verdicts;
  std::vector<Hazard> Passed;
  for (const Hazard &One : All) {
    bool IsDeferred = One.IsPossible && IsClosed &&
                      !One.Needs.facts().empty() && Passed.size() < MaxHazards;
    if (IsDeferred)
      Passed.push_back(One);
    if (IsDeferred || !One.IsPossible)
      Verdicts.push_back({One.Site, One.Through, IsDeferred});
  }
  All = std::move(Passed);
  return Verdicts;
}

} // namespace heapmend

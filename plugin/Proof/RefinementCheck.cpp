#include "Proof/RefinementCheck.h"
#include "Proof/EditMonitor.h"

using namespace llvm;

namespace heapmend {

/// For one run over a function: about a second, which few come near.
static constexpr size_t MaxWorkPerRun = 1500000;

RefinementCheck::RefinementCheck(flow::Interpreter &Machine,
                                 const ProgramFacts &Facts,
                                 const Program &Linked, ProcedureId Id,
                                 const LinkedUnit &Links, const Draft &Open,
                                 const ErrorConvention &Failing)
    : Machine(Machine), Facts(Facts), Open(Open), Failing(Failing),
      Opened(Machine.lower({Linked, Id, Links, Open.body()})) {}

size_t RefinementCheck::workLeft(size_t WorkLimit) const {
  return std::min(MaxWorkPerRun,
                  WorkLimit - std::min(WorkLimit, Machine.work()));
}

const CleanupObligations &RefinementCheck::cleanup() {
  if (!Owed) {
    const Site &Where = Open.site();
    ByteRange Range = Open.original()[Where.Statement].Range;
    Owed.emplace(Opened.View, Opened.Blocks, Open.hole(),
                 Where.Kind == Site::Form::After ? Range.End : Range.Begin,
                 Facts, Failing);
    Owed->IsAhead.resize(Open.original().Nodes.size());
  }
  return *Owed;
}

std::optional<Unproved>
RefinementCheck::run(const GhostProgram &Ghost,
                     const CleanupObligations *Obligations, size_t WorkLimit) {
  const FunctionView &View = Opened.View;
  flow::Code Whole =
      Machine.lower({View.Linked, View.Id, View.Links, Ghost.Body});
  EditMonitor Watching(
      {Machine, Facts, *Original, Failing, Obligations, Ghost, Whole});
  bool IsComplete =
      Ghost.IsScattered
          ? Machine.runFromEntry(Whole, Watching, workLeft(WorkLimit))
          : Machine.resume(Whole, Open.hole(), Original->arrivals(), Watching,
                           workLeft(WorkLimit));
  std::optional<Unproved> Found =
      IsComplete ? Watching.verdict() : Unproved{Obligation::FitsBudget};
  if (Found && Found->At >= Open.original().Nodes.size())
    Found->At = NoId;
  return Found;
}

std::optional<Unproved> RefinementCheck::check(const Edit &Change,
                                               size_t WorkLimit) {
  if (Facts[Opened.View.Id].has(FunctionFacts::ReturnsTwice))
    return Unproved{Obligation::HasOneReturn};
  if (!Original)
    Original.emplace(Machine, Opened, Open.hole(), workLeft(WorkLimit));
  if (!Original->isComplete())
    return Unproved{Obligation::FitsBudget};
  bool Exits = addsExit(Open, Change, Failing);
  if (Exits)
    if (std::optional<Unproved> Found =
            run(ghostOfOriginal(Open, Change, Failing), nullptr, WorkLimit))
      return Found;
  const CleanupObligations *Obligations = Exits ? &cleanup() : nullptr;
  std::optional<GhostProgram> Ghost =
      ghostOfPatch(Open, Change, Failing, Obligations);
  return Ghost ? run(*Ghost, Obligations, WorkLimit)
               : Unproved{Obligation::NoNewEffect};
}

} // namespace heapmend

#include "Facts/Sharing/FunctionHeap.h"

using namespace llvm;

namespace heapmend::sharing {

/// Past this a question takes up no further callee: about a twentieth of a
/// second.
static constexpr size_t MaxWork = 300000;
static constexpr unsigned MaxCallDepth = 14;

HeapSummaries::HeapSummaries(const Program &Linked, const ProgramFacts &Facts,
                             std::function<void(ProcedureId)> NoteRead,
                             const Tracking *Aim)
    : Linked(Linked), Facts(Facts), Aim(Aim), NoteRead(std::move(NoteRead)) {}

HeapSummaries::~HeapSummaries() = default;

void HeapSummaries::settle(function_ref<void()> Solve) {
  IsSettling = true;
  IsCyclic = false;
  Work = 0;
  do {
    ++Round;
    HasGrown = false;
    Solve();
  } while (IsCyclic && HasGrown);
  for (Entry *Final : std::exchange(Open, {}))
    Final->Solver.reset();
  IsSettling = false;
}

const HeapGraph *HeapSummaries::of(ProcedureId Callee, CallContext Given) {
  if (!IsSettling) {
    const HeapGraph *Found = nullptr;
    settle([&] { Found = of(Callee, Given); });
    return Found;
  }
  auto Known = Entries.find({Callee, Given});
  if (Known == Entries.end()) {
    const Function *Body = Linked.definition(Callee);
    if (!Body || Body->Body == NoId ||
        (!Linked.isModel(Callee) && (Work >= MaxWork || Depth >= MaxCallDepth)))
      return nullptr;
    NoteRead(Callee);
    Known = Entries.try_emplace({Callee, Given}).first;
    Known->second.Solver = std::make_unique<FunctionHeap>(
        *this, FunctionView::of(Linked, Callee), Given);
    Open.push_back(&Known->second);
  }
  Entry &Own = Known->second;
  IsCyclic |= Own.IsRunning;
  if (Own.Solver && std::exchange(Own.Round, Round) != Round) {
    Own.IsRunning = true;
    ++Depth;
    Own.Solver->solve();
    --Depth;
    Own.IsRunning = Own.Summary.HasGrown = false;
    Own.Solver->addTo(Own.Summary);
    HasGrown |= Own.Summary.HasGrown;
  }
  return &Own.Summary;
}

} // namespace heapmend::sharing

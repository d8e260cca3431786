#include "Pulse/Schedule.h"
#include "Support/TaskGraph.h"

using namespace llvm;

namespace heapmend {

Schedule::Schedule(const Program &Linked, const CallGraph &Calls)
    : Linked(Linked), Calls(Calls), Tasks(std::make_unique<TaskGraph>()),
      TaskOf(Linked.procedures().size()) {
  for (auto &ByRound : TaskOf)
    ByRound.fill(NoId);
  for (ProcedureId Id : Calls.order()) {
    ArrayRef<ProcedureId> Cycle = Calls.cycleOf(Id);
    if (!Cycle.empty() && Cycle[0] == Id)
      for (unsigned Round = 0; Round < LastRound; ++Round)
        for (ProcedureId Member : Cycle)
          add(Member, Round);
    add(Id, LastRound);
  }
}

Schedule::~Schedule() = default;

void Schedule::add(ProcedureId Id, unsigned Round) {
  SmallVector<uint32_t, 16> Needs;
  // Of each, it gets the latest round so far.
  auto Need = [&](ProcedureId Other) {
    for (uint32_t Task : reverse(TaskOf[Other]))
      if (Task != NoId)
        return Needs.push_back(Task);
  };
  Need(Id);
  for_each(Calls.needs(Id), Need);
  TaskOf[Id][Round] =
      Tasks->add(1 + Linked.definition(Id)->Nodes.size(), Needs);
  Runs.emplace_back(Id, Round);
}

void Schedule::run(unsigned Threads,
                   function_ref<void(ProcedureId, unsigned)> Analyse) {
  Tasks->run(Threads, [&](uint32_t Task) {
    Analyse(Runs[Task].first, Runs[Task].second);
  });
}

void Schedule::await(ProcedureId Id, unsigned Round) {
  Tasks->await(TaskOf[Id][Round]);
}

} // namespace heapmend

// The runs of the analysis, one for each procedure and round, and which of them
// wait for which.

#ifndef HEAPMEND_PULSE_SCHEDULE_H
#define HEAPMEND_PULSE_SCHEDULE_H

#include "SIL/CallGraph.h"
#include <array>

namespace heapmend {

class TaskGraph;

/// A cycle that has not settled by then stays as it is. A call against the
/// order is unknown in the first round, so every round's summary is fit for
/// use. A procedure that is not recursive has this round alone.
constexpr unsigned LastRound = 3;

class Schedule {
public:
  Schedule(const Program &Linked, const CallGraph &Calls);
  Schedule(const Schedule &) = delete;
  ~Schedule();

  void run(unsigned Threads,
           llvm::function_ref<void(ProcedureId, unsigned Round)> Analyse);
  /// Within a run: returns once that earlier run is done. A callback can make a
  /// run need one that the call graph does not show.
  void await(ProcedureId Id, unsigned Round);

private:
  void add(ProcedureId Id, unsigned Round);

  const Program &Linked;
  const CallGraph &Calls;
  std::unique_ptr<TaskGraph> Tasks;
  std::vector<std::pair<ProcedureId, unsigned>> Runs; ///< By task.
  /// By procedure and round; NoId for one that has not been added.
  std::vector<std::array<uint32_t, LastRound + 1>> TaskOf;
};

} // namespace heapmend

#endif

// Where a run's CPU time goes: into stages whose tasks may run side by side,
// and into the serial code between them. That tells what more cores would gain.

#ifndef HEAPMEND_SUPPORT_STAGES_H
#define HEAPMEND_SUPPORT_STAGES_H

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/STLExtras.h"

namespace heapmend {

struct Stage {
  struct Task {
    double Seconds = 0;
    /// Of the ready tasks the highest starts first, and among equals the first.
    uint64_t Priority = 0;
    std::vector<uint32_t> Users; ///< They wait for this one.
  };

  double SerialSeconds = 0; ///< Since the stage before.
  std::vector<Task> Tasks;
};

double cpuSecondsOfThread();

/// From here on, the stages that this thread starts are recorded.
void recordStages();
/// The last has no tasks, and ends now.
std::vector<Stage> recordedStages();

/// Records one stage, unless that is within another or none are recorded.
class StageTimer {
public:
  explicit StageTimer(size_t TaskCount);
  StageTimer(const StageTimer &) = delete;
  ~StageTimer();

  void describe(size_t Index, uint64_t Priority,
                llvm::ArrayRef<uint32_t> Users);
  /// On any thread. A task that runs within another counts for itself alone.
  void time(size_t Index, llvm::function_ref<void()> Task);

private:
  Stage *Own = nullptr;
};

} // namespace heapmend

#endif

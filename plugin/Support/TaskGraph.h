// Runs tasks that need each other's results on several threads. Of those that
// are ready, the one with the longest chain of work behind it starts first.

#ifndef HEAPMEND_SUPPORT_TASKGRAPH_H
#define HEAPMEND_SUPPORT_TASKGRAPH_H

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/STLExtras.h"
#include <condition_variable>
#include <queue>

namespace heapmend {

class TaskGraph {
public:
  /// Returns its index. \p Cost is an estimate, in any unit.
  /// \pre All of \p Needs have been added.
  uint32_t add(uint64_t Cost, llvm::ArrayRef<uint32_t> Needs);

  void run(unsigned Threads, llvm::function_ref<void(uint32_t)> Body);

  /// For a task that finds it needs another. It may run others meanwhile.
  /// \pre \p Needed was added before the task that asks.
  void await(uint32_t Needed);

private:
  enum class Status : uint8_t { Waiting, Running, Done };
  struct Task {
    /// Its own cost, and from run() on that of the longest chain of users too.
    uint64_t Priority = 0;
    std::vector<uint32_t> Users;
    uint32_t Unmet = 0;
    Status Now = Status::Waiting;
  };
  using Guard = std::unique_lock<std::mutex>;

  void runNextReady();
  void runTask(uint32_t Index, Guard &Held);

  std::vector<Task> Tasks;
  llvm::function_ref<void(uint32_t)> Work;
  std::mutex Lock;
  std::condition_variable SomeDone;
  /// By priority. It may list a task that await() has started.
  std::priority_queue<std::pair<uint64_t, uint32_t>> Ready;
  uint32_t FirstWaiting = 0;
};

} // namespace heapmend

#endif

#include "Support/Parallel.h"
#include "Support/Crashes.h"
#include "Support/Limits.h"
#include "Support/Stages.h"
#include <atomic>
#include <mutex>
#include <pthread.h>
#include <vector>

using namespace llvm;

namespace heapmend {

static thread_local bool HasDeepStack = false;

DeferredSignals::DeferredSignals() {
  sigset_t All;
  sigfillset(&All);
  pthread_sigmask(SIG_BLOCK, &All, &Before);
}

DeferredSignals::~DeferredSignals() {
  pthread_sigmask(SIG_SETMASK, &Before, nullptr);
}

/// LLVM's own threads end the process if one cannot be started.
static bool startThread(pthread_t &Started, function_ref<void()> &Work) {
  pthread_attr_t Attributes;
  pthread_attr_init(&Attributes);
  pthread_attr_setstacksize(&Attributes, Limits::ofProcess().stackBytes());
  int Problem = pthread_create(
      &Started, &Attributes,
      [](void *Given) -> void * {
        HasDeepStack = true;
        (*static_cast<function_ref<void()> *>(Given))();
        return nullptr;
      },
      &Work);
  pthread_attr_destroy(&Attributes);
  return Problem == 0;
}

void runInParallel(unsigned Threads, size_t Count,
                   function_ref<void(size_t)> Task) {
  StageTimer Timer(Count);
  std::atomic<size_t> Next = 0;
  std::atomic<unsigned> Arrived = 0;
  auto TakeTasks = [&] {
    // Near a limit on memory, one thread does what is left.
    bool MayLeave = Arrived++ != 0;
    while (!MayLeave || !Limits::ofProcess().isShortOfMemory()) {
      size_t Index = Next++;
      if (Index >= Count)
        return;
      Timer.time(Index, [&] { Task(Index); });
    }
  };
  // A crash must not leave this function while other threads are in it.
  std::mutex Lock;
  std::string Crash;
  auto TakeAndContain = [&] {
    std::string Own = contained("", TakeTasks);
    std::lock_guard<std::mutex> Guard(Lock);
    Crash = std::max(Crash, Own);
  };
  function_ref<void()> Work = TakeTasks;
  if (isContained())
    Work = TakeAndContain;

  size_t Wanted =
      std::min<size_t>(Limits::ofProcess().threadsThatFit(Threads), Count);
  std::vector<pthread_t> Workers;
  for (pthread_t Started{};
       Workers.size() + HasDeepStack < Wanted && startThread(Started, Work);)
    Workers.push_back(Started);
  if (HasDeepStack || Workers.empty())
    Work();
  {
    // A worker that puts off signals must not have them taken here.
    DeferredSignals WhileWaiting;
    for (pthread_t Worker : Workers)
      pthread_join(Worker, nullptr);
  }
  if (!Crash.empty())
    passOnCrash(Crash);
}

} // namespace heapmend

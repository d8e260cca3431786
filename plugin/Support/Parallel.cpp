#include "Support/Parallel.h"
#include "llvm/Support/thread.h"
#include <atomic>
#include <vector>

using namespace llvm;

namespace heapmend {

/// Ample for the nesting that Tree/Verify.h allows; only used pages cost.
static constexpr unsigned StackBytes = 256 << 20;
static thread_local bool HasDeepStack = false;

DeferredSignals::DeferredSignals() {
  sigset_t All;
  sigfillset(&All);
  pthread_sigmask(SIG_BLOCK, &All, &Before);
}

DeferredSignals::~DeferredSignals() {
  pthread_sigmask(SIG_SETMASK, &Before, nullptr);
}

void runInParallel(unsigned Threads, size_t Count,
                   function_ref<void(size_t)> Task) {
  std::atomic<size_t> Next = 0;
  auto Work = [&] {
    HasDeepStack = true;
    for (size_t Index = Next++; Index < Count; Index = Next++)
      Task(Index);
  };
  std::vector<llvm::thread> Workers;
  for (size_t Started = HasDeepStack;
       Started < std::min<size_t>(Threads, Count); ++Started) {
    std::remove_const_t<decltype(llvm::thread::DefaultStackSize)> Stack;
    Stack = StackBytes;
    Workers.emplace_back(Stack, Work);
  }
  if (HasDeepStack)
    Work();
  // A worker that puts off signals must not have them taken here.
  DeferredSignals WhileWaiting;
  for (llvm::thread &Worker : Workers)
    Worker.join();
}

} // namespace heapmend

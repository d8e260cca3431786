// Threads with stacks deep enough for the largest function.

#ifndef HEAPMEND_SUPPORT_PARALLEL_H
#define HEAPMEND_SUPPORT_PARALLEL_H

#include "llvm/ADT/STLExtras.h"
#include <csignal>

namespace heapmend {

/// Calls \p Task for 0 to \p Count - 1, which are started in order.
void runInParallel(unsigned Threads, size_t Count,
                   llvm::function_ref<void(size_t)> Task);

/// While it lives, this thread takes no signal.
class DeferredSignals {
public:
  DeferredSignals();
  DeferredSignals(const DeferredSignals &) = delete;
  ~DeferredSignals();

private:
  sigset_t Before;
};

/// Told once for each finished item, from any thread.
using Tick = llvm::function_ref<void()>;

} // namespace heapmend

#endif

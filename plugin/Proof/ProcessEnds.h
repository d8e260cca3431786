// How a call that does not return ends the process:
//
//   static void die(int status) { perror("tool"); exit(status); }

#ifndef HEAPMEND_PROOF_PROCESSENDS_H
#define HEAPMEND_PROOF_PROCESSENDS_H

#include "Facts/Flow/Interpreter.h"
#include <optional>

namespace heapmend {

struct ProcessEnd {
  llvm::StringRef Callee;
  std::optional<int64_t> Status; ///< As the parent sees it, if it is known.
  bool MaySucceed = false;       ///< It is seen to pass on what may be 0.
  bool IsImmediate = false;      ///< Nothing else runs, and nothing is flushed.
  bool TidiesUp = false;         ///< It does more than print a message.
  bool MayJump = false;          ///< The process may go on elsewhere.
};

/// \pre The call names its function.
ProcessEnd processEndOf(const flow::Interpreter &Machine,
                        const ProgramFacts &Facts, const FunctionView &In,
                        NodeId Call);

/// Whether the program calls `atexit` or its like.
bool hasExitHandlers(const flow::Interpreter &Machine, const Program &Linked);

/// Whether the function calls `_exit`, as the child of a `fork` does, and has
/// no `fork` of its own.
bool endsAsChild(const FunctionView &In);

/// Whether an `exit` in the function may write out buffers that a caller, at
/// any height, has half filled, or has copied by a `fork`.
bool mayFlushForCaller(const flow::Interpreter &Machine,
                       const ProgramFacts &Facts, const FunctionView &Called);

} // namespace heapmend

#endif

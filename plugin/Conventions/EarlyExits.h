// The ways out of a function, as its source shows them:
//
//   if (!name) { status = -1; goto out; }    // an early exit, with -1
//   return 0;                                // the closing value

#ifndef HEAPMEND_CONVENTIONS_EARLYEXITS_H
#define HEAPMEND_CONVENTIONS_EARLYEXITS_H

#include "Facts/ProgramFacts.h"
#include <optional>

namespace heapmend {

/// A branch of an `if` that leaves the function.
struct EarlyExit {
  NodeId If = NoId;
  NodeId Branch = NoId;
  /// The branch's statements, and then those of the label that it jumps to.
  std::vector<NodeId> Statements;
  NodeId Returned = NoId; ///< The Constant that it returns, if it is one.
  bool EndsProgram = false;
  /// It is taken when a call that acquires something has failed.
  bool FollowsAcquisition = false;
  /// The function that has failed to acquire, if it is known.
  ProcedureId Acquirer = NoId;
  /// That function does nothing but allocate, so memory is what ran out.
  bool FollowsAllocation = false;
  /// It is taken by one of the processes after a fork.
  bool FollowsFork = false;
};

struct EarlyExits {
  EarlyExits(const FunctionView &In, const ProgramFacts &Facts);

  std::vector<EarlyExit> All; ///< In source order.
  /// The Constant that the function returns if it takes none, or NoId.
  NodeId Closing = NoId;
  /// The reads of pointers that it works with only `if` they are not null, and
  /// otherwise goes on without.
  std::vector<NodeId> Optional;
  /// One of the Optional pointers comes from an acquisition that may fail.
  bool SurvivesFailure = false;
};

/// Whether a call with these facts does nothing but allocate, and so leaves the
/// reporting of its failure to its caller.
bool onlyAllocates(const FunctionFacts &Called);

/// The statement that a block, a label or a `do ... while (0)` ends with.
NodeId lastStatementOf(const Function &Body, NodeId Statement);

} // namespace heapmend

#endif

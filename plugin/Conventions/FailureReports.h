// The statements by which a file tells that an acquisition has failed:
//
//   if (!copy) { set_error(ctx, ENOMEM, "out of memory"); return -1; }
//   if (!copy) die("out of memory");

#ifndef HEAPMEND_CONVENTIONS_FAILUREREPORTS_H
#define HEAPMEND_CONVENTIONS_FAILUREREPORTS_H

#include "Conventions/EarlyExits.h"

namespace heapmend {

/// A function of the same file that acquires something, with its exits.
struct Neighbour {
  const Function *Body;
  EarlyExits Ways;
};

std::vector<Neighbour> neighboursOf(const FunctionView &In,
                                    const ProgramFacts &Facts);

struct FailureReport {
  enum class Form : uint8_t { Call, Flag, Fatal };
  Form Kind = Form::Call;
  const Function *In = nullptr;
  NodeId Statement = NoId;
  /// As in its EarlyExit.
  bool FollowsAcquisition = false;
  ProcedureId Acquirer = NoId;
  bool FollowsAllocation = false;
  /// The branch that a child process runs, if it is how that one ends.
  NodeId ChildBranch = NoId;
};

/// The reports of the function's own exits, and then the neighbours' reports
/// that are like those of most exits after a failed acquisition. Where every
/// exit of the function ends the program in one way, that way comes last.
std::vector<FailureReport> failureReportsOf(const FunctionView &In,
                                            const EarlyExits &Own,
                                            llvm::ArrayRef<Neighbour> Others);

/// The place that the statement gives a constant, if others can see it.
NodeId flaggedPlace(const Function &Body, NodeId Statement);

} // namespace heapmend

#endif

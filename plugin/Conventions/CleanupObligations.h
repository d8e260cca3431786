// What a new exit has to undo. A statement is found by its effect: it takes
// back what an earlier one did, and the function's other exits run it.
//
//   view->frozen++;
//   /* a new exit here owes the last line */
//   view->frozen--;

#ifndef HEAPMEND_CONVENTIONS_CLEANUPOBLIGATIONS_H
#define HEAPMEND_CONVENTIONS_CLEANUPOBLIGATIONS_H

#include "Conventions/ErrorConvention.h"

namespace heapmend {

struct CleanupObligation {
  enum class Form : uint8_t {
    Owed,
    Status, ///< The exit must run it, since it reports the failure.
    /// It may undo something or go on with the work, and no exit shows which.
    Doubtful,
    /// It undoes what has not been done yet, so the exit must not run it.
    Premature,
  };

  Form Kind = Form::Owed;
  NodeId Statement = NoId;
  uint64_t Shape = 0;
  /// The variable that the statement passes to its call, or NoId. The exit need
  /// not run the statement while that variable is null.
  uint32_t Variable = NoId;
  /// The statement only releases that variable, so the proof's heap shows
  /// whether the exit needs it.
  bool IsRelease = false;
};

struct CleanupObligations {
  /// For an exit at the statement \p Hole of \p In, whose graph is \p Code.
  CleanupObligations(const FunctionView &In, const Graph &Code, NodeId Hole,
                     uint32_t Offset, const ProgramFacts &Facts,
                     const ErrorConvention &Failing);

  std::vector<CleanupObligation> All; ///< In the order in which they are run.
  /// By node: the statements that the function can go on to from there.
  llvm::BitVector IsAhead;
};

} // namespace heapmend

#endif

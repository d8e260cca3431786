// Whether one call or store takes back another, judged by what the two do:
//
//   sigprocmask(SIG_BLOCK, &some, &old);   sigprocmask(SIG_SETMASK, &old, 0);

#ifndef HEAPMEND_CONVENTIONS_REVERSAL_H
#define HEAPMEND_CONVENTIONS_REVERSAL_H

#include "Facts/ProgramFacts.h"

namespace heapmend {

/// A call with an effect, or a store that others can see.
struct Action {
  NodeId Statement = NoId; ///< The statement that it is part of.
  NodeId Node = NoId;
  NodeId Runs = NoId; ///< The node that SIL gives to its instruction.
  FunctionFacts Does;
  Toggles Changes;
  /// The shapes of a call's arguments, without `&`; 0 for a constant.
  llvm::SmallVector<uint64_t, 4> Arguments;
  /// The shape of the place that gets the call's result, if one does.
  uint64_t Result = 0;
  bool IsResultUsed = false;
  /// It runs code that is not in sight, or is a thin wrapper around such.
  bool IsOpaque = false;
};

enum class Reversal : uint8_t {
  None,
  /// The two work on the same data, and their code is in sight, but it does not
  /// show that one takes the other back.
  Related,
  Possible, ///< It may take the other back, or carry on with it.
  Certain,
  Vital, ///< Certain, and of a lock or a setting of the process.
};

/// Adds the actions in \p Root, which lies in \p Statement.
void findActions(const FunctionView &In, const ProgramFacts &Facts,
                 NodeId Statement, NodeId Root, std::vector<Action> &Into);

Reversal reversalOf(const FunctionView &In, const Action &Later,
                    const Action &Earlier);

} // namespace heapmend

#endif

// How a function's callers test its result:
//
//   if (load(path) < 0) return;    // leaves when the result is less than 0

#ifndef HEAPMEND_CONVENTIONS_RESULTCHECKS_H
#define HEAPMEND_CONVENTIONS_RESULTCHECKS_H

#include "Assumptions/Guess.h"
#include "Facts/ProgramFacts.h"

namespace heapmend {

/// A caller's first `if` on the result.
struct ResultCheck {
  Operator Op = Operator::NotEqual;
  int64_t Bound = 0;
  bool Leaves = false; ///< The caller leaves when the test holds.
  bool Fails = false;  ///< It returns a negative constant then.
  ProgramPoint Where{};

  bool holds(int64_t Result) const;
};

struct ResultChecks {
  std::vector<ResultCheck> All;
  size_t Calls = 0; ///< Also those whose result is not tested.

  void addThoseOf(const FunctionView &Caller, ProcedureId Called);
};

} // namespace heapmend

#endif

// Questions about path formulas that the normaliser cannot settle, over
// bit-vectors: for a local search first, and then for a solver.

#ifndef HEAPMEND_LOGIC_SOLVER_H
#define HEAPMEND_LOGIC_SOLVER_H

#include "Logic/Formula.h"
#include <set>

namespace heapmend {

enum class Answer : uint8_t { No, Yes, Unknown };

/// What the questions about one function may cost together.
struct SolverBudget {
  /// Each shape that needs a solver is charged once, whoever asked it first.
  std::set<uint64_t> Charged;
  size_t Spent = 0;
};

/// Its limits count work, not time, so one series of questions always gets the
/// same answers.
Answer isSatisfiable(const TermTable &Terms, const Formula &Path,
                     SolverBudget &Budget);

/// Likewise, but by a solver alone and for the whole formula at once.
Answer askSolver(const TermTable &Terms, const Formula &Path);

} // namespace heapmend

#endif

// Questions about path formulas that the normaliser cannot settle, over
// bit-vectors: for a local search first, and then for cvc5.

#ifndef HEAPMEND_LOGIC_SOLVER_H
#define HEAPMEND_LOGIC_SOLVER_H

#include "Logic/Formula.h"

namespace heapmend {

enum class Answer : uint8_t { No, Yes, Unknown };

/// Its limit counts work, not time, so one question always gets one answer.
Answer isSatisfiable(const TermTable &Terms, const Formula &Path);

/// Likewise, but by cvc5 alone and for the whole formula at once.
Answer askSolver(const TermTable &Terms, const Formula &Path);

} // namespace heapmend

#endif

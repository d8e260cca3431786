// Questions about path formulas that the normaliser cannot settle, for cvc5.

#ifndef HEAPMEND_LOGIC_SOLVER_H
#define HEAPMEND_LOGIC_SOLVER_H

#include "Logic/Formula.h"
#include <memory>

namespace heapmend {

enum class Answer : uint8_t { No, Yes, Unknown };

/// Starts cvc5 on the first question and then uses it incrementally. Its limit
/// counts work, not time, so one series of questions always gets one series of
/// answers. Not to be shared between threads.
class Solver {
public:
  Solver();
  ~Solver();

  Answer isSatisfiable(const TermTable &Terms, const Formula &Path);

private:
  struct Engine;
  std::unique_ptr<Engine> Lazy;
};

} // namespace heapmend

#endif

// Looks for values that satisfy a formula, without a solver.
//
// Nearly every path that the normaliser lets through is feasible, and a few
// guesses show it. Each step takes a fact that does not hold, chooses a value
// that would satisfy it, and works that back through the operations to one
// variable. This is the propagation-based local search of Niemetz, Preiner and
// Biere, over the meaning that BitVectors.h gives to terms.

#ifndef HEAPMEND_LOGIC_LOCALSEARCH_H
#define HEAPMEND_LOGIC_LOCALSEARCH_H

#include "Logic/Formula.h"

namespace heapmend {

/// True proves \p Path satisfiable, and false proves nothing. Formulas of one
/// shape get one answer.
bool findsModel(const TermTable &Terms, const Formula &Path);

} // namespace heapmend

#endif

// A path formula in cvc5's bit-vectors, with C's widths, signs and wrapping.

#ifndef HEAPMEND_LOGIC_BITVECTORS_H
#define HEAPMEND_LOGIC_BITVECTORS_H

#include "Logic/Formula.h"
#include <cvc5/cvc5.h>

namespace heapmend {

/// Floating-point results are free, and a signed difference does not overflow,
/// nor a signed sum or product of fewer than 64 bits. All else is exact.
cvc5::Term encodeAsBitVectors(cvc5::Solver &Cvc5, const TermTable &Terms,
                              const Formula &Path);

} // namespace heapmend

#endif

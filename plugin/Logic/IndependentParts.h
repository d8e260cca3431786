// A path formula, taken apart where no term links its facts. It is satisfiable
// if each part is, and most parts recur from path to path:
//
//   a < b && b < c && (flags & 4)    is    {a < b, b < c} and {flags & 4}

#ifndef HEAPMEND_LOGIC_INDEPENDENTPARTS_H
#define HEAPMEND_LOGIC_INDEPENDENTPARTS_H

#include "Logic/Formula.h"

namespace heapmend {

struct IndependentPart {
  Formula Facts;
  /// Equal for parts that differ only in which leaves they speak of.
  uint64_t Shape = 0;
};

/// Leaves out the parts with no arithmetic, which have nothing to contradict.
std::vector<IndependentPart> independentParts(const TermTable &Terms,
                                              const Formula &Path);

} // namespace heapmend

#endif

// The invariants that every user of a Unit relies on.

#ifndef HEAPMEND_TREE_VERIFY_H
#define HEAPMEND_TREE_VERIFY_H

#include "Tree/Unit.h"

namespace heapmend {

/// Limits on one function, far above code that people write. They bound the
/// stack of every recursive walk and the memory of the analysis.
constexpr unsigned MaxNesting = 1000;
constexpr unsigned MaxNodes = 500000;

/// Whether every index is in range and every body is a tree within the limits
/// whose nodes have the children that their kinds call for.
bool isWellFormed(const Unit &Checked);

} // namespace heapmend

#endif

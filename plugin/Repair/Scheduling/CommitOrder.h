// Finds an order in which jobs that ran side by side could have run in turn.

#ifndef HEAPMEND_REPAIR_SCHEDULING_COMMITORDER_H
#define HEAPMEND_REPAIR_SCHEDULING_COMMITORDER_H

#include "SIL/Components.h"
#include "llvm/ADT/ArrayRef.h"

namespace heapmend {

/// \p Readers has, by job, the others that read what it changed, and so have to
/// come before it. Jobs are left out, the cheapest first, until there is no
/// cycle. If there is any job, the result is not empty.
std::vector<uint32_t> commitOrder(Edges Readers, llvm::ArrayRef<size_t> Costs);

} // namespace heapmend

#endif

// The calls by which a proof may know that no run takes a branch:
//
//   if (!owns())       // always false here
//     kept = p;
//   free(p);           // so it depends on callees that never see `p`

#ifndef HEAPMEND_REPAIR_BUILDS_DECIDINGCALLS_H
#define HEAPMEND_REPAIR_BUILDS_DECIDINGCALLS_H

#include "Repair/Builds/Holders.h"
#include "Tree/Edit.h"

namespace heapmend {

/// By node of \p In, the function of \p Open as it was: the calls that decide a
/// branch that keeps or releases the object before the site, or has its next
/// use. While a global holds the object, all calls count.
llvm::BitVector decidingCalls(const FunctionView &In, const ProgramFacts &Facts,
                              const Draft &Open, const Holders &Held);

} // namespace heapmend

#endif

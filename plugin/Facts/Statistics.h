// The numbers that an allocator keeps on its own blocks:
//
//   void *take(size_t n) { held += n; return malloc(n); }
//   void give(void *p) { held -= malloc_usable_size(p); free(p); }
//
// A step of one belongs to the allocation or the release, and is no effect of
// its own. Only an allocator may count so: elsewhere `alive--` looks like
// `sold--`, which undoes a sale.

#ifndef HEAPMEND_FACTS_STATISTICS_H
#define HEAPMEND_FACTS_STATISTICS_H

#include "Assumptions/Guess.h"
#include "SIL/Locations.h"
#include <map>

namespace heapmend {

struct Statistic {
  std::string Name;
  ProgramPoint Raised;  ///< By a function that allocates any size.
  ProgramPoint Lowered; ///< By one that releases any block.
  /// A write by other code, or a release that may have no block, with which it
  /// is no mere statistic.
  ProgramPoint Spoiler;
};

std::map<MemoryLocation, Statistic> allocatorStatistics(const Program &Linked);

} // namespace heapmend

#endif

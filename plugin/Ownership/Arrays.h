// The invariant that relates an array to its count: the elements below the
// count are set, whatever those above it hold.
//
//   list->items[list->count++].name = strdup(name);    // keeps it
//   for (i = 0; i < list->count; i++) free(list->items[i].name);    // needs it
//
// A destructor's loop proposes it. Each function that raises the count is then
// checked, and a struct is valid while only those that pass have touched it.

#ifndef HEAPMEND_OWNERSHIP_ARRAYS_H
#define HEAPMEND_OWNERSHIP_ARRAYS_H

#include "Facts/ProgramFacts.h"
#include "Ownership/Standing.h"

namespace heapmend {

struct CountedArray {
  MemoryLocation Array = AnyLocation;
  MemoryLocation Count = AnyLocation;
  /// The pointer in each element; AnyLocation if the element is that pointer.
  MemoryLocation Element = AnyLocation;
  std::string ArrayName;
  std::string CountName;
  std::string ElementName;
  ProgramPoint Loop;
  /// The functions that come to no element at or above the count.
  std::set<ProcedureId> Sweepers;
  /// One for each function that may leave the count ahead of the elements.
  std::vector<ProgramPoint> Spoilers;
};

std::vector<CountedArray> findCountedArrays(const Program &Linked,
                                            const ProgramFacts &Facts);

/// A write of the count after which the function may return, or come to the
/// statement \p Until, with an element that is not set. NoId if there is none.
NodeId raiseWithoutElement(const FunctionView &In, const Graph &Code,
                           const CountedArray &Of, NodeId Until = NoId);

} // namespace heapmend

#endif

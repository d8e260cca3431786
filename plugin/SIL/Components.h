// Strongly connected components.

#ifndef HEAPMEND_SIL_COMPONENTS_H
#define HEAPMEND_SIL_COMPONENTS_H

#include <cstdint>
#include <vector>

namespace heapmend {

/// By vertex, its successors.
using Edges = std::vector<std::vector<uint32_t>>;

/// The members of each component; successors come first.
Edges components(const Edges &Graph);

/// By vertex, the index of its component.
std::vector<uint32_t> componentIndices(const Edges &Graph);

/// Makes the hash of each vertex depend on those of all that it can reach.
void mixInReachable(const Edges &Graph, std::vector<uint64_t> &Hashes);

} // namespace heapmend

#endif

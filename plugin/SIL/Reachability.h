// Which nodes of a function can run before or after another, by its graph
// alone.

#ifndef HEAPMEND_SIL_REACHABILITY_H
#define HEAPMEND_SIL_REACHABILITY_H

#include "SIL/Graph.h"

namespace heapmend {

/// Sets are by node. A path ends at a node in \p Stops; for a statement, at its
/// start.
class Reachability {
public:
  Reachability(const Graph &Code, size_t NodeCount);

  llvm::BitVector following(NodeId From, const llvm::BitVector &Stops) const;
  llvm::BitVector leadingTo(NodeId To, const llvm::BitVector &Stops) const;
  bool returnsFrom(NodeId From, const llvm::BitVector &Stops) const;

private:
  bool search(NodeId Start, const llvm::BitVector &Stops, bool IsForward,
              llvm::BitVector &Reached) const;

  const Graph &Code;
  size_t NodeCount;
  std::vector<std::vector<BlockId>> Predecessors;
};

} // namespace heapmend

#endif

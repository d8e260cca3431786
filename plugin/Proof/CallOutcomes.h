// Which results of a call can come to which nodes, by the tests of the result
// alone:
//
//   if (send(data) < 0) return -1;   // only negative ones come to the `return`
//   free(data);                      // and only the others to the `free`

#ifndef HEAPMEND_PROOF_CALLOUTCOMES_H
#define HEAPMEND_PROOF_CALLOUTCOMES_H

#include "Logic/IntervalSet.h"
#include "SIL/Graph.h"
#include <map>

namespace heapmend {

class CallOutcomes {
public:
  /// Follows the paths from the last instruction of \p From, or with NoId from
  /// the function's entry. They end at the nodes of \p Stops, and at \p From.
  /// If that is no call, every result comes to each node on them.
  CallOutcomes(const Graph &Code, NodeId From, const llvm::BitVector &Stops);

  /// The results that may come to an instruction or a branch of the node.
  IntervalSet at(NodeId Node) const;
  bool reaches(NodeId Node) const { return Results.count(Node) != 0; }
  /// Every result that the call's type has.
  const IntervalSet &all() const { return All; }
  /// Whether the paths were too many to tell apart, so that at() is too wide.
  bool isBlurred() const { return IsBlurred; }
  size_t work() const { return Work; }

private:
  /// What is known on a path.
  struct Path {
    IntervalSet Range;
    /// By slot that holds the result or a test of it: the results for which it
    /// is not zero, and whether it is the result itself.
    std::map<SlotId, std::pair<IntervalSet, bool>> Slots;
  };

  void follow(BlockId Id, size_t Skipped, Path Now);
  void enter(BlockId Id, Path Now);
  static void execute(const Instruction &Step, Path &Now);

  const Graph &Code;
  NodeId From;
  const llvm::BitVector &Stops;
  IntervalSet All = Interval();
  std::map<NodeId, IntervalSet> Results;
  std::vector<std::vector<Path>> Entered; ///< By block.
  std::vector<std::pair<BlockId, Path>> Pending;
  bool IsBlurred = false;
  size_t Work = 0;
};

} // namespace heapmend

#endif

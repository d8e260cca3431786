// A version of a function with its effects, and the paths between them. An
// effect goes by its node, as in EffectRecorder.

#ifndef HEAPMEND_PROOF_EFFECTGRAPH_H
#define HEAPMEND_PROOF_EFFECTGRAPH_H

#include "Proof/EffectRecorder.h"
#include "SIL/Reachability.h"

namespace heapmend {

/// Each search for paths is charged to the interpreter's work.
class EffectGraph {
public:
  EffectGraph(flow::Interpreter &Machine, const flow::Code &Whole,
              const ProgramFacts &Facts, RecordedEffects Recorded);

  /// The call, or for a store the assignment.
  NodeId operationOf(NodeId Effect) const;
  uint64_t shapeOf(NodeId Effect) const {
    return Body.shapeOf(operationOf(Effect));
  }
  NodeId statementOf(NodeId Id) const;
  /// As guardAround.
  NodeId guardOf(NodeId Effect) const;
  Toggles togglesOf(NodeId Effect) const {
    return Facts.togglesOf(View, operationOf(Effect));
  }
  bool isWithin(NodeId Id, NodeId Ancestor) const;
  /// The effects in the statements.
  std::vector<NodeId> effectsIn(llvm::ArrayRef<NodeId> Statements) const;
  /// The nodes that would be effects like this one, and the statements that are
  /// like this one, whether or not a run has come to them.
  std::vector<NodeId> nodesLike(uint64_t Shape) const;
  /// The statements that assign a place of that shape, or take its address.
  std::vector<NodeId> definitionsOf(uint64_t Place) const;

  // A path ends at a node in \p Stops, which counts as reached.
  llvm::BitVector after(NodeId From, llvm::ArrayRef<NodeId> Stops = {}) const;
  llvm::BitVector before(NodeId To, llvm::ArrayRef<NodeId> Stops = {}) const;
  /// Whether every path from \p From that returns passes one of \p Nodes.
  bool alwaysPasses(NodeId From, llvm::ArrayRef<NodeId> Nodes) const;
  /// Whether every path from the entry to \p To passes \p Id.
  bool dominates(NodeId Id, NodeId To) const;
  /// Whether it can run again before a path comes to one of \p Stops.
  bool repeats(NodeId Effect, llvm::ArrayRef<NodeId> Stops) const {
    return after(Effect, Stops)[statementOf(Effect)];
  }
  /// Whether a variable of \p Root is set at one of the nodes \p Among.
  bool isChangedAt(NodeId Root, const llvm::BitVector &Among) const;

  const FunctionView &View;
  const Function &Body;
  const RecordedEffects Does;
  /// Those that others can see, but for a variable's with a clean-up attribute,
  /// which every exit sees to.
  std::vector<NodeId> Effects;

private:
  llvm::BitVector chargedFor(llvm::ArrayRef<NodeId> Stops) const;

  flow::Interpreter &Machine;
  const ProgramFacts &Facts;
  Reachability Paths;
  std::vector<NodeId> Parents;
  std::multimap<uint64_t, NodeId> ByShape;
  std::multimap<uint64_t, NodeId> Definitions;
};

} // namespace heapmend

#endif

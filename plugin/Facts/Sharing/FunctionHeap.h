// Builds the HeapGraph of one function: inclusion constraints over its SIL,
// solved with the summaries of its callees.

#ifndef HEAPMEND_FACTS_SHARING_FUNCTIONHEAP_H
#define HEAPMEND_FACTS_SHARING_FUNCTIONHEAP_H

#include "Facts/Sharing/HeapSummaries.h"

namespace heapmend::sharing {

class FunctionHeap {
public:
  /// An index of Values: a variable, or one definition of a temporary.
  using Holder = uint32_t;

  /// An instruction, with what it may do.
  struct Step {
    const Instruction *Does;
    BlockId Block;
    Holder Result = 0;
    Holder A = 0;
    Holder B = 0;
    Callees Called{};
    std::vector<Holder> Arguments{};

    Regions Releases{};
    /// The regions whose tracked place it reads or writes, and the regions that
    /// it stores there.
    Regions Owners{};
    Pointees Adopts{};
    bool Overwrites = false;
  };

  FunctionHeap(HeapSummaries &Others, const FunctionView &In,
               CallContext Context);

  /// Goes on from the last solution.
  void solve();
  /// Adds what a caller can see.
  void addTo(HeapGraph &Summary) const;

  const Graph &code() const { return Code; }
  const HeapGraph &graph() const { return Heap; }
  llvm::ArrayRef<Step> steps() const { return Steps; } ///< In the code's order.
  const Pointees &valueOf(Holder One) const { return Values[One]; }
  const Pointees &valueOfVariable(SlotId Slot) const {
    return Values[Slots[Slot]];
  }
  /// Each `return`, with its value.
  llvm::ArrayRef<std::pair<NodeId, Holder>> returns() const { return Returned; }
  /// The last node that may store a pointer to the field of an inherited
  /// region.
  NodeId storeTo(Region Holding, MemoryLocation Field) const {
    return Stores.at({Holding, Field}).back()->Does->Node;
  }
  /// Whether some path runs \p Later after \p Earlier.
  bool mayFollow(const Step &Later, const Step &Earlier) const;
  /// Whether some path runs \p One twice, and not \p Between in between.
  bool mayRepeat(const Step &One, const Step &Between) const;

private:
  // FunctionHeap.cpp
  Holder newHolder(Pointees Initial = {});
  Holder holderOf(Operand Of) const;
  void collect(BlockId Block, const Instruction &Does);
  MemoryLocation fieldOf(NodeId Place) const;
  Pointees load(Step &At, const Pointees &Address, MemoryLocation Field);
  void store(Step &At, const Pointees &Address, HeapCell New);
  void copy(Step &At, const Pointees &To, const Pointees &From, TypeId Type);
  void release(Step &At, const Regions &Gone);
  void apply(Step &At);

  // CallHeap.cpp
  NodeId argumentNode(const Step &At, size_t Index) const;
  NodeId addressedPlace(const Step &At, size_t Index) const;
  bool addressesTrackedPlace(const Step &At, size_t Index) const;
  void keepArgument(const Step &At, size_t Index);
  void overwrite(Step &At, size_t Index, const Pointees &With);
  void applyIntrinsic(Step &At, Intrinsic Kind);
  void applyFacts(Step &At, ProcedureId Callee, ArgumentMask Summarised);
  void applySummary(Step &At, ProcedureId Callee, const HeapGraph &Theirs);
  void applyCall(Step &At);

  // SummaryOfHeap.cpp
  bool mayDangle(Region Holding, const HeapCell &Part) const;

  HeapSummaries &Others;
  FunctionView In;
  Graph Code;
  llvm::DenseMap<NodeId, MemoryLocation> Initialised;
  HeapGraph Heap;
  std::vector<Step> Steps;
  /// The holders that stand for pointers to the fields of inherited regions.
  std::map<std::pair<Region, MemoryLocation>,
           llvm::SmallVector<const Step *, 2>>
      Stores;
  std::vector<Pointees> Values;
  /// By slot, its holder at the latest step that has been built.
  std::vector<Holder> Slots;
  std::vector<std::pair<NodeId, Holder>> Returned;
  /// The holders that are one function for certain.
  std::map<Holder, ProcedureId> Functions;

  mutable std::map<BlockId, llvm::BitVector> Successors;
};

} // namespace heapmend::sharing

#endif

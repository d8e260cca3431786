// Builds the HeapGraph of one function: inclusion constraints over its SIL,
// solved with what is known of its callees. The coarse graph, which does not
// tell fields apart, is built for every function and gives its FunctionFacts.
// The fine one is built on request, and gives its summary.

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
    /// Of a call. An Offset has the pointers whose difference it moves by, and
    /// a Store the index of its element.
    std::vector<Holder> Arguments{};
    MemoryLocation Field = AnyLocation; ///< Of a Load or a Store.

    Regions Releases{};
    /// The regions whose tracked place it reads or writes, and the regions that
    /// it stores there.
    Regions Owners{};
    Pointees Adopts{};
    bool Overwrites = false;
  };

  /// The fine graph.
  FunctionHeap(HeapSummaries &Others, const FunctionView &In,
               CallContext Context);
  /// The coarse one.
  FunctionHeap(const ProgramFacts &Facts, const FunctionView &In,
               Graph Lowered);

  /// Goes on from the last solution.
  void solve();
  /// Adds what a caller can see.
  void addTo(HeapGraph &Summary) const;
  /// Solves the coarse graph with the callees' facts as they are now.
  FunctionFacts solveFacts();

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
  /// Every function has these holders.
  enum : Holder { Null, Number };

  bool isCoarse() const { return !Heap.TellsFields; }

  // FunctionHeap.cpp
  Holder newHolder(Pointees Initial = {});
  Holder holderOf(Operand Of) const;
  void addParameters(CallContext Context);
  void collectHidden(Step &New);
  void collect(BlockId Block, const Instruction &Does);
  void collectAll(CallContext Context);
  void charge(size_t Work);
  Pointees loadNumber(Step &At);
  MemoryLocation fieldOf(NodeId Place) const;
  Pointees load(Step &At, const Pointees &Address, MemoryLocation Field);
  void store(Step &At, const Pointees &Address, HeapCell New);
  void copy(Step &At, const Pointees &To, const Pointees &From, TypeId Type);
  void release(Step &At, const Regions &Gone);
  void apply(Step &At);
  llvm::BitVector blocksAfter(BlockId Start, BlockId Stop = NoId) const;

  // CallHeap.cpp
  NodeId argumentNode(const Step &At, size_t Index) const;
  NodeId addressedPlace(const Step &At, size_t Index) const;
  bool addressesTrackedPlace(const Step &At, size_t Index) const;
  void keepArgument(const Step &At, size_t Index);
  void overwrite(Step &At, size_t Index, const Pointees &With);
  void applyIntrinsic(Step &At, Intrinsic Kind);
  Regions select(const Step &At, size_t Index, Origins Of);
  bool runsCode(const Step &At) const;
  void applyVarargs(Step &At);
  bool callsModel(const Step &At) const;
  Regions writtenBy(const Step &At, size_t Index, const FunctionFacts &Theirs,
                    bool IsLibrary);
  Pointees leftBy(Step &At, const FunctionFacts &Theirs, bool IsLibrary);
  void applyFacts(Step &At, const FunctionFacts &Theirs, bool IsLibrary = false,
                  ArgumentMask Summarised = 0);
  void applySummary(Step &At, ProcedureId Callee, const HeapGraph &Theirs);
  void applyCall(Step &At);

  // SummaryOfHeap.cpp
  bool mayDangle(Region Holding, const HeapCell &Part) const;

  // FactsOfHeap.cpp
  Origins originsOf(const Regions &Of) const;
  void addWrite(FunctionFacts &Found, const Regions &Written,
                MemoryLocation Place) const;
  void addStore(FunctionFacts &Found, const Step &At, Holder Address) const;
  void addCall(FunctionFacts &Found, const Step &At);

  const ProgramFacts &Facts;
  HeapSummaries *Others = nullptr; ///< Null for the coarse graph.
  const Tracking *Aim = nullptr;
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
  Regions Descriptors; ///< The arguments that are numbers.
  Pointees Varargs;    ///< What `va_arg` may give.
  /// By call of the coarse graph: all that it may do, during one solution.
  std::vector<FunctionFacts> Called;
  llvm::DenseMap<std::pair<NodeId, SlotId>, Holder> Moves;
  /// For a difference of pointers, those; for an element's address, its index.
  llvm::DenseMap<Holder, std::vector<Holder>> Differences;
  llvm::DenseMap<Holder, Holder> Indices;

  mutable std::map<BlockId, llvm::BitVector> Successors;
};

} // namespace heapmend::sharing

#endif

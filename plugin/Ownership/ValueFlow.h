// Where the pointers of one function come from and go to, without regard to
// the order of its statements:
//
//   char *copy = strdup(s);   // its source is a new block,
//   user->name = copy;        // and its one sink is this store

#ifndef HEAPMEND_OWNERSHIP_VALUEFLOW_H
#define HEAPMEND_OWNERSHIP_VALUEFLOW_H

#include "Facts/ProgramFacts.h"
#include "Ownership/Contract.h"
#include "llvm/ADT/DenseMap.h"

namespace heapmend {

class Ownership;

/// A place, as an offset into a variable or into what a variable points to.
struct FieldPath {
  uint32_t Variable = NoId;
  GlobalId Global = NoId;
  bool IsIndirect = false;
  int64_t BitOffset = 0;

  explicit operator bool() const { return Variable != NoId || Global != NoId; }
  /// Whether it is in a variable of the function.
  bool isLocal() const { return Variable != NoId && !IsIndirect; }
  bool operator==(const FieldPath &Other) const {
    return Variable == Other.Variable && Global == Other.Global &&
           IsIndirect == Other.IsIndirect && BitOffset == Other.BitOffset;
  }
};

class ValueFlow {
public:
  /// As bits.
  enum Source : uint8_t {
    New = 1,
    Offered = 2, ///< A new block that a callee may have kept on some paths.
    /// A new block that a container has got, or that a call keeps on every
    /// path.
    Entered = 4,
    Shared = 8,   ///< A new block that is stored elsewhere too.
    Literal = 16, ///< The address of a string, a variable or a function.
    Parameter = 32,
    Borrowed = 64,
    Foreign = 128, ///< What a call through a pointer gives.
  };
  enum class Fate : uint8_t { Released, Resized, Stored, Kept, Returned };
  struct Sink {
    Fate Kind;
    NodeId At;
  };
  using Sinks = llvm::SmallVector<Sink, 4>;

  ValueFlow(const FunctionView &In, const Ownership &Known);

  /// The Source bits of a value; none for a null. A store at \p Wanted does not
  /// make it Shared, and the parameter \p Absent is taken to be null.
  unsigned sourcesOf(NodeId Value, NodeId Wanted = NoId,
                     uint32_t Absent = NoId) const;
  unsigned sourcesOfVariable(uint32_t Index) const;
  Sinks sinksOf(NodeId Value) const;
  Sinks sinksOfVariable(uint32_t Index) const;
  /// Whether the pointer, or a variable that it goes to, is read through, and
  /// whether it is tested for null.
  std::pair<bool, bool> isReadAndTested(NodeId Value) const;
  llvm::ArrayRef<NodeId> valuesOf(uint32_t Variable) const {
    return Variables[Variable].Values;
  }
  static const Sink *find(const Sinks &Among, Fate Kind);

  /// The parameter that the variable is only a typed copy of; else itself.
  uint32_t canonical(uint32_t Index) const;
  FieldPath pathOfPlace(NodeId Place) const;
  FieldPath pathBehind(NodeId Pointer) const;

  /// After the contracts of their targets have changed.
  void updateIndirectCalls();
  const Contract &contractOf(NodeId Call) const;
  const Contract &ownContract() const;
  /// Whether the result of the call is this function's to release.
  bool givesOwned(NodeId Call) const;
  /// Whether the call gets a writable object that is neither new nor in an
  /// out-parameter.
  bool hasContainer(NodeId Call) const;
  /// The expression for an argument as a Contract numbers it, or NoId.
  NodeId argument(NodeId Call, unsigned Index) const;
  /// The reverse.
  unsigned indexOf(NodeId Call, NodeId Argument) const;
  /// The nearest node around \p Id that is no cast.
  NodeId userOf(NodeId &Id) const;

  const FunctionView &In;
  const Function &Body;
  const std::vector<NodeId> Parents;
  /// The nodes of the body, with each after its operands.
  std::vector<NodeId> Order;

private:
  struct Usage {
    /// The values that are assigned to it.
    llvm::SmallVector<NodeId, 2> Values;
    llvm::SmallVector<NodeId, 4> Loads;
    llvm::SmallVector<NodeId, 1> Addresses;
  };

  struct Tracing {
    NodeId Wanted;
    uint32_t Absent;
    llvm::BitVector Seen;
  };

  const FieldEffect *effectOn(NodeId Address) const;
  unsigned trace(NodeId Value, Tracing &Asked) const;
  unsigned traceVariable(uint32_t Index, Tracing &Asked) const;
  bool needsPointer(NodeId Id, uint32_t Variable) const;
  bool isPartOfNew(uint32_t Index) const;
  bool isEntering(NodeId Call) const;
  unsigned sharing(const Sinks &All, const Tracing &Asked) const;
  void follow(NodeId Value, Sinks &Found, llvm::BitVector &Seen) const;
  void followVariable(uint32_t Index, Sinks &Found,
                      llvm::BitVector &Seen) const;

  std::vector<Usage> Variables;
  llvm::DenseMap<NodeId, Contract> Indirect;
  const Ownership &Known;
};

} // namespace heapmend

#endif

// Points-to and escape analysis of one function, without regard to the order of
// its statements. Each value stands for a set of the function's arguments, of
// its own variables and blocks, and of the memory outside.

#ifndef HEAPMEND_FACTS_POINTSTO_H
#define HEAPMEND_FACTS_POINTSTO_H

#include "Facts/ProgramFacts.h"
#include "SIL/Borrowers.h"
#include "llvm/ADT/DenseSet.h"

namespace heapmend {

class PointsTo {
public:
  /// Collects the constraints, which asks \p Facts for call targets only.
  PointsTo(const FunctionView &In, const ProgramFacts &Facts);

  std::vector<ProcedureId> callees() const;

  /// Solves the constraints with the callees' facts as they are now. Another
  /// call goes on from the last solution.
  FunctionFacts solve(const ProgramFacts &Facts);

private:
  /// Origins, and above them one bit for each of the function's own objects.
  using Set = uint64_t;
  /// A variable, or one definition of a temporary.
  using Node = uint32_t;

  struct Constraint {
    enum class Form : uint8_t {
      Move,
      Narrow,
      Index,
      Load,
      LoadByte,
      Store,
      StoreByte,
      Copy,
      Call
    };

    Form Kind;
    Node To; ///< For a Store or a Copy, the address.
    Node From;
    MemoryLocation Place = AnyLocation;
  };
  struct Passed {
    Node Value;
    Argument Declared;
    MemoryLocation Place; ///< What it is the address of.
    bool IsFormatted;
  };
  struct Call {
    Callees Called;
    std::vector<Passed> Arguments;
    Set Made; ///< Stands for the objects that it makes.
    bool IsModel;
    bool CopiesBytes;
  };

  Node newNode(Set Initial = 0);
  Set newObject();
  Node nodeOf(Operand Of) const;
  void collect(const FunctionView &In, const ProgramFacts &Facts,
               const Graph &Code, const Instruction &Step);
  void collectHidden(const Instruction &Step, Node A, Node B, Node Result);
  void collectUnknown(const FunctionView &In, const Graph &Code,
                      const Instruction &Step, Node Result);
  void collectCall(const FunctionView &In, const ProgramFacts &Facts,
                   const CallSite &Site, NodeId At, Node Result);

  void grow(Set &Of, Set More);
  Set contents(Set Of) const;
  Set closure(Set Of) const;
  void store(Set Address, Set Value, MemoryLocation Place);
  void apply(const ProgramFacts &Facts, const Call &One, Node Result);

  std::vector<Constraint> Constraints;
  std::vector<Call> Calls;
  std::vector<Set> Values{0}; ///< By node; the first is for constants.
  /// By slot, the node that it holds at the instruction being collected.
  std::vector<Node> Slots;
  std::vector<Set> Locals; ///< By variable.
  llvm::DenseSet<std::pair<NodeId, SlotId>> Moves;
  /// For a difference of two pointers, a node that holds both.
  llvm::DenseMap<Node, Node> Differences;
  llvm::DenseMap<Node, Node> Indices; ///< For an element's address.
  Set Contents[64] = {};
  unsigned Objects = 0;
  Set Numbers = 0; ///< The arguments that may be descriptors.
  Set Varargs = 0; ///< What `va_arg` may give.
  Node Returned = 0;
  Set Escaped = 0;
  Set Released = 0;
  FunctionFacts Found;
  bool Grew = false;
};

/// For an intrinsic, and for code that is not in sight.
FunctionFacts factsWithoutBody(const Program &Linked, ProcedureId Id);

/// The FunctionFacts::Effect bits that a contract's effect stands for.
uint8_t effectsOf(ContractEffect Kind);

} // namespace heapmend

#endif

// SIL: a function as a control-flow graph of loads, stores and calls.
//
// A slot holds a temporary, or a scalar variable whose address is never taken;
// slot N belongs to variable N. Every other variable is a local in memory.
// Structs are handled by address: an argument points to a copy, and a result
// goes to an address that is passed before the arguments.

#ifndef HEAPMEND_SIL_GRAPH_H
#define HEAPMEND_SIL_GRAPH_H

#include "SIL/StaticFacts.h"
#include "llvm/ADT/BitVector.h"

namespace llvm {
class raw_ostream;
} // namespace llvm

namespace heapmend {

using SlotId = uint32_t;
using BlockId = uint32_t;

/// No object lies below this address.
constexpr int64_t NullPageSize = 4096;

/// A slot or a constant.
struct Operand {
  SlotId Slot = NoId;
  int64_t Constant = 0;

  static Operand slot(SlotId Id) { return {Id, 0}; }
  static Operand constant(int64_t Value) { return {NoId, Value}; }
  bool isSlot() const { return Slot != NoId; }
};

/// How the bits of a scalar are read.
struct Scalar {
  enum class Class : uint8_t { Signed, Unsigned, Pointer, Floating };

  uint8_t Bits;
  Class Kind;
  /// An address fits in it, on the target of the code that has it.
  bool HoldsAddress;

  constexpr Scalar(uint8_t Bits = 64, Class Kind = Class::Signed)
      : Bits(Bits), Kind(Kind),
        HoldsAddress(Bits == 64 || Kind == Class::Pointer) {}

  /// For an address as a value. In memory it has its target's width.
  static Scalar pointer(uint8_t Bits = 64) { return {Bits, Class::Pointer}; }
  static Scalar integer() { return {32, Class::Signed}; }
  bool isPointer() const { return Kind == Class::Pointer; }
  bool isSigned() const { return Kind == Class::Signed; }
  bool operator==(Scalar Other) const {
    return Bits == Other.Bits && Kind == Other.Kind;
  }
};

enum class Opcode : uint8_t {
  Move,     ///< Result = A; Size: 1 if a macro has chosen A
  Binary,   ///< Result = A Op B, computed in Type
  Convert,  ///< Result = A as a Type; Size: 1 if A is floating
  Offset,   ///< Result = A + B * Size; Ref: bytes of the array, if known
  Local,    ///< Result = the address of local Ref
  Global,   ///< Result = the address of global Ref
  Function, ///< Result = the address of procedure Ref
  String,   ///< Result = the address of the literal with hash Size, length Ref
  Load,     ///< Result = the Type at Size bits past A
  Store,    ///< the Type at Size bits past A = B
  Copy,     ///< Size bytes at A = those at B
  Zero,     ///< Size bytes at A = 0
  Call,     ///< Result = call Ref of the graph
  Unknown,  ///< Result = anything, freely if Size; call Ref's arguments escape
  Begin,    ///< variable Ref holds nothing yet
  End,      ///< variable or local Ref goes out of scope
  Mark,     ///< statement Node starts
  Collect,  ///< slots from Ref up are dead, and what nothing holds is lost
};

struct Instruction {
  Opcode Code = Opcode::Mark;
  Operator Op = Operator::None;
  Scalar Type;
  SlotId Result = NoId;
  NodeId Node = NoId;
  uint32_t Ref = 0;
  int64_t Size = 0;
  Operand A;
  Operand B;

  /// Whether it is an Offset by the width of a header, as in SIL/Headers.h.
  bool crossesHeader() const {
    return Code == Opcode::Offset && Op != Operator::None;
  }
  /// Whether it is a conversion between integers that an address survives.
  bool keepsAddress() const {
    return Code == Opcode::Convert && Size == 0 && Type.HoldsAddress &&
           Type.Kind != Scalar::Class::Floating;
  }
};

struct Argument {
  /// What a callee without a body may do with it.
  enum class Use : uint8_t { Value, Read, WriteText, Write };

  Operand Value;
  Use Access = Use::Value;
  bool IsPointer = false;
  bool IsText = false;
  bool WasText = false;  ///< It was text before any conversion.
  bool IsOpaque = false; ///< A `void *`.
  bool IsCallback = false;
  bool IsLength = false; ///< An integer, or a pointer to one.
  bool IsNonNull = false;
  bool IsVariadic = false;
  int64_t PointeeSize = 0; ///< 0 when unknown.
};

struct CallSite {
  ProcedureId Direct = NoId;
  /// The function that the source names, where a model forwards the call to
  /// Direct.
  ProcedureId Named = NoId;
  Operand Pointer; ///< The function pointer, if the call is not direct.
  const Targets *Possible = nullptr; ///< What that pointer can hold.
  bool IsResultIgnored = false;
  /// For an Unknown: it gives 0 if OpenMP runs the code on one thread.
  bool AsksForOtherThreads = false;
  bool ReadsVarargs = false; ///< See StaticFacts::readsVarargs.
  bool ThroughHook = false;  ///< The pointer is a global variable.
  uint16_t Flags = 0;        ///< Of the Callee, as declared here.
  std::vector<Argument> Arguments;
  std::vector<Argument> NamedArguments; ///< Empty if Named is Direct.
};

enum class Transfer : uint8_t {
  Jump,   ///< to Targets[0]
  Branch, ///< to Targets[0] if Value is not zero, else to Targets[1]
  Guess,  ///< to any of Targets
  Return, ///< with Value
  Leave,  ///< a fragment jumps to the statement Node, outside it
  Stop,   ///< not reached, or the program ends
};

struct Block {
  std::vector<Instruction> Instructions;
  NodeId Statement = NoId; ///< The statement that the block starts in.

  Transfer Exit = Transfer::Stop;
  Operand Value;
  NodeId Node = NoId;
  /// The branch decides whether a loop goes on.
  bool IsLoopTest = false;
  std::vector<BlockId> Targets;

  /// For the head of a loop, the last block of that loop; else NoId.
  BlockId LoopEnd = NoId;
  bool IsJoin = false; ///< Several edges lead here.
  llvm::BitVector LiveIn;
};

/// Blocks are in source order. Every edge goes forward or to the head of a
/// loop that holds its source, and loops nest.
struct Graph {
  struct Parameter {
    SlotId Slot;
    Scalar Type;
  };

  std::vector<Block> Blocks;
  std::vector<CallSite> Calls;
  std::vector<Parameter> Parameters;
  uint32_t VariableCount = 0;
  uint32_t SlotCount = 0;
  llvm::BitVector InMemory; ///< By variable.
  /// By slot: temporaries, and variables that only ever get a constant or the
  /// result of a call. Such a value tends to say how a path went.
  llvm::BitVector IsStatus;
  Scalar Result;
  Scalar Pointer; ///< As the target keeps one in memory.
};

/// Fills in LoopEnd, IsJoin, LiveIn and IsStatus.
void computeFlow(Graph &Lowered);

/// The slots that are live after each call, by its index in Graph::Calls.
std::vector<llvm::BitVector> slotsLiveAfterCalls(const Graph &Lowered);

void printGraph(llvm::raw_ostream &Out, const Program &Linked, ProcedureId Id,
                const Graph &Lowered);

} // namespace heapmend

#endif

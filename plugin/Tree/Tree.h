// The cached, typed syntax tree of one C function.
//
// Nodes live in one array and name each other by index, so a function copies
// cheaply and an edit only appends nodes and redirects children.

#ifndef HEAPMEND_TREE_TREE_H
#define HEAPMEND_TREE_TREE_H

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/STLExtras.h"
#include <cstdint>
#include <vector>

namespace heapmend {

using NodeId = uint32_t;
using TypeId = uint32_t;
using StringId = uint32_t;

/// The absent index, for every kind of index.
constexpr uint32_t NoId = ~0U;

/// The comments list each kind's children and the meaning of Ref and Value.
enum class NodeKind : uint8_t {
  Block,        ///< statements
  Declarations, ///< Declare nodes
  Declare,      ///< [initialiser]; Ref: variable
  Evaluate,     ///< expression
  If,           ///< condition, then, [else]
  While,        ///< condition, body
  DoWhile,      ///< body, condition
  For,          ///< init, condition, step, body; absent parts are Empty
  Switch,       ///< value, body
  Case,         ///< low constant, high constant, statement
  Default,      ///< statement
  Label,        ///< statement; Ref: label
  Goto,         ///< Ref: label
  ComputedGoto, ///< address
  Break,
  Continue,
  Return, ///< [value]
  Empty,
  Assembly, ///< outputs, inputs, Goto targets; Value: number of outputs

  Constant, ///< Value (the bits of a double for floating types); Name
  String,   ///< Value: hash of the bytes; Ref: length; Name: a format or a word
  Variable, ///< Ref: variable
  Global,   ///< Ref: global of the unit
  Function, ///< Ref: callee of the unit
  Member,   ///< record; Value: bit offset; Ref: bit width or 0; Name
  Dereference, ///< pointer
  Subscript,   ///< pointer, index
  AddressOf,   ///< place; also the decay of an array or a function
  Load,        ///< place
  Cast,        ///< operand
  Unary,       ///< operand
  Binary,      ///< left, right
  Assign,      ///< place, value
  Update,      ///< place, operand: `x op= y`, `++x`, `x--`
  And,         ///< left, right
  Or,          ///< left, right
  Conditional, ///< condition, then, else
  OrElse,      ///< GNU `a ?: b`
  Comma,       ///< left, right
  Call,        ///< callee, arguments
  Aggregate,   ///< Element nodes; what they leave out is zero
  Element,     ///< value; fields as for Member
  Literal,     ///< compound literal: initialiser
  Statements,  ///< Block, as in `({ })`; Value: 1 if threads share it
  NextVararg,  ///< the va_list
  Unknown,     ///< no model: its operands; Value: 1 if 0 for a sole thread
  Last = Unknown
};

enum class Operator : uint8_t {
  None,
  Add,
  Subtract,
  Multiply,
  Divide,
  Remainder,
  ShiftLeft,
  ShiftRight,
  BitAnd,
  BitOr,
  BitXor,
  Less,
  LessEqual,
  Greater,
  GreaterEqual,
  Equal,
  NotEqual,
  Negate,
  Complement,
  Not,
  Last = Not
};

inline bool isComparison(Operator Op) {
  return Op >= Operator::Less && Op <= Operator::NotEqual;
}

/// The comparison that holds exactly when \p Op does not.
Operator negated(Operator Op);
/// The comparison that says the same of the operands in the other order.
Operator mirrored(Operator Op);
const char *spelling(Operator Op);

/// Bytes of the real file; `#line` has no say.
struct ByteRange {
  uint32_t Begin = 0;
  uint32_t End = 0;

  bool contains(ByteRange Inner) const {
    return Begin <= Inner.Begin && Inner.End <= End;
  }
  bool operator==(ByteRange Other) const {
    return Begin == Other.Begin && End == Other.End;
  }
};

/// For Support/Encoding.h.
template <class IO> void fields(IO &Io, ByteRange &V) {
  uint32_t Length = V.End - V.Begin;
  Io(V.Begin, Length);
  if constexpr (IO::Reads)
    V.End = V.Begin + Length;
}

struct Node {
  enum Flag : uint8_t {
    /// Range does not spell this node: it is the macro invocation that hides
    /// it, or the node comes from another file.
    Hidden = 1,
    /// Spelled inside an argument of a macro invocation.
    InMacroArgument = 2,
    /// An Update whose value is the old one.
    Postfix = 4,
    /// Added by an edit, so it has no text yet.
    Synthetic = 8,
    /// A Cast that the source writes out.
    Explicit = 16,
    /// A Call whose result the source throws away.
    Ignored = 32,
  };

  NodeKind Kind = NodeKind::Empty;
  Operator Op = Operator::None;
  uint8_t Flags = 0;
  TypeId Type = 0;
  int64_t Value = 0;
  uint32_t Ref = 0;
  /// A field as `record.field`, or a constant as the source spells it.
  StringId Name = 0;
  /// The outermost macro whose expansion starts this node, or 0.
  StringId Macro = 0;
  /// A statement's range leaves out its closing semicolon.
  ByteRange Range;
  uint32_t FirstChild = 0;
  uint32_t ChildCount = 0;

  bool has(Flag Wanted) const { return (Flags & Wanted) != 0; }
  bool isStatement() const { return Kind <= NodeKind::Assembly; }
  bool isLoop() const {
    return Kind >= NodeKind::While && Kind <= NodeKind::For;
  }
  bool isLabel() const {
    return Kind >= NodeKind::Case && Kind <= NodeKind::Label;
  }
  bool isJump() const {
    return Kind >= NodeKind::Goto && Kind <= NodeKind::Return;
  }
};

struct Variable {
  StringId Name = 0;
  TypeId Type = 0;
  /// The callee named by `__attribute__((cleanup))`.
  uint32_t Cleanup = NoId;
};

struct Function {
  uint32_t Callee = 0; ///< Its own entry among the unit's callees.
  uint32_t File = 0;
  TypeId Result = 0;
  ByteRange Range;
  /// The parameters are the first variables.
  uint32_t ParameterCount = 0;
  /// How many of the unit's unary functions are declared before the body.
  uint32_t VisibleUnaries = 0;
  /// NoId when the body is past the limits on size or nesting.
  NodeId Body = NoId;
  std::vector<Variable> Variables;
  std::vector<StringId> Labels;
  std::vector<Node> Nodes;
  std::vector<NodeId> Children;

  const Node &operator[](NodeId Id) const { return Nodes[Id]; }
  llvm::ArrayRef<NodeId> children(NodeId Id) const {
    return {Children.data() + Nodes[Id].FirstChild, Nodes[Id].ChildCount};
  }
  NodeId child(NodeId Id, unsigned Index) const {
    return Children[Nodes[Id].FirstChild + Index];
  }

  /// \pre \p Kids does not point into this function.
  NodeId add(Node New, llvm::ArrayRef<NodeId> Kids = {});

  /// Visits \p Root and its descendants in source order. A false answer skips
  /// the node's children.
  void walk(NodeId Root, llvm::function_ref<bool(NodeId)> Visit) const;
  bool any(NodeId Root, llvm::function_ref<bool(NodeId)> Matches) const;

  /// The parent of every node under Body; NoId for the others.
  std::vector<NodeId> parents() const;

  /// \p Id without the casts around it.
  NodeId uncast(NodeId Id) const;

  /// The unit's callee that the Call node names, or NoId for an indirect call.
  uint32_t directCallee(NodeId Call) const;

  /// Whether evaluating the expression calls, assigns or jumps.
  bool hasSideEffects(NodeId Root) const;

  /// Equal for two pieces of this function that say the same, wherever they
  /// stand. What a macro adds of its own, such as `__LINE__`, does not count.
  uint64_t shapeOf(NodeId Root) const;
  /// That of a Variable node for it.
  uint64_t shapeOfVariable(uint32_t Index) const;

  /// The variable that the expression reads and does no more with, or NoId.
  uint32_t variableRead(NodeId Id) const;
};

} // namespace heapmend

#endif

// What a function does with the object in one of its variables, read off the
// Tree:
//
//   char *name = lookup(key);   // Made by `lookup`
//   show(name);                 // Passed to `show`
//   user->name = name;          // Shared

#ifndef HEAPMEND_PROOF_VARIABLEUSES_H
#define HEAPMEND_PROOF_VARIABLEUSES_H

#include "Facts/Flow/Interpreter.h"

namespace heapmend {

struct VariableUse {
  enum class Form : uint8_t {
    // These give the variable a new value.
    Unset,   ///< It is declared without one.
    Cleared, ///< It gets null, or a list of initialisers.
    Made,    ///< It gets the result of a call.
    Other,   ///< It gets anything else, which may be borrowed.

    Passed, ///< To a call that may keep, release or restructure the object.
    Stored, ///< A pointer is put into the object.
    Shared, ///< A pointer to it goes where the function's variables do not
            ///< tell.
  };

  Form Kind;
  NodeId Node;         ///< Where it happens; an instruction has this node.
  NodeId Write = NoId; ///< For Made, the node that sets the variable.
  /// For Passed: which argument is the variable or its address; else NoId.
  uint32_t Position = NoId;
  bool IsByAddress = false;
  bool MayKeep = false;

  bool redefines() const { return Kind <= Form::Other; }
};

class VariableUses {
public:
  VariableUses(const flow::Code &In, const ProgramFacts &Facts,
               uint32_t Variable);

  std::vector<VariableUse> All;
  /// The nodes of instructions and branches that read the variable, or another
  /// that may point into its object.
  std::vector<NodeId> Reads;

private:
  void add(VariableUse::Form Kind, NodeId Id);
  NodeId anchorOf(NodeId Id) const;
  void define(NodeId Write, NodeId Value);
  void copyTo(NodeId Place);
  bool pass(NodeId Call, NodeId Argument);
  void follow(NodeId Mention);

  const FunctionView &In;
  const ProgramFacts &Facts;
  uint32_t Variable;
  std::vector<NodeId> Parents;
  llvm::BitVector HasCode; ///< By node.
  std::vector<uint32_t> Aliases;
};

/// The variable that the expression reads or takes the address of, or NoId.
uint32_t variablePassed(const Function &Body, NodeId Argument);

} // namespace heapmend

#endif

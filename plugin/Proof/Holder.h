// One variable of one function, and the calls that it takes part in: what the
// search for precedents compares.

#ifndef HEAPMEND_PROOF_HOLDER_H
#define HEAPMEND_PROOF_HOLDER_H

#include "Proof/CallOutcomes.h"
#include "Proof/VariableUses.h"
#include "Tree/Queries.h"

namespace heapmend {

/// What a Call node calls, in terms that hold in every function: a procedure,
/// or the location of a pointer. 0 if it is neither.
uint64_t calleeKey(const FunctionView &In, NodeId Call);
/// NoId for an indirect call.
ProcedureId namedCallee(const FunctionView &In, NodeId Call);
std::vector<NodeId> callsIn(const Function &Body);

/// A call that releases one of its arguments.
struct ReleaseCall {
  const FunctionView &In;
  NodeId Call;
  uint32_t Position;

  NodeId argument() const { return In.Body.child(Call, Position + 1); }
  /// It takes any block, as `free` does, and does not look inside.
  bool isPlain(const ProgramFacts &Facts) const;
  bool acceptsNull(const ProgramFacts &Facts) const;
  /// Whether \p Other calls the same function with the same flags, for its
  /// effect alone.
  bool isLike(const FunctionView &Theirs, NodeId Other) const;
};

struct Holder {
  Holder(flow::Interpreter &Machine, const ProgramFacts &Facts,
         const flow::Code &Code, uint32_t Variable);

  /// The paths on which the variable still has the object of \p Use.
  CallOutcomes after(const VariableUse &Use,
                     llvm::ArrayRef<NodeId> Stops = {}) const;
  CallOutcomes after(NodeId Id) const {
    return after({VariableUse::Form::Shared, Id});
  }
  bool has(VariableUse::Form Kind) const;
  /// The tests that may run after \p Use, of the statements that stand before
  /// the hole or around it.
  std::vector<NodeId> testsBetween(const VariableUse &Use, NodeId Hole) const;
  /// The program's calls that may come by what \p Call has kept: they get one
  /// of its pointers, the struct that holds one, or its result, or the two
  /// callees name one global.
  std::vector<NodeId> relativesOf(NodeId Call) const;
  /// Whether a flag or a test decides on just this call, as in
  /// `if (is_copy) free(name);`.
  bool isConditional(NodeId Call) const;
  /// Whether the function branches on a number that \p Call may have set.
  bool testsOutputOf(NodeId Call) const;

  flow::Interpreter &Machine;
  const flow::Code &Code;
  const Function &Body;
  uint32_t Variable;
  VariableUses Uses;
  llvm::BitVector Redefinitions; ///< By node.
};

} // namespace heapmend

#endif

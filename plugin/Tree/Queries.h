// Small questions about a function's Tree.

#ifndef HEAPMEND_TREE_QUERIES_H
#define HEAPMEND_TREE_QUERIES_H

#include "Tree/Unit.h"

namespace heapmend {

/// The variables that \p Root names.
std::vector<uint32_t> variablesIn(const Function &Body, NodeId Root);
bool mentionsAny(const Function &Body, NodeId Root,
                 llvm::ArrayRef<uint32_t> Variables);
/// Whether a part of \p Root has one of the shapes.
bool containsShape(const Function &Body, NodeId Root,
                   llvm::ArrayRef<uint64_t> Shapes);
bool containsKind(const Function &Body, NodeId Root, NodeKind Kind);

/// The shape of the place that the node assigns, updates, initialises or takes
/// the address of; 0 for any other node.
uint64_t shapeOfPlaceSetBy(const Function &Body, NodeId Id);

/// The pointer places that \p Test compares with null, in such a way that a
/// null helps it to come out as \p Outcome.
std::vector<NodeId> placesNullWhen(const Unit &Contents, const Function &Body,
                                   NodeId Test, bool Outcome);
/// Those for either outcome.
std::vector<NodeId> placesTestedForNull(const Unit &Contents,
                                        const Function &Body, NodeId Test);

/// The operands of a chain of `||`; the test itself if it is no such chain.
std::vector<NodeId> alternativesOf(const Function &Body, NodeId Test);

/// The Declare nodes from \p First up to \p Statement. None unless only
/// declarations of automatic variables lie between the two.
std::vector<NodeId> declarationsBetween(const Function &Body, NodeId First,
                                        NodeId Statement);
/// Whether the Declare node has an initialiser that reads or does anything.
bool hasComputedInitialiser(const Function &Body, NodeId Declare);

/// Whether some node of the function sets the variable by its name.
bool setsVariable(const Function &Body, uint32_t Variable);

/// What a function puts in one of its variables, on any path.
struct GivenValues {
  /// Those of its initialiser and its assignments, without their casts.
  llvm::SmallVector<NodeId, 2> All;
  /// It is also stepped, or its address is taken.
  bool HasOthers = false;
};
GivenValues valuesGivenTo(const Function &Body, uint32_t Variable);
/// Whether the expression is one that \p Matches, or reads a local variable
/// that gets such values and no others.
bool isAlways(const Function &Body, NodeId Id,
              llvm::function_ref<bool(NodeId)> Matches);

/// The innermost statement that is or holds the node.
NodeId statementAround(const Function &Body, llvm::ArrayRef<NodeId> Parents,
                       NodeId Id);
/// Whether the node runs only after the function's usual return, or in a branch
/// that leaves early.
bool isOnErrorPath(const Function &Body, llvm::ArrayRef<NodeId> Parents,
                   NodeId Id);

/// Whether the node is in a statement of the outermost block that runs on the
/// way to the function's first `return` there, and under no test but of \p
/// Pointer.
bool isOnMainPath(const Function &Body, NodeId Id, uint32_t Pointer);

/// Whether the expression only tests the variable for null.
bool testsOnly(const Function &Body, NodeId Test, uint32_t Variable);

/// The source's `if` around the statement, as in `if (locked) unlock();`, if it
/// has no `else`, no jump and no effect in its test. Otherwise NoId.
NodeId guardAround(const Function &Body, llvm::ArrayRef<NodeId> Parents,
                   NodeId Statement);

} // namespace heapmend

#endif

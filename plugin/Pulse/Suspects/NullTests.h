// A function's tests for null, as what it says of its own pointers. It
// contradicts one if it uses that null:
//
//   n = p->size; if (!p) return;     // above the test
//   if (p) show(p); n = p->size;     // below it

#ifndef HEAPMEND_PULSE_SUSPECTS_NULLTESTS_H
#define HEAPMEND_PULSE_SUSPECTS_NULLTESTS_H

#include "Facts/ProgramFacts.h"
#include "SIL/Graph.h"

namespace heapmend {

/// A test of a variable, with one of the values that come to it.
struct NullTest {
  uint32_t Variable = NoId;
  /// That of the instruction that sets the variable; NoId for an argument.
  NodeId Definition = NoId;
  /// The operand of `!`, `&&` and `||` that a branch is taken on.
  NodeId Condition = NoId;
  NodeId Name = NoId;    ///< The Variable node in it.
  bool IsShared = false; ///< Other values come to it too.
  /// The other conditions that only its null comes to.
  std::vector<NodeId> Cases;
};

/// What a call does with an argument, by its index in the CallSite.
using ArgumentQuery = llvm::function_ref<bool(const CallSite &, size_t)>;

class NullTests {
public:
  NullTests(const FunctionView &In, const Graph &Code);

  /// Those whose null also comes to a use, in the order of the source. Each is
  /// only a question, which Pulse answers with a path.
  std::vector<NullTest> suspects(ArgumentQuery MayDereference) const;

  /// Whether the null would go on from the use to the test.
  bool leadsTo(NodeId Use, const NullTest &Test) const;
  /// The calls that end a branch for the null: `if (!p) complain();`
  std::vector<NodeId> lastCallsOf(const NullTest &Test) const;
  /// Whether a use below the test depends on a further condition, which may
  /// well imply that the pointer is set: `if (count > 0) sum += items[0];`
  bool isGuarded(NodeId Use, const NullTest &Test) const;
  /// Whether it is there by habit or for a loop's sake, and does not say that
  /// the pointer may be null here: a macro's, or `if (p) free(p);`.
  bool isRoutine(const NullTest &Test, ArgumentQuery MayRelease) const;
  /// Whether it is `if (!p) return ...;` in the function's outermost block,
  /// which promises every caller, present or future, to refuse a null.
  bool isRefusal(const NullTest &Test) const;

private:
  struct Branch {
    NodeId Name = NoId; ///< NoId unless it tests a variable for null.
    BlockId IfNull = NoId;
    BlockId IfSet = NoId;
  };
  /// Before an instruction, or at the end of the block.
  struct Point {
    BlockId In = 0;
    size_t Index = 0;
  };

  bool tests(BlockId Id, uint32_t Variable) const {
    return Branches[Id].Name != NoId && Body[Branches[Id].Name].Ref == Variable;
  }
  llvm::BitVector
  follow(uint32_t Variable, Point From, bool IsNull,
         llvm::function_ref<void(const Instruction &)> Visit) const;
  bool meetsUse(uint32_t Variable, Point From,
                ArgumentQuery MayDereference) const;
  BlockId blockOf(const NullTest &Test) const;
  llvm::BitVector blocksOfNull(BlockId Test) const;
  std::vector<NodeId> casesOf(BlockId Test) const;
  bool isPastExitForArguments(NodeId Use, const NullTest &Test) const;
  NodeId askerOf(NodeId Condition) const;
  bool releases(NodeId Statement, uint32_t Variable,
                ArgumentQuery MayRelease) const;

  const Unit &Contents;
  const Function &Body;
  const Graph &Code;
  std::vector<NodeId> Parents;
  std::vector<Branch> Branches; ///< By block.
};

} // namespace heapmend

#endif

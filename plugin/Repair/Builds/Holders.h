// The variables of a function through which it may reach an object, in
// whichever order its statements run.

#ifndef HEAPMEND_REPAIR_BUILDS_HOLDERS_H
#define HEAPMEND_REPAIR_BUILDS_HOLDERS_H

#include "Facts/ProgramFacts.h"
#include "llvm/ADT/BitVector.h"

namespace heapmend {

class Holders {
public:
  /// What is known to hold the object.
  struct Seeds {
    llvm::BitVector Variables; ///< By variable, and then by global.
    bool HasResult = false;    ///< The function's result does too.
    bool IsDescriptor = false;
  };

  /// Only the assignments, calls and returns for which \p Runs holds count.
  Holders(const FunctionView &In, const ProgramFacts &Facts, Seeds Given,
          llvm::function_ref<bool(NodeId)> Runs);

  /// Whether the expression's value may lead to the object.
  bool isIn(NodeId Expression) const;
  /// Whether the expression's value may come to be a holder's.
  bool isFedBy(NodeId Expression) const { return Feeding[Expression]; }
  bool isAmongArguments(NodeId Call, Origins Wanted) const;
  bool isAmong(const std::set<llvm::StringRef> &Names) const;
  std::set<GlobalId> globals() const;
  /// Whether one of them begins or ends a holder's name.
  bool mayBePastedFrom(const std::set<llvm::StringRef> &Parts) const;

private:
  uint32_t indexOf(NodeId Id) const;
  bool canHold(NodeId Id) const;
  uint32_t rootOf(NodeId Place) const;
  bool leadsToObject(NodeId Id) const;
  void feed(NodeId Value);
  void spreadThrough(NodeId Id);

  FunctionView In;
  const ProgramFacts &Facts;
  Seeds Held;
  llvm::BitVector Feeding; ///< By node.
};

} // namespace heapmend

#endif

// How a function fails, learned from its other exits, its neighbours and its
// callers.

#ifndef HEAPMEND_REPAIR_INGREDIENTS_ERRORCONVENTION_H
#define HEAPMEND_REPAIR_INGREDIENTS_ERRORCONVENTION_H

#include "Repair/Localisation/BugContext.h"

namespace heapmend {

struct FailureValue {
  int64_t Value = 0;
  std::string Spelling;
  unsigned Cost = 0; ///< Rises as the evidence weakens.
};

class ErrorConvention {
public:
  explicit ErrorConvention(const BugContext &Of);

  /// Best first. Empty if nothing shows what failure looks like. For a function
  /// without a result, one entry tells that it may simply return.
  llvm::ArrayRef<FailureValue> failureValues() const { return Values; }

  /// The statements of the branches that leave on a failure.
  llvm::ArrayRef<NodeId> failureStatements() const { return OnFailure; }

  /// The statements, such as an unlock, that a new exit at \p Offset owes.
  std::vector<NodeId> duties(uint32_t Offset) const;

private:
  void findSuccess();
  void findFailureBranches();
  bool succeedsWith(int64_t Known) const;
  void learnFromOwnExits();
  void learnFromNeighbours();
  void learnFromCallers();
  void preferOutOfMemoryCode();
  void offer(int64_t Value, std::string Spelling, unsigned Cost);
  std::string spellingOf(int64_t Value, llvm::ArrayRef<NodeId> Path) const;
  bool raisesFlag(NodeId Statement) const;
  bool undoes(NodeId Later, NodeId Earlier) const;

  const BugContext &Of;
  const Type &Result;
  /// The statements of the path that gets furthest without a failure.
  std::vector<NodeId> Success;
  IntervalSet SuccessValues;
  std::vector<NodeId> Branches;
  std::vector<NodeId> OnFailure;
  std::vector<FailureValue> Values;
};

} // namespace heapmend

#endif

// How a function tells of a failure: its value, its status field, its label and
// the message that it ends the program with. They are learned from its other
// exits, its neighbours and its callers. With no evidence, there are none.
//
//   if (!buffer) { reader->failed = 1; goto done; }

#ifndef HEAPMEND_CONVENTIONS_ERRORCONVENTION_H
#define HEAPMEND_CONVENTIONS_ERRORCONVENTION_H

#include "Conventions/FailureReports.h"

namespace heapmend {

struct FailureValue {
  int64_t Value = 0;
  std::string Spelling;
  unsigned Cost = 0; ///< Rises as the evidence weakens.
};

class ErrorConvention {
public:
  /// With \p IsOutOfMemory, a code that says so comes first.
  ErrorConvention(const FunctionView &In, const ProgramFacts &Facts,
                  llvm::ArrayRef<ProcedureId> Callers, bool IsOutOfMemory);

  /// Best first. For a function without a result, one entry tells that it may
  /// simply return.
  llvm::ArrayRef<FailureValue> failureValues() const { return Values; }

  llvm::ArrayRef<FailureReport> reports() const { return Reports; }
  /// The failure report that the statement is a copy of, or null.
  const FailureReport *reportLike(const Node &Statement) const;
  /// Whether a bare `return` would hide the failure, so that a new exit has to
  /// set the flag that the neighbouring functions set.
  bool needsReport() const { return NeedsReport; }
  /// Whether the function has no result, and shows that it may go on without
  /// the pointer that \p Test, a node of \p Version, finds null.
  bool maySkipUses(const Function &Version, NodeId Test) const;
  bool skipsAnything() const {
    return Result.Kind == TypeKind::Void && !Exits.Optional.empty();
  }

  /// The stores and calls by which the exits tell of a failure, each as the
  /// exit nearest to \p Offset has it.
  std::vector<NodeId> statusStatements(uint32_t Offset) const;

  /// The function's early exits, each with the statements of its label.
  llvm::ArrayRef<EarlyExit> exits() const { return Exits.All; }

private:
  /// A caller's `if` on the result.
  struct Check {
    Operator Op;
    int64_t Bound;
    bool Leaves; ///< The caller leaves when the test holds.

    bool holds(int64_t Result) const;
  };

  std::optional<int64_t> closingValue() const;
  bool isFailure(const EarlyExit &One) const;
  std::string spellingOf(NodeId Constant) const;
  void findChecks(const FunctionView &Caller);
  bool readsAsSuccess(int64_t Result) const;
  bool isSignTested() const;
  bool isTruthValued() const;
  bool isCheckedFor(int64_t Result) const;
  void offer(int64_t Value, std::string Spelling, unsigned Cost);
  void learnPointer();
  void learnFromOwnExits();
  void learnFromNeighbours(llvm::ArrayRef<Neighbour> Others);
  void learnFromCallers();
  void preferOutOfMemoryCode();

  FunctionView In;
  const Type &Result;
  EarlyExits Exits;
  std::vector<Check> Checks;
  std::vector<FailureValue> Values;
  std::vector<FailureReport> Reports;
  bool IsOutOfMemory;
  bool NeedsReport = false;
};

} // namespace heapmend

#endif

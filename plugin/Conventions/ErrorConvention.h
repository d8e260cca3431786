// How a function tells of a failure: its value, its status field, its label and
// the message that it ends the program with. They are learned from its other
// exits, its neighbours and its callers. With no evidence, there are none.
//
//   if (!buffer) { reader->failed = 1; goto done; }

#ifndef HEAPMEND_CONVENTIONS_ERRORCONVENTION_H
#define HEAPMEND_CONVENTIONS_ERRORCONVENTION_H

#include "Conventions/FailurePolicy.h"
#include "Conventions/FailureReports.h"
#include "Conventions/ResultChecks.h"
#include <array>

namespace heapmend {

struct FailureValue {
  int64_t Value = 0;
  std::string Spelling;
  unsigned Cost = 0;       ///< Rises as the evidence weakens.
  bool IsDeclared = false; ///< By the configuration.
};

/// Why a function may have to fail.
enum class FailureCause : uint8_t {
  OutOfMemory, ///< A code that says so comes first.
  /// It is given a null. It may then refuse as it does other bad arguments, or
  /// have nothing to do.
  GivenNull,
  Other,
};

class ErrorConvention {
public:
  ErrorConvention(const FunctionView &In, const ProgramFacts &Facts,
                  llvm::ArrayRef<ProcedureId> Callers, FailureCause Cause,
                  const FailurePolicy &Policy = {});

  /// Best first. For a function without a result, one entry tells that it may
  /// simply return.
  llvm::ArrayRef<FailureValue> failureValues() const { return Values; }

  const FailureValue *failureValue(int64_t Value) const;
  bool isFailureValue(int64_t Value) const {
    return failureValue(Value) != nullptr;
  }
  /// The constant that the function returns if it takes no early exit.
  std::optional<int64_t> closingValue() const;

  const LastResort &lastResort() const { return Otherwise; }
  /// Whether it has no way to fail, and its last resort is a call. Unasked,
  /// that is only for a failed acquisition.
  bool mayEndProgram() const {
    return Values.empty() && Otherwise.Kind != LastResort::Form::Return &&
           (Otherwise.Kind == LastResort::Form::Call || IsOutOfMemory);
  }

  llvm::ArrayRef<FailureReport> reports() const { return Reports; }
  /// The failure report that the statement is a copy of, or null.
  const FailureReport *reportLike(const Node &Statement) const;
  /// Whether a bare `return` would hide the failure, so that a new exit has to
  /// set the flag that the neighbouring functions set.
  bool needsReport() const { return NeedsReport; }
  /// Whether it may go on without the pointer that \p Test, a node of \p
  /// Version, finds null: it is given that, or has no result and shows so.
  bool maySkipUses(const Function &Version, NodeId Test) const;
  bool skipsAnything() const {
    return IsGivenNull ||
           (Result.Kind == TypeKind::Void && !Exits.Optional.empty());
  }

  /// The stores and calls by which the exits tell of a failure, each as the
  /// exit nearest to \p Offset has it.
  std::vector<NodeId> statusStatements(uint32_t Offset) const;

  /// The function's early exits, each with the statements of its label.
  llvm::ArrayRef<EarlyExit> exits() const { return Exits.All; }
  /// Of those that return, the last before \p Offset and the first after it;
  /// either may be null.
  std::array<const EarlyExit *, 2> exitsAround(uint32_t Offset) const;
  llvm::ArrayRef<Neighbour> neighbours() const { return Others; }
  const ResultChecks &checks() const { return Checks; }

private:
  bool isFailure(const EarlyExit &One) const;
  std::string spellingOf(NodeId Constant) const;
  bool readsAsSuccess(int64_t Result) const;
  bool isSignTested() const;
  bool isTruthValued() const;
  bool isCheckedFor(int64_t Result) const;
  void offer(int64_t Value, std::string Spelling, unsigned Cost);
  void learnPointer();
  void learnFromOwnExits();
  void learnFromNeighbours();
  void takeDeclared(llvm::ArrayRef<std::string> Spellings);
  void learnFromCallers();
  void learnFromRefusals();
  void preferOutOfMemoryCode();

  FunctionView In;
  const Type &Result;
  EarlyExits Exits;
  std::vector<Neighbour> Others;
  ResultChecks Checks;
  LastResort Otherwise;
  std::vector<FailureValue> Values;
  std::vector<FailureReport> Reports;
  bool IsOutOfMemory;
  bool IsGivenNull;
  bool NeedsReport = false;
};

} // namespace heapmend

#endif

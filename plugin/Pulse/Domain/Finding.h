// What a run over one function yields.

#ifndef HEAPMEND_PULSE_DOMAIN_FINDING_H
#define HEAPMEND_PULSE_DOMAIN_FINDING_H

#include "Pulse/Domain/BugKind.h"
#include "Pulse/Domain/Focus.h"
#include "Pulse/Domain/Journal.h"

namespace heapmend {

/// An error on one path.
struct Finding {
  BugKind Kind = BugKind::MemoryLeak;
  /// Where it goes wrong; for a leak, the statement that loses the object.
  CauseId Fault = 0;
  /// The acquisition, the release, or the making of the null.
  CauseId Origin = 0;
  /// For a leak: the call that declined to keep the object, or NoId. The report
  /// then points at that call, and not at the loss.
  NodeId Declined = NoId;
  Value Culprit;
  Family Resource = Family::Memory;
  /// It takes particular inputs, so it is for callers to confirm.
  bool IsLatent = false;
  /// For a leak: lost along with another object, which holds it.
  bool IsNested = false;
  Assumptions Assumed;
  State At;
};

/// Names a bug in every run and round.
struct BugSite {
  ProcedureId In = NoId; ///< NoId during the run of that procedure.
  NodeId Origin = NoId;
  /// Only for a leak. Any other bug is named by its origin alone.
  NodeId Fault = NoId;

  static BugSite of(ProcedureId In, BugKind Kind, NodeId Origin, NodeId Fault) {
    return {In, Origin, isLeak(Kind) || Origin == NoId ? Fault : NoId};
  }
  bool operator==(const BugSite &Other) const {
    return In == Other.In && Origin == Other.Origin && Fault == Other.Fault;
  }
};

/// What a bug needs of a function's inputs, on every path to it. The bug is the
/// function's own, or lies behind its calls of Through.
struct Hazard {
  BugSite Site;
  ProcedureId Through = NoId;
  bool IsPossible = false;
  Formula Needs;
};

/// A caller's answer to a hazard of its callee Through. With none, the caller
/// may bring the bug about.
struct HazardVerdict {
  BugSite Site;
  ProcedureId Through = NoId;
  /// It depends on the caller's own callers. Otherwise it cannot happen.
  bool IsDeferred = false;
};

/// The end of a path.
struct Outcome {
  enum class Form : uint8_t {
    Return, ///< The state's one slot holds the result.
    Abort,
    Error,
    /// The path has left a fragment, or has shown the fate of all that was
    /// watched.
    Leave,
  };

  Form Kind = Form::Return;
  NodeId Node = NoId;
  uint32_t Fault = NoId; ///< For an Error, the index of its finding.
  State At;
};

struct Run {
  std::vector<Outcome> Outcomes;
  std::vector<Finding> Findings;
  std::vector<Hazard> Hazards;
  /// The states that reached a probed statement.
  std::vector<std::pair<NodeId, State>> Probed;
  /// By node: the calls and stores that some path ran, and its statements.
  llvm::BitVector Reached;
  /// The inputs that were called through.
  std::vector<TermId> CalledInputs;
  /// The project's functions that acquired and released one object.
  std::vector<std::pair<ProcedureId, ProcedureId>> Pairings;
  /// Of a probe: when the block in focus was used, and when it was released.
  OwningResults Used;
  OwningResults Released;
  /// A probe has assumed of some call that the caller still has the block
  /// afterwards.
  bool HasAssumed = false;
  /// The null of RunOptions::Supposed has come to its test.
  bool HasTestedNull = false;
  uint8_t Approximations = 0;
};

} // namespace heapmend

#endif

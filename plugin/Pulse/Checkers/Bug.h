// A confirmed error, in a form that outlives its analysis.

#ifndef HEAPMEND_PULSE_CHECKERS_BUG_H
#define HEAPMEND_PULSE_CHECKERS_BUG_H

#include "Pulse/Domain/Finding.h"

namespace heapmend {

struct Summary;

struct Bug {
  /// A moment of the path between the origin and the fault.
  struct Step {
    Event::Form Kind;
    NodeId Node;
  };

  BugKind Kind = BugKind::MemoryLeak;
  Family Resource = Family::Memory;
  ProcedureId In = NoId;
  NodeId Fault = NoId;
  NodeId Origin = NoId; ///< NoId for a null that was only tested for.
  NodeId Declined = NoId;
  std::shared_ptr<const Trail> FaultTrail;
  std::shared_ptr<const Trail> OriginTrail;
  /// Where a stale object was acquired, if that is known.
  std::shared_ptr<const Trail> AcquisitionTrail;
  bool IsFailure = false;
  bool NeedsFailedAllocation = false;
  /// The origin is a call that left the object, or the null, in memory and did
  /// not return it.
  bool IsIndirect = false;
  /// The function makes its result on first use, and callers trust it never to
  /// be null. The origin and the fault are both where it is.
  bool IsOfGetter = false;
  std::vector<Step> Steps;
  /// Set if it took a focused run to show it.
  Focus Aim;
  /// The rules that it rests on, each once. Triage/ decides by these.
  std::vector<AppliedRule> Assumed;

  /// What the report points at.
  NodeId focus() const { return Declined == NoId ? Fault : Declined; }
  RuleSet rules() const;
  /// Equal for the paths to one bug. A leak is an object and a place where it
  /// is lost or declined; any other bug is its origin.
  std::tuple<BugKind, NodeId, NodeId> site() const {
    return {Kind, Origin, isLeak(Kind) || Origin == NoId ? focus() : NoId};
  }
};

/// Whether the two are losses of one block. Any other bug is already one for
/// each origin.
bool haveOneCause(const Bug &A, const Bug &B);

/// Where a fault at the node is shown: a block loses an object at its end.
uint32_t faultOffset(const Function &Body, NodeId Fault);

/// The findings that rest on no rules but those that \p Log follows, each on a
/// path that the solver has satisfied. A site has one for each set of rules
/// that it can do with. Adds UndecidedPath to \p Approximations if the solver
/// gives up on one.
std::vector<Bug> confirmBugs(ProcedureId Id, const Function &Body,
                             const Journal &Log,
                             llvm::ArrayRef<Finding> Findings,
                             uint8_t &Approximations);

/// For a getter whose callers trust it: the null that it gives if its first use
/// fails. That is one cause, however many callers it would crash.
std::optional<Bug> failureOfGetter(const Summary &Getter);

} // namespace heapmend

#endif

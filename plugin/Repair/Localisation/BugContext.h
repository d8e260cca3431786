// A bug to repair, with its function and a run that shows it.

#ifndef HEAPMEND_REPAIR_LOCALISATION_BUGCONTEXT_H
#define HEAPMEND_REPAIR_LOCALISATION_BUGCONTEXT_H

#include "Assumptions/Assumption.h"
#include "Assumptions/Guess.h"
#include "Facts/Flow/Interpreter.h"
#include "Logic/Projection.h"
#include "Ownership/Sole/SoleReferences.h"
#include "Proof/RecordedCalls.h"
#include "Proof/ReportedLosses.h"
#include "Pulse/Analysis.h"
#include "Rewrite/Style.h"
#include "Tree/Sources.h"

namespace heapmend {

struct Target {
  BugKind Kind = BugKind::MemoryLeak;
  ProcedureId In = NoId;
  NodeId Origin = NoId;
  NodeId Fault = NoId;
  NodeId Declined = NoId;
  bool IsFailure = false;
  Focus Aim;
  /// The rules that hold it back, or would if they were not disabled.
  RuleSet Assumed;
  /// The origin and the fault are a struct's copy that may share the stale
  /// block. The bug itself may show only in a caller.
  bool IsOfCopy = false;
  bool IsHinted = false;

  std::optional<ReportedLoss> reportedLoss() const {
    if (!IsHinted || !isLeak(Kind))
      return std::nullopt;
    return ReportedLoss{Origin, Aim.isInherited() ? std::optional(Aim.Field)
                                                  : std::nullopt};
  }
  /// Whether the function has been given the null, or has found it in memory.
  bool isGivenNull() const {
    return Kind == BugKind::NullDereference && (Origin == NoId || Aim.isSet());
  }
  /// Whether the null is used above the function's own test for it.
  bool isTestedLate() const {
    return Aim.Kind == Suspect::Form::Tested && Origin == Aim.Test.Name;
  }
};

class BugContext {
public:
  BugContext(const Analysis &Analysed, const ProgramFacts &Facts,
             const Sources &Texts, Target Aim, Projector &Z3);

  /// Whether a patch has to mend it if it is the target: it rests on no rule
  /// that the runs do not follow.
  bool isFirm(const Finding &Found) const {
    return followed().includes(Found.Assumed.Rules);
  }
  /// A patch that tests a callee's result holds whether or not the callee can
  /// refuse, so those paths are mended too.
  RuleSet followed() const {
    return Bug.Assumed | FindingRule::KnownRefusal | FindingRule::NullDefence;
  }

  /// Turns to a bug of the same function, focus and share of work.
  void aimAt(Target Next);

  /// The options of its runs: those of the analysis, with more states and with
  /// full records.
  RunOptions options() const;
  /// What the runs at one location may take: under a second, which few come
  /// near. A stale pointer is rare and grave enough for more.
  size_t shareOfWork() const { return isStale(Bug.Kind) ? 4500000 : 1500000; }
  const Sources &texts() const { return Texts; }
  /// The summaries that the function itself may use.
  SummaryProvider view() const;

  /// Whether the finding, in a run over any version of the function, is the
  /// bug. With \p AnyLoss, it does not matter where a leaked object is lost.
  bool isTarget(const Journal &In, const Finding &Found,
                bool AnyLoss = false) const;
  /// Whether the baseline has a path to the bug.
  bool showsBug() const;
  /// Whether the object in a final state is the one that the bug loses.
  bool isLostByTarget(const Journal &In, const Object &Known,
                      bool AnyLoss = false) const;

  /// The statements that a state of the baseline has run, in order.
  std::vector<NodeId> statementsOf(const State &Path) const;

  /// The innermost statement around \p Id that an edit can stand beside, or
  /// NoId.
  NodeId visibleStatement(NodeId Id) const;
  bool isWithin(NodeId Id, NodeId Ancestor) const;
  std::string spelling(NodeId Id) const;
  /// The node's line in the file as it is on disk, without the patches so far.
  uint32_t lineOf(NodeId Id) const { return lineOf({Bug.In, Id}).Line; }
  SourceLine lineOf(ProgramPoint Point) const;
  /// The summary of a direct call's callee, or null.
  const Summary *calleeOf(const Function &In, NodeId Call) const;
  /// Whether the node is a call that releases something and has no output.
  bool isRelease(NodeId Call) const;
  /// Whether the call can hand back a new object, as realloc does.
  bool acquires(NodeId Call) const;
  /// Whether it is a release, and gives nothing in place of its object.
  bool onlyReleases(NodeId Call) const;

  /// How much the unit calls it through the macro, or with none by its name.
  /// One call in this function outweighs many elsewhere.
  unsigned usesOf(ProcedureId Callee, llvm::StringRef Macro) const;
  /// Whether the unit calls it with a first argument of that type.
  bool isPassedTo(ProcedureId Callee, const Type &Passed) const;

  const Analysis &Analysed;
  const ProgramFacts &Facts;
  const Program &Linked;
  Target Bug;
  Projector &Z3;
  const LinkedUnit &Links;
  const Unit &Contents;
  const Function &Body;
  const llvm::StringRef Text;
  const Style Layout;
  const std::vector<NodeId> Parents;

  /// A run of the function as it is.
  Journal Log;
  Run Baseline;
  /// The interpreter of all proofs in the function. It keeps the callees that
  /// it has lowered.
  mutable flow::Interpreter Prover;
  mutable RecordedCalls Recorded;
  mutable sharing::SoleReferences Owners;
  size_t ProofWorkLimit = 0;
  /// By origin, the work of the searches that have found no patch.
  mutable std::map<NodeId, size_t> WorkInVain;

private:
  void runBaseline();

  const Sources &Texts;
  SummaryProvider Callees;
  bool HasMoreStates = true;
  mutable std::map<std::pair<ProcedureId, llvm::StringRef>, unsigned> Uses;
  mutable llvm::DenseSet<std::pair<ProcedureId, StringId>> FirstArguments;
};

} // namespace heapmend

#endif

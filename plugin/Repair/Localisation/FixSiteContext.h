// One location: the function with that site open, the states that reach it, and
// what the unpatched function goes on to do from each.

#ifndef HEAPMEND_REPAIR_LOCALISATION_FIXSITECONTEXT_H
#define HEAPMEND_REPAIR_LOCALISATION_FIXSITECONTEXT_H

#include "Proof/RefinementCheck.h"
#include "Repair/Localisation/ReachingStates.h"
#include <optional>

namespace heapmend {

struct SavedState {
  enum class Fate : uint8_t {
    Clean,
    /// Holds an object from the bug's origin that is lost somewhere else.
    Doomed,
    MayFail,
    Fails,
  };

  State At;
  Fate Outlook = Fate::Clean;
  /// The objects that a patch has to deal with here.
  std::vector<TermId> Tainted;
  /// For a leak, those of them that no other holds.
  std::vector<TermId> Culprits;
  /// For MayFail: the state's path, with the branches after the site that lead
  /// to the bug.
  std::optional<Formula> PathToBug;

  bool isSuspect() const { return Outlook >= Fate::MayFail; }
};

class FixSiteContext {
public:
  FixSiteContext(const BugContext &Of, const Site &Where, ReachingStates &Sites,
                 const ErrorConvention &Failing);

  llvm::ArrayRef<SavedState> saved() const { return Saved; }
  /// The run from the function's entry, without a patch; it has no outcomes.
  const Run &unpatched() const { return Whole; }
  /// The rest of the unpatched function from a saved state.
  const Run &continuation(size_t Index);
  /// Likewise, from any state at the site.
  Run continueFrom(State At, llvm::ArrayRef<TermId> Watched = {},
                   unsigned Fates = 0) {
    return resume(Code, Open.body(), std::move(At), Watched, Fates);
  }

  /// Whether some path from a saved state releases the object or returns it.
  bool isSeenTo(size_t Index, TermId Root);
  /// Whether the site's own statement releases anything in a saved state.
  bool siteReleases(size_t Index);

  Graph lower(const Function &Version) const;
  Run resume(const Graph &Version, const Function &Nodes, State At,
             llvm::ArrayRef<TermId> Watched = {}, unsigned Fates = 0);
  Run runFromEntry(const Graph &Version, const Function &Nodes);

  /// A statement of the draft, ready to be tried on saved states. It uses no
  /// part of the function after the site.
  Graph fragment(NodeId Statement) const;
  Run tryOn(const Graph &Fragment, size_t Index);

  /// The leaks in a state that a candidate has left.
  std::vector<Finding> lossesIn(State Tried);

  /// The expression's value in each saved state; nothing where evaluating it is
  /// an error.
  std::vector<std::optional<Value>> valuesOf(NodeId Expression);

  /// A Function node for a procedure, which the unit need not mention yet.
  NodeId functionNode(ProcedureId Callee, std::string Spelling);
  /// With the callees that functionNode() has added.
  const LinkedUnit &links() const { return Links; }
  /// Whether the runs at this location have used up their share of work. Any
  /// further run ends at once, as out of work.
  bool isExhausted() const { return Log.Work > MaxWork; }
  /// Leaves half a share more, to make the most of a patch that is found.
  void extend() {
    MaxWork = std::max(MaxWork, Log.Work + Of.shareOfWork() / 2);
  }
  /// The work so far, without that of the run that all plain locations share.
  size_t ownWork() const { return Log.Work - Inherited; }
  /// The prover of the edits at this site.
  RefinementCheck &proof();

  bool isInMemory(uint32_t Variable) const { return Code.InMemory[Variable]; }
  bool isTarget(const Finding &Found) const {
    return Of.isTarget(Log, Found, NamesOrigin);
  }
  bool isOriginsNull(Value Held) const;
  /// Whether every path from the saved state ends in an error.
  bool crashesAnyway(size_t Index);
  /// Whether an expression with these values, by saved state, is the bug's
  /// null.
  bool givesNull(llvm::ArrayRef<std::optional<Value>> Values) const;

  const BugContext &Of;
  const ErrorConvention &Failing;
  Draft Open;
  Journal Log;

private:
  void notePathToBug(SavedState &One, const Run &Ahead) const;
  void partByNull();
  void judgeLeak(size_t Index);
  void judgeOther(size_t Index);

  LinkedUnit Links;
  SummaryProvider Callees;
  Graph Code;
  std::optional<RefinementCheck> Proof;
  Run Whole;
  size_t Inherited = 0;
  /// Half the share must be left for candidates once the states are judged.
  size_t MaxWork = Of.shareOfWork() / 2;
  /// Opening the site puts the leaked object in a temporary, so it is lost at
  /// another node.
  bool NamesOrigin;
  std::vector<SavedState> Saved;
  std::vector<std::optional<Run>> Continuations;
  std::vector<std::optional<bool>> SiteReleases; ///< By saved state.
};

} // namespace heapmend

#endif

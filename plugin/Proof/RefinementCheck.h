// Is this edit harmless? It is if, on every input on which the original
// function runs without a fault, the patched one has the same events in the
// same order: the same result, visible stores, calls and exit status, and the
// same objects released, but for those that the original loses.
//
// The check knows nothing of the bug, so it holds even where a report is false.

#ifndef HEAPMEND_PROOF_REFINEMENTCHECK_H
#define HEAPMEND_PROOF_REFINEMENTCHECK_H

#include "Proof/CopyResets.h"
#include "Proof/EditMonitor.h"
#include "Proof/KnownExits.h"
#include "Proof/ReportedLosses.h"

#include <list>

namespace heapmend {

/// For the edits at one site.
class RefinementCheck {
public:
  /// \p Links must also hold the callees that the draft's nodes add.
  RefinementCheck(flow::Interpreter &Machine, RecordedCalls &Recorded,
                  sharing::SoleReferences &Owners, const ProgramFacts &Facts,
                  const Ownership &Known, const Program &Linked, ProcedureId Id,
                  const LinkedUnit &Links, const Draft &Open,
                  const ErrorConvention &Failing);

  /// It gives up once the interpreter's work, which other checks may add to,
  /// reaches \p WorkLimit.
  ProofResult check(const Edit &Change, size_t WorkLimit = SIZE_MAX);

  /// Lets a hint be evidence for a guess. \pre Nothing has been checked yet.
  void hearOf(std::optional<ReportedLoss> Reported) { Lost = Reported; }

  /// Whether nothing reads the variable after the hole.
  bool isDead(uint32_t Variable) const {
    return Variable < IsDead.size() && IsDead[Variable] &&
           !Opened.Blocks.InMemory[Variable];
  }
  /// The draft, as the proof runs it.
  const flow::Code &opened() const { return Opened; }
  CopyResets &copyResets() { return Resets; }

private:
  flow::Code lower(const GhostProgram &Ghost) const;
  ProofResult run(const GhostProgram &Ghost, size_t WorkLimit,
                  llvm::ArrayRef<OwnedPlace> Owned = {},
                  std::set<int64_t> *ExitValues = nullptr);
  ProofResult decide(const Edit &Change, size_t WorkLimit);
  /// Null if the function has too many paths.
  const EffectGraph *effects(size_t WorkLimit);
  ProofResult checkExit(const Edit &Change, size_t WorkLimit);
  ProofResult checkAftermath(const Edit &Change, const GhostProgram &Ghost,
                             size_t WorkLimit);
  /// In AssumedReleases.cpp. Gives \p Refused back unless precedents help.
  ProofResult checkWithPrecedents(const Edit &Change, size_t WorkLimit,
                                  ProofResult Refused);
  std::vector<OwnedPlace> ownedPlacesOf(const Edit &Change);
  size_t workLeft(size_t WorkLimit) const;
  const OriginalRun &originalFor(const Edit &Change, bool MaySlice,
                                 size_t WorkLimit);

  flow::Interpreter &Machine;
  RecordedCalls &Recorded;
  sharing::SoleReferences &Owners;
  const ProgramFacts &Facts;
  const Ownership &Known;
  const Draft &Open;
  const ErrorConvention &Failing;
  flow::Code Opened;
  llvm::BitVector IsDead; ///< By variable, after the hole.
  CopyResets Resets{Machine, Facts, Known, Opened, Open, Failing};
  bool MayEnterDeadCheck = false;
  std::optional<OriginalRun> Whole;
  /// Runs that follow only some blocks, by the variables that hold those.
  std::list<std::pair<llvm::BitVector, OriginalRun>> Slices;
  bool HasFullBudget = false; ///< Whole was not cut short in favour of a slice.
  /// The run that the current edit is checked against.
  const OriginalRun *Original = nullptr;
  /// Of the whole function; made when an exit or a hoist first needs them.
  std::optional<EffectGraph> Effects;
  bool AreEffectsTooCostly = false;
  std::vector<KnownExit> KnownExits;
  std::map<MemoryLocation, const sharing::SoleReference *> SoleAtHole;
  /// By the shape of a new call, what speaks for it.
  std::map<uint64_t, std::optional<AssumedRelease>> Evidence;
  std::optional<ReportedLoss> Lost;
  std::vector<AssumedRelease> Assumed; ///< In the current check.
};

} // namespace heapmend

#endif

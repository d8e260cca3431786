// A new exit runs where the original crashed, so refinement says nothing of
// what it leaves behind. It is proved if one of these holds:
//
//  1. Others see at the exit what they see at a failure exit that the function
//     has, and it does the same clean-up, on the same values.
//  2. Others see what they saw at the entry, and all that it skips is the work
//     that has failed.
//  3. It ends the process with a failing status, and nothing that runs then can
//     meet what is half done.
//
// Otherwise the effects that are in the way become guesses.

#ifndef HEAPMEND_PROOF_EXITCHECK_H
#define HEAPMEND_PROOF_EXITCHECK_H

#include "Proof/GhostProgram.h"
#include "Proof/KnownExits.h"
#include "Proof/ProofResult.h"

namespace heapmend {

/// For one edit.
class ExitCheck {
public:
  /// \p Patched is the ghost program, with the effects of its exit alone.
  ExitCheck(const flow::Interpreter &Machine, const ProgramFacts &Facts,
            const Draft &Open, const ErrorConvention &Failing,
            const EffectGraph &Original, const GhostProgram &Ghost,
            const EffectGraph &Patched);

  ProofResult run(const Edit &Change, llvm::ArrayRef<KnownExit> Known) const;

private:
  /// How the new exit differs from a known one.
  struct Difference {
    std::vector<NodeId> Left;    ///< Done before the hole, and not undone.
    std::vector<NodeId> Extra;   ///< Done by the new exit alone.
    std::vector<NodeId> Skipped; ///< Owed, perhaps, and not done.

    size_t size() const { return Left.size() + Extra.size() + Skipped.size(); }
  };

  // ExitCheck.cpp
  Difference compare(const KnownExit &With) const;
  void dropClosedPairs(std::vector<NodeId> &Effects) const;
  bool exitTakesBack(NodeId Earlier, NodeId Undo) const;
  void dropUndone(Difference &Found) const;
  bool tellsOfFailure(NodeId Effect) const;
  bool servesAnyFailure(NodeId Effect) const;
  bool mayFailSilently(const KnownExit &With) const;
  std::optional<Unproved> findHarm(const Difference &Found) const;
  ProofResult guessesFor(const Difference &Found) const;

  ProofResult checkGuard(NodeId LastSkipped) const;
  ProofResult checkEnding(const KnownExit &Entry) const;

  // PassingEffects.cpp
  bool isOfFailedCall(NodeId Effect, const KnownExit &With) const;
  bool replacesNothing(NodeId Store) const;
  bool goesWithOwnObject(NodeId Effect) const;
  bool endsWithOwnObject(NodeId Effect) const;

  // ExitInputs.cpp
  std::vector<uint64_t> localsSetAmong(const llvm::BitVector &Nodes) const;
  std::vector<uint64_t> placesThatDifferAt(const EarlyExit &Other) const;
  bool isRunAsAt(NodeId Effect, const EarlyExit &Other) const;
  bool readsWhatIsSetBefore(NodeId Test) const;

  // SkippedEffects.cpp
  void findDependents();
  bool needsFailedBlock(NodeId Effect) const;
  bool isRunByExit(uint64_t Shape) const;
  bool isRunByAllLaterPaths(uint64_t Shape) const {
    return Original.alwaysPasses(Hole, Original.nodesLike(Shape)) &&
           GoesOnToReturn;
  }
  bool releasesWhatIsReplaced(NodeId Effect) const;
  bool printsAsNullSays(NodeId Effect) const;
  bool isFailedWork(NodeId Effect) const;
  bool givesUpHeldLock(NodeId Effect) const;
  bool isWaived(NodeId Effect, const KnownExit &By) const;
  bool isReportedOtherwise(NodeId Effect) const;
  void addSkippedCleanup(const KnownExit &Of, Difference &Into) const;
  std::vector<NodeId> dutiesOfAdjacentExits(bool IsHalfDone) const;
  std::vector<NodeId> dutiesOfLaterPaths(const KnownExit *WaivedBy) const;
  void addSkippedDuties(const KnownExit &With, Difference &Into) const;

  const flow::Interpreter &Machine;
  const ProgramFacts &Facts;
  const Draft &Open;
  const ErrorConvention &Failing;
  const EffectGraph &Original;
  const GhostProgram &Ghost;
  const EffectGraph &Patched;
  NodeId Hole;
  llvm::BitVector IsAhead;  ///< Of the hole, in the original.
  llvm::BitVector IsOnExit; ///< In the ghost program.
  bool GoesOnToReturn;      ///< Some path of the original does, from the hole.
  /// The shapes of the places that hold the failed block, or a pointer that
  /// comes from it.
  std::vector<uint64_t> OfFailedBlock;
  /// Likewise for the objects that the exit releases.
  std::vector<uint64_t> OfReleasedObjects;
  bool PublishesBlock = false; ///< The original hands one of those to others.
  /// A path that takes no early exit may return a failure.
  bool MayFailAtEnd = false;
};

} // namespace heapmend

#endif

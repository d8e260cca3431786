// A new exit runs where the original crashed, so refinement says nothing of
// what it leaves behind. It is proved if one of these holds:
//
//  1. Others see at the exit what they see at a failure exit that the function
//     has, and it does the same clean-up or jumps to it.
//  2. Others see what they saw at the entry, and it skips no call that every
//     later path makes without the failed block.
//  3. It ends the process.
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
  ExitCheck(const Draft &Open, const ErrorConvention &Failing,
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
  bool isOfFailedCall(NodeId Effect, const KnownExit &With) const;
  bool goesWithOwnObject(NodeId Effect) const;
  void dropClosedPairs(std::vector<NodeId> &Effects) const;
  bool exitTakesBack(NodeId Earlier, NodeId Undo) const;
  void dropUndone(Difference &Found) const;
  bool tellsOfFailure(NodeId Effect) const;
  std::optional<Unproved> findHarm(const Difference &Found) const;
  ProofResult guessesFor(const Difference &Found) const;

  // SkippedEffects.cpp
  void findDependents();
  bool needsFailedBlock(NodeId Effect) const;
  bool isRunByExit(uint64_t Shape) const;
  bool isRunByAllLaterPaths(uint64_t Shape) const {
    return Original.alwaysPasses(Hole, Original.nodesLike(Shape)) &&
           GoesOnToReturn;
  }
  bool isUpdate(NodeId Effect) const;
  bool givesUpHeldLock(NodeId Effect) const;
  bool isWaived(NodeId Effect, const KnownExit &By) const;
  bool isReportedOtherwise(NodeId Effect) const;
  void addSkippedCleanup(const KnownExit &Of, Difference &Into) const;
  std::vector<NodeId> dutiesOfAdjacentExits(bool IsHalfDone) const;
  void addSkippedCalls(const KnownExit &With, Difference &Into) const;

  const Draft &Open;
  const ErrorConvention &Failing;
  const EffectGraph &Original;
  const GhostProgram &Ghost;
  const EffectGraph &Patched;
  NodeId Hole;
  llvm::BitVector IsAhead;  ///< Of the hole, in the original.
  llvm::BitVector IsOnExit; ///< In the ghost program.
  bool GoesOnToReturn;      ///< Some path of the original does, from the hole.
  /// The shapes of the places that hold the failed block, an object that the
  /// exit releases, or a pointer that comes from one of those.
  std::vector<uint64_t> Dependents;
};

} // namespace heapmend

#endif

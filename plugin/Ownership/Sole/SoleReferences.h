// Whether a block that a function finds in a field is that field's alone:
//
//   void set_name(struct user *u, char *copy) { /* free(u->name)? */ u->name =
//   copy; }
//
// It is if the whole program starts the field as null, puts only fresh blocks
// there, leaves no released one, and keeps no pointer that it reads from it
// beyond a call that can come to this function. The search for a breach of that
// may miss one, so its answer is a guess unless the place is also confined.

#ifndef HEAPMEND_OWNERSHIP_SOLE_SOLEREFERENCES_H
#define HEAPMEND_OWNERSHIP_SOLE_SOLEREFERENCES_H

#include "Assumptions/Guess.h"
#include "Facts/Sharing/HeapSummaries.h"
#include "Ownership/Sole/OwningPlace.h"

namespace heapmend::sharing {

struct SoleReference {
  Allocator Maker;
  /// The place, and those fields of its block that may point to memory of
  /// others.
  Tracking Aim;
  /// By procedure: a call of it may read the place.
  llvm::BitVector MayRead;
  /// Code outside the program can get the block, and may hand it back.
  bool IsLent = false;
  /// A use that makes it a guess.
  std::optional<ProgramPoint> Doubt;
};

/// For one function, and one thread.
class SoleReferences {
public:
  SoleReferences(const Program &Linked, const ProgramFacts &Facts,
                 ProcedureId Function)
      : Linked(Linked), Facts(Facts), Function(Function) {}

  /// The evidence that the place is the only reference at the statement \p Hole
  /// of \p In, a version of the function. Null if the program speaks against
  /// it.
  const SoleReference *at(const FunctionView &In, NodeId Hole,
                          const OwningPlace &Place);
  /// The part of that evidence which holds at any statement, or null.
  const SoleReference *of(const OwningPlace &Place);
  /// Whether some place was found to be a sole reference, which rests on all of
  /// the program.
  bool hasConfirmed() const { return HasConfirmed; }
  /// The places that were not.
  llvm::ArrayRef<OwningPlace> refused() const { return Refused; }

private:
  const Program &Linked;
  const ProgramFacts &Facts;
  ProcedureId Function;
  std::map<MemoryLocation, std::optional<SoleReference>> Known;
  std::vector<OwningPlace> Refused;
  bool HasConfirmed = false;
};

/// A use by which the place may not be the only reference to its block when
/// \p Releasing releases that; \p Otherwise if only the whole program shows it.
ProgramPoint doubtAbout(const Program &Linked, const ProgramFacts &Facts,
                        const OwningPlace &Place, ProcedureId Releasing,
                        ProgramPoint Otherwise);

// The parts of the answer, each in a file of its name.

/// The points after which no pointer that was read from the place may be used.
struct Cut {
  const llvm::BitVector &Callees; ///< By procedure.
  NodeId Statement = NoId;
  /// The parameters that count as borrowed.
  llvm::ArrayRef<SlotId> Lent{};
};
/// Whether the function reads a block from the place before the cut and uses it
/// after, or leaves a released block in the place at the cut or at a return.
bool borrowsAcross(const FunctionHeap &Heap, const Cut &At,
                   bool ChecksReleases);

/// Whether each struct that the program makes has the field set before other
/// code or one of \p Callees gets it. False if it makes none.
bool isAlwaysInitialised(const Program &Linked, const ProgramFacts &Facts,
                         const OwningPlace &Place,
                         const llvm::BitVector &Callees);

} // namespace heapmend::sharing

#endif

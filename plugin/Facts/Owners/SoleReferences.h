// Whether a block that a function finds in a field is that field's alone:
//
//   void set_name(struct user *u, char *copy) { /* free(u->name)? */ u->name =
//   copy; }
//
// It is if the whole program starts the field as null, puts only fresh blocks
// there, leaves no released one, and keeps no pointer that it reads from it
// beyond a call that can come to this function.

#ifndef HEAPMEND_FACTS_OWNERS_SOLEREFERENCES_H
#define HEAPMEND_FACTS_OWNERS_SOLEREFERENCES_H

#include "Facts/Owners/OwningPlace.h"
#include "Facts/Sharing/HeapSummaries.h"

namespace heapmend::sharing {

struct SoleReference {
  Allocator Maker;
  /// With the block's fields that may point to others' memory.
  Tracking Aim;
  /// By procedure: a call of it may read the place.
  llvm::BitVector MayRead;
  /// Code outside the program can get the block, and may hand it back.
  bool IsLent = false;
};

/// For one function, and one thread.
class SoleReferences {
public:
  SoleReferences(const Program &Linked, const ProgramFacts &Facts,
                 ProcedureId Function)
      : Linked(Linked), Facts(Facts), Function(Function) {}

  /// For a release at the statement \p Hole of \p In, a version of the
  /// function. Null unless it is certain.
  const SoleReference *at(const FunctionView &In, NodeId Hole,
                          const OwningPlace &Place);
  /// What the whole program says, whatever the statement. Null likewise.
  const SoleReference *of(const OwningPlace &Place);
  /// Whether some answer was yes, which rests on all of the program.
  bool hasConfirmed() const { return HasConfirmed; }
  /// The places for which it was no.
  llvm::ArrayRef<OwningPlace> refused() const { return Refused; }

private:
  const Program &Linked;
  const ProgramFacts &Facts;
  ProcedureId Function;
  std::map<MemoryLocation, std::optional<SoleReference>> Known;
  std::vector<OwningPlace> Refused;
  bool HasConfirmed = false;
};

// The parts of the answer, each in a file of its name.

/// Where borrowed pointers have to be given up.
struct Cut {
  const llvm::BitVector &Callees; ///< By procedure.
  NodeId Statement = NoId;
  /// The parameters that count as borrowed.
  llvm::ArrayRef<SlotId> Lent{};
};
/// Whether the function uses a tracked block after the cut that it got before,
/// or comes to the cut or returns with a released one in the place.
bool borrowsAcross(const FunctionHeap &Heap, const Cut &At,
                   bool ChecksReleases);

/// Whether each struct that the program makes has the field set before other
/// code or one of \p Callees gets it. False if it makes none.
bool isAlwaysInitialised(const Program &Linked, const ProgramFacts &Facts,
                         const OwningPlace &Place,
                         const llvm::BitVector &Callees);

} // namespace heapmend::sharing

#endif

// The uses of a field or a global that make it certain, and not only likely,
// that nothing else refers to its block:
//
//   it->text = strdup(text);              // a new block goes in
//   puts(it->text);                       // it is read within one expression
//   free(it->text); it->text = NULL;      // it is released, and gone at once

#ifndef HEAPMEND_OWNERSHIP_SOLE_CONFINEMENT_H
#define HEAPMEND_OWNERSHIP_SOLE_CONFINEMENT_H

#include "Assumptions/Guess.h"
#include "Ownership/Sole/OwningPlace.h"
#include "llvm/ADT/BitVector.h"

namespace heapmend::sharing {

/// The first use of the place, or of its struct, that is not among the allowed
/// ones. \p MayRelease has \p Releasing and the functions that lead to it.
std::optional<ProgramPoint> findUnconfinedUse(const Program &Linked,
                                              const ProgramFacts &Facts,
                                              const OwningPlace &Place,
                                              ProcedureId Releasing,
                                              const llvm::BitVector &MayRelease,
                                              const llvm::BitVector &MayRead);

/// Whether the node may make, copy or reach a struct named \p Tag other than as
/// a heap block of its own, field by field. In ClosedStructs.cpp.
bool opensStruct(const FunctionView &In, const ProgramFacts &Facts,
                 llvm::ArrayRef<NodeId> Parents, llvm::StringRef Tag,
                 NodeId Id);

/// Whether the node is a direct call of a function that has a model.
inline bool callsLibrary(const FunctionView &In, NodeId Id) {
  return In.Body[Id].Kind == NodeKind::Call &&
         In.Body.directCallee(Id) != NoId &&
         In.Linked.isModel(In.Links.Callees[In.Body.directCallee(Id)]);
}

} // namespace heapmend::sharing

#endif

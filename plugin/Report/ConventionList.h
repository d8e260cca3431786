// What `heapmend conventions` prints: each entry of the ownership model, with
// its evidence and its standing.

#ifndef HEAPMEND_REPORT_CONVENTIONLIST_H
#define HEAPMEND_REPORT_CONVENTIONLIST_H

#include "Ownership/Checks.h"
#include "Tree/Sources.h"

namespace heapmend {

/// Of the functions \p Shown, and of the fields that they use.
void writeConventions(llvm::raw_ostream &Out, const Program &Linked,
                      const ProgramFacts &Facts, const Ownership &Known,
                      const OwnershipOverrides &Said,
                      llvm::ArrayRef<ProcedureId> Shown, const Sources &Texts,
                      llvm::StringRef Root);

} // namespace heapmend

#endif

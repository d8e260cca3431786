// What `heapmend conventions` prints: the inferred ownership, with evidence.

#ifndef HEAPMEND_REPORT_CONVENTIONLIST_H
#define HEAPMEND_REPORT_CONVENTIONLIST_H

#include "Ownership/Ownership.h"
#include "Tree/Sources.h"

namespace heapmend {

/// Of the functions \p Shown, and of the fields that they use.
void writeConventions(llvm::raw_ostream &Out, const Program &Linked,
                      const Ownership &Known, llvm::ArrayRef<ProcedureId> Shown,
                      const Sources &Texts, llvm::StringRef Root);

} // namespace heapmend

#endif

// A pragma binds to the statement after it, also in a build that ignores it:
//
//   #pragma omp parallel for
//   for (i = 0; i < n; i++)    // a new line goes above both

#ifndef HEAPMEND_REWRITE_PRAGMAS_H
#define HEAPMEND_REWRITE_PRAGMAS_H

#include "Tree/Edit.h"

namespace heapmend {

/// Where the statement begins with its pragmas, and with an `#if` that holds
/// only those.
uint32_t beginWithPragmas(llvm::StringRef Text, const Function &Body,
                          NodeId Statement);

/// The statement that the edit would part from its pragma, or whose OpenMP
/// region it would jump out of; NoId if there is none. \p Leaves tells that the
/// edit has a jump.
NodeId statementLosingPragma(llvm::StringRef Text, const Draft &Open,
                             const Edit &Change, bool Leaves);

} // namespace heapmend

#endif

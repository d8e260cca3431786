// Objects that may rest with no reference. A borrower's drop is then the last,
// and frees what the program still has.

#ifndef HEAPMEND_OWNERSHIP_UNCOUNTED_H
#define HEAPMEND_OWNERSHIP_UNCOUNTED_H

#include "Facts/ProgramFacts.h"

namespace heapmend {

/// A node by which a struct with the tag \p Record may have a \p Count below
/// one, or NoId.
NodeId findUncounted(const FunctionView &In, const ProgramFacts &Facts,
                     MemoryLocation Count, llvm::StringRef Record);

} // namespace heapmend

#endif

// The proof knows no block's size. It trusts a destructor to stay within what
// the object itself records, but not within a number from elsewhere:
//
//   void give(void *block) { memset(block, 0, last_size); free(block); }

#ifndef HEAPMEND_PROOF_EXTENTS_H
#define HEAPMEND_PROOF_EXTENTS_H

#include "Facts/Flow/Interpreter.h"

namespace heapmend {

/// Whether \p Call, a new call in \p In, may reach into memory as far as a
/// global says, or have a library do so by a number among its arguments. One
/// that \p Makers, the calls that made the blocks, got too is their size.
bool hasForeignExtent(const flow::Interpreter &Machine,
                      const ProgramFacts &Facts, const FunctionView &In,
                      NodeId Call, llvm::ArrayRef<NodeId> Makers);

} // namespace heapmend

#endif

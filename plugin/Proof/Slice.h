// The calls that bear on the variables of an edit. In a function with too many
// paths, a proof follows the blocks of these and takes all others for unknown,
// which can only cost it precision.

#ifndef HEAPMEND_PROOF_SLICE_H
#define HEAPMEND_PROOF_SLICE_H

#include "Facts/ProgramFacts.h"
#include "Tree/Edit.h"
#include "llvm/ADT/BitVector.h"

namespace heapmend {

/// By variable, and then by global: those that the commands name, and those
/// whose blocks they get.
llvm::BitVector variablesBehind(const Draft &Open,
                                llvm::ArrayRef<NodeId> Commands);

/// By node: the expressions that name none of \p Variables, or only lend them.
llvm::BitVector nodesApartFrom(const FunctionView &In,
                               const ProgramFacts &Facts,
                               const llvm::BitVector &Variables);

} // namespace heapmend

#endif

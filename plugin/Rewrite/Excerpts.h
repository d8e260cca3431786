// The bytes to cut when a statement loses a part, and the rest of it stays.

#ifndef HEAPMEND_REWRITE_EXCERPTS_H
#define HEAPMEND_REWRITE_EXCERPTS_H

#include "Tree/Tree.h"
#include "llvm/ADT/StringRef.h"
#include <optional>

namespace heapmend {

/// The bytes of \p Operand with its parentheses and one `||`, and the
/// parentheses of an operand that is then alone. None if a macro spells any of
/// that, or a comment is in the way.
/// \pre It is one of several alternatives that the `if` tests.
std::vector<ByteRange> rangesOfAlternative(llvm::StringRef Text,
                                           const Function &Body, NodeId If,
                                           NodeId Operand);

/// The ` = 1` of the Declare node `n = 1`. Nothing unless it follows the name,
/// and the source spells it there.
std::optional<ByteRange>
rangeOfInitialiser(llvm::StringRef Text, const Function &Body, NodeId Declare);

} // namespace heapmend

#endif

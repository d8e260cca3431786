// Macros replaced by all that they may stand for, in any build.

#ifndef HEAPMEND_REPAIR_BUILDS_EXPANSION_H
#define HEAPMEND_REPAIR_BUILDS_EXPANSION_H

#include "Repair/Builds/UnitText.h"

namespace heapmend {

/// A macro that is only ever defined as nothing stays, since its other
/// definition is out of sight.
WrittenCode expanded(llvm::ArrayRef<WrittenToken> Code, UnitText &Text);

} // namespace heapmend

#endif

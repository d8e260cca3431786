// A source that has no command of its own is parsed with another's.

#ifndef HEAPMEND_DRIVER_NEIGHBOURS_H
#define HEAPMEND_DRIVER_NEIGHBOURS_H

#include "Driver/CapturedUnit.h"
#include <optional>

namespace heapmend {

/// The same command, for \p Source. It is not parsed yet.
CapturedUnit withCommandOf(UnitHeader Lender, const std::string &Source);

struct BorrowedUnit {
  CapturedUnit Made;
  std::string Lender; ///< The source whose command it has.
};

/// Tries the commands of the few nearest C files until one parses \p Source,
/// and else gives the first failure; nothing if there is no such command. One
/// for \p FormerName goes first.
std::optional<BorrowedUnit>
captureLikeNeighbour(const std::string &Source,
                     llvm::ArrayRef<const UnitHeader *> Commands,
                     llvm::StringRef FormerName = "");

} // namespace heapmend

#endif

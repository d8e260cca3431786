// Holds patched text to Clang's judgement.

#ifndef HEAPMEND_REPAIR_VALIDATION_COMPILER_H
#define HEAPMEND_REPAIR_VALIDATION_COMPILER_H

#include "SIL/Program.h"
#include "Tree/Sources.h"
#include "llvm/Support/Error.h"

namespace heapmend {

/// Any thread may use it.
class Compiler {
public:
  /// The unit, captured from the overlay. Fails if that does not compile, or
  /// draws a warning that the files on disk do not.
  llvm::Expected<Unit> capture(UnitId Id, const UnitHeader &Header,
                               const FileOverlay &Overlay);

private:
  /// By diagnostic: how often it is given.
  using Tally = std::map<unsigned, size_t>;

  Tally warningsOnDisk(UnitId Id, const UnitHeader &Header);

  std::mutex Lock;
  std::map<UnitId, Tally> Known;
};

} // namespace heapmend

#endif

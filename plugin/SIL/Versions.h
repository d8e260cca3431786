// One name with several bodies: a source that is compiled in two ways, a hook
// that two programs each define, or a weak default and its replacement.

#ifndef HEAPMEND_SIL_VERSIONS_H
#define HEAPMEND_SIL_VERSIONS_H

#include "SIL/Program.h"
#include "llvm/ADT/SmallVector.h"

namespace heapmend {

class CodeVersions {
public:
  CodeVersions(const Program &Linked, unsigned Threads);

  /// Equal for procedures that have the same code, as do all that they call.
  uint64_t digestOf(ProcedureId Id) const {
    return Id < Digests.size() ? Digests[Id] : Id;
  }

  /// \p Named, with each different definition that a linker may take in the
  /// place of one. Empty if one is a weak default, which code outside may
  /// replace.
  llvm::SmallVector<ProcedureId, 1>
  definitionsOf(const Program &Linked, ProcedureId Caller,
                llvm::ArrayRef<ProcedureId> Named) const;

private:
  std::vector<uint64_t> Digests;
};

} // namespace heapmend

#endif

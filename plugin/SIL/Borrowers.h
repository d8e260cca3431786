// A borrower is done with its arguments when it returns, and its contract is
// one line:
//
//   HEAPMEND_BORROWS(unlink, HEAPMEND_OUTPUT + HEAPMEND_GIVES_STATUS)

#ifndef HEAPMEND_SIL_BORROWERS_H
#define HEAPMEND_SIL_BORROWERS_H

#include "SIL/Program.h"
#include <optional>

namespace heapmend {

/// As `enum heapmend_effect` in runtime-models/heapmend.h.
enum class ContractEffect : uint8_t {
  None,
  Output,
  Locks,
  Unlocks,
  Sets,
  Spawns,
  ReturnsTwice,
};

struct Borrower {
  /// What it is likely to return: anything, -1 or 0, or -1 or a count.
  enum class Result : uint8_t { Any, Status, Count };

  ContractEffect Effect = ContractEffect::None;
  Result Gives = Result::Any;
};

/// Nothing unless the contract's whole body is one call that names its effect.
std::optional<Borrower> borrowerOf(const Program &Linked, ProcedureId Contract);

} // namespace heapmend

#endif

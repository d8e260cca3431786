// What the user says about ownership, whatever is inferred.

#ifndef HEAPMEND_OWNERSHIP_OWNERSHIPOVERRIDES_H
#define HEAPMEND_OWNERSHIP_OWNERSHIPOVERRIDES_H

#include "Facts/TrustedFunctions.h"
#include <cstdint>
#include <map>
#include <string>

namespace heapmend {

struct OwnershipOverrides {
  /// By function.
  std::map<std::string, bool> ReturnsOwned;
  /// By function: one bit per argument that it takes, or only borrows.
  std::map<std::string, uint32_t> Takes;
  std::map<std::string, uint32_t> Borrows;
  /// By `record.field`.
  std::map<std::string, bool> Owns;
  TrustedFunctions Trusted;

  /// For Support/Encoding.h.
  template <class IO> friend void fields(IO &Io, OwnershipOverrides &V) {
    Io(V.ReturnsOwned, V.Takes, V.Borrows, V.Owns, V.Trusted);
  }
};

} // namespace heapmend

#endif

// What the user vouches for, so that a proof need not guess it.

#ifndef HEAPMEND_FACTS_TRUSTEDFUNCTIONS_H
#define HEAPMEND_FACTS_TRUSTEDFUNCTIONS_H

#include <cstdint>
#include <map>
#include <string>

namespace heapmend {

struct TrustedFunctions {
  /// By function, one bit for each argument that it does not release, and to
  /// which it keeps and returns no pointer.
  std::map<std::string, uint32_t> Borrowers;
  /// By function: whatever else it does belongs to the release of its object.
  std::map<std::string, bool> Destructors;

  /// For Support/Encoding.h.
  template <class IO> friend void fields(IO &Io, TrustedFunctions &V) {
    Io(V.Borrowers, V.Destructors);
  }
};

} // namespace heapmend

#endif

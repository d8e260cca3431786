// Hashes that are the same in every run, unlike LLVM's hash_value.

#ifndef HEAPMEND_SUPPORT_HASH_H
#define HEAPMEND_SUPPORT_HASH_H

#include "llvm/ADT/StringRef.h"
#include "llvm/Support/xxhash.h"

namespace heapmend {

inline uint64_t hashOfBytes(llvm::StringRef Bytes) {
  return llvm::xxHash64(Bytes);
}

/// \p Hash, extended by numbers, flags or enumerators.
template <class... Ts> uint64_t mixed(uint64_t Hash, Ts... Parts) {
  auto Step = [&](uint64_t Part) {
    Hash = (Hash ^ Part) * 0x9e3779b97f4a7c15ULL + 1;
    Hash ^= Hash >> 29;
  };
  (Step(static_cast<uint64_t>(Parts)), ...);
  return Hash;
}

} // namespace heapmend

#endif

// What makes a block, and so what may release it.

#ifndef HEAPMEND_FACTS_ALLOCATOR_H
#define HEAPMEND_FACTS_ALLOCATOR_H

#include "SIL/Program.h"

namespace heapmend {

/// A family of runtime-models/heapmend.h, and the library that it belongs to.
struct Allocator {
  static constexpr uint8_t Memory = 0;
  static constexpr uint8_t Stream = 1;
  static constexpr uint8_t Descriptor = 2;
  /// The first family of handles; each later number is another.
  static constexpr uint8_t Handle = 4;

  uint8_t Family = Memory;
  UnitId Library = NoId;

  bool operator==(Allocator Other) const {
    return Family == Other.Family && Library == Other.Library;
  }
};

} // namespace heapmend

#endif

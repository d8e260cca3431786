// The C library's handles whose release does more than give memory back.

#ifndef HEAPMEND_PROOF_HANDLEFAMILIES_H
#define HEAPMEND_PROOF_HANDLEFAMILIES_H

#include "Facts/Flow/Interpreter.h"

namespace heapmend {

/// As runtime-models/common.h numbers them.
constexpr uint8_t Mapping = Allocator::Handle + 243;
constexpr uint8_t Command = Allocator::Handle + 250;
constexpr uint8_t MountTable = Allocator::Handle + 251;

} // namespace heapmend

#endif

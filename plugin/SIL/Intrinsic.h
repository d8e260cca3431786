// The operations that models are written in. runtime-models/heapmend.h
// declares and documents them.

#ifndef HEAPMEND_SIL_INTRINSIC_H
#define HEAPMEND_SIL_INTRINSIC_H

#include "llvm/ADT/StringRef.h"

namespace heapmend {

enum class Intrinsic : uint8_t {
  None,
  Acquire,
  Release,
  Claim,
  Disown,
  Keep,
  AllocationFails,
  Fails,
  Any,
  Assume,
  Exit,
  Output,
  Read,
  Write,
  WriteText,
  Fill,
  Copy,
  Pure,
  Guess,
  Effect,
  Vacancy,
  Exhaustive,
  Shallow,
  Conversion,
};

/// HEAPMEND_SHARED: in the family of a release, the object may live on.
constexpr int64_t SharedFamily = 256;

Intrinsic intrinsicNamed(llvm::StringRef Name);

} // namespace heapmend

#endif

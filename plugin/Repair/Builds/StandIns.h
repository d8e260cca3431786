// A macro for a library's function, with the project's own for builds that lack
// it:
//
//   #ifdef __clang__
//   #define add_checked __builtin_add_overflow
//   #else
//   static bool add_checked(int a, int b, int *sum) { ... }
//   #endif

#ifndef HEAPMEND_REPAIR_BUILDS_STANDINS_H
#define HEAPMEND_REPAIR_BUILDS_STANDINS_H

#include "Repair/Builds/UnitText.h"

namespace heapmend {

/// The name that the macro stands for, if each other build with \p Known has a
/// function in \p File that calls nothing and stores only through its
/// parameters. Else empty.
llvm::StringRef renamedArithmetic(llvm::StringRef Macro, const Outcomes &Known,
                                  const WrittenFile &File, UnitText &Files);

} // namespace heapmend

#endif

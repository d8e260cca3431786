// Whether a macro begins by evaluating an argument, under each definition:
//
//   #define LOG(to, ...) write_log(to, __LINE__, __VA_ARGS__)     does
//   #define LOG write_plain_log                                   does
//   #define LOG(to, ...) if (verbose) write_log(to, __VA_ARGS__)  may not

#ifndef HEAPMEND_REPAIR_BUILDS_EVALUATION_H
#define HEAPMEND_REPAIR_BUILDS_EVALUATION_H

#include "Facts/ProgramFacts.h"
#include "Repair/Builds/UnitText.h"

namespace heapmend {

/// For a call or an invocation in \p In, in the builds with \p Known.
bool alwaysEvaluates(llvm::StringRef Name, size_t Position,
                     const Outcomes &Known, const FunctionView &In,
                     UnitText &Files);

} // namespace heapmend

#endif

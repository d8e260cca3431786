// What a hint may have Pulse presume of a function, where the project's
// ownership raises no such question:
//
//   name = lookup(key);     // that the result is a block of the function's
//   user->name = name;      // that the field had a block until now

#ifndef HEAPMEND_TRIAGE_HINTS_PRESUMPTIONS_H
#define HEAPMEND_TRIAGE_HINTS_PRESUMPTIONS_H

#include "Pulse/Analysis.h"

namespace heapmend {

struct Presumption {
  Suspect Question;
  /// Made of names, so that it is the same after a patch.
  uint64_t Key = 0;
  /// How little the rest of the project speaks for it.
  unsigned Doubt = 0;
};

/// All that could be presumed of the function.
std::vector<Presumption> presumptionsOf(const Analysis &Analysed,
                                        ProcedureId Id);

} // namespace heapmend

#endif

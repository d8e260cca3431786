// A signal's handler may run between any two statements:
//
//   current = line;    // the handler may copy or read it from here on
//   wait_for_input();
//   current = NULL;

#ifndef HEAPMEND_FACTS_SIGNALHANDLERS_H
#define HEAPMEND_FACTS_SIGNALHANDLERS_H

#include "SIL/Locations.h"
#include <set>

namespace heapmend {

class ProgramFacts;

/// The globals and fields that a handler or its callees name. If the program
/// installs any, each function with a handler's type whose address it takes is
/// one.
std::set<MemoryLocation> placesOfSignalHandlers(const Program &Linked,
                                                const ProgramFacts &Facts);

} // namespace heapmend

#endif

// The fields and globals whose block another one points into:
//
//   reader->cursor = reader->data + offset;    // `reader.data` has a cursor

#ifndef HEAPMEND_FACTS_CURSORS_H
#define HEAPMEND_FACTS_CURSORS_H

#include "SIL/Locations.h"
#include <set>

namespace heapmend {

std::set<MemoryLocation> placesWithCursors(const Program &Linked);

} // namespace heapmend

#endif

// Casts through which a field can be set or copied without its name:
//
//   *(char **)((char *)options + offset) = text;
//   return (struct node *)root;    // a struct that begins as a node does

#ifndef HEAPMEND_OWNERSHIP_SOLE_PUNNING_H
#define HEAPMEND_OWNERSHIP_SOLE_PUNNING_H

#include "Ownership/Sole/OwningPlace.h"

namespace heapmend::sharing {

/// Whether the node converts, or passes on as bytes, a struct that has the
/// place, so that the place may be reached under another type.
bool punsHolder(const FunctionView &In, const OwningPlace &Place, NodeId Id);

} // namespace heapmend::sharing

#endif

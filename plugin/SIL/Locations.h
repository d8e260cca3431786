// Names for the places that a program stores to. All objects' `next` fields of
// one struct type are one location, and so are the elements of an array:
//
//   list->items[i] = item;    // writes the location `list.items`

#ifndef HEAPMEND_SIL_LOCATIONS_H
#define HEAPMEND_SIL_LOCATIONS_H

#include "SIL/Program.h"
#include "llvm/ADT/DenseMap.h"

namespace heapmend {

/// The same in every unit and every run.
using MemoryLocation = uint64_t;

/// What a plain pointer leads to, as in `*out = 0`: it may be any location.
constexpr MemoryLocation AnyLocation = 0;

MemoryLocation locationOfGlobal(const Program &Linked, GlobalId Id);
MemoryLocation locationOfField(llvm::StringRef Name);
MemoryLocation locationOfPlace(const Program &Linked, const LinkedUnit &Links,
                               const Function &Body, NodeId Place);

/// The location that a pointer is the address of, or was read from.
MemoryLocation locationBehind(const Program &Linked, const LinkedUnit &Links,
                              const Function &Body, NodeId Pointer);

/// The fields that the function's initialiser lists set, by the node of each
/// value.
llvm::DenseMap<NodeId, MemoryLocation> initialisedFields(const Unit &Contents,
                                                         const Function &Body);
/// Calls \p Visit with each scalar field in a value of the type, and its offset
/// in bits; an array counts as its first element. False if some are not known.
bool forEachScalarField(const Unit &Contents, TypeId Of,
                        llvm::function_ref<void(const Field &, int64_t)> Visit);
/// Whether one of those is the field at \p Place.
bool hasScalarField(const Unit &Contents, TypeId Of, MemoryLocation Place);
/// Whether the place is a variable of the function or a part of one.
bool isLocalPlace(const Function &Body, NodeId Place);
/// Whether the place lies in a union, whose other members reach it too.
bool isInUnion(const Unit &Contents, const Function &Body, NodeId Place);

/// The array, for an element of one; else the place itself.
NodeId wholeArray(const Function &Body, NodeId Place);
/// The outermost struct or array, for a part of one; else the place itself.
NodeId wholeObject(const Function &Body, NodeId Place);

} // namespace heapmend

#endif

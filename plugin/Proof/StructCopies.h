// A copy of a whole struct, whose pointers the function goes on to replace:
//
//   *copy = *source;                       // or a memcpy of that size
//   copy->name = strdup(source->name);

#ifndef HEAPMEND_PROOF_STRUCTCOPIES_H
#define HEAPMEND_PROOF_STRUCTCOPIES_H

#include "Ownership/Ownership.h"
#include "Tree/Edit.h"

namespace heapmend {

/// A struct as an expression names it: `*p` and `p` are one, and so are `s` and
/// `&s`.
struct NamedStruct {
  NodeId Node = NoId; ///< A place, a Declare node or a pointer.
  bool IsPointer = false;

  static NamedStruct at(const Function &Body, NodeId Place);
  static NamedStruct behind(const Function &Body, NodeId Pointer);
  /// Whether \p Place is spelled as its part at \p BitOffset.
  bool hasPart(const Function &Body, NodeId Place, int64_t BitOffset) const;
};

struct CopiedField {
  /// From the struct's own member inwards.
  llvm::SmallVector<Field, 2> Path;
  int64_t BitOffset = 0;
  MemoryLocation Place = AnyLocation;
};

struct StructCopy {
  NodeId Statement = NoId;
  TypeId Record = 0;
  NamedStruct To;
  NamedStruct From;
  /// The pointers that the project releases, and that the function sets below
  /// the copy. There is at least one.
  std::vector<CopiedField> Replaced;
};

/// If the statement is such a copy, and does no more.
std::optional<StructCopy> copyAt(const FunctionView &In, const Ownership &Known,
                                 NodeId Statement);
/// The one right before the draft's hole.
std::optional<StructCopy> copyBefore(const FunctionView &In,
                                     const Ownership &Known, const Draft &Open);

} // namespace heapmend

#endif

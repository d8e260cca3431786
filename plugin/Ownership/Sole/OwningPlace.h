// The places that may hold the one reference to a block, and a look through the
// whole program for the functions that use them.

#ifndef HEAPMEND_OWNERSHIP_SOLE_OWNINGPLACE_H
#define HEAPMEND_OWNERSHIP_SOLE_OWNINGPLACE_H

#include "Facts/ProgramFacts.h"
#include <optional>
#include <set>

namespace heapmend::sharing {

struct OwningPlace {
  enum class Form : uint8_t {
    Field,    ///< A pointer in a struct.
    Embedded, ///< A struct in a struct, which counts as a block of its own.
    Global,
    Links, ///< The head of a list and the links of its nodes.
  };
  Form Kind = Form::Field;
  MemoryLocation Location = AnyLocation;
  /// `record.field`, or for Links the record.
  std::string Name;

  /// The owning place that a node names: a Member, a Global, or any place that
  /// points to a list's node.
  static std::optional<OwningPlace> of(const FunctionView &In, NodeId Place);
  /// In bits, if a value of the type has the field.
  std::optional<int64_t> offsetIn(const Unit &Contents, TypeId Type) const;
};

/// The functions that use the place. Nothing if some use cannot be followed:
/// the place's address is stored, its struct is copied or reached under another
/// type, or a list has a second kind of head.
std::optional<std::set<ProcedureId>> usersOf(const Program &Linked,
                                             const OwningPlace &Place);

/// The function as if an Embedded place were a pointer to its struct. Every
/// node keeps its index.
Function withPointerFor(const OwningPlace &Place, const Unit &Contents,
                        Function Body);

} // namespace heapmend::sharing

#endif

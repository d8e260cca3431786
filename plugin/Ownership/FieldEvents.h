// What one function does to pointers in fields, by itself and through calls:
//
//   free(user->name);              // releases the field at user + 0
//   text_append(&user->bio, s);    // fills one inside user->bio

#ifndef HEAPMEND_OWNERSHIP_FIELDEVENTS_H
#define HEAPMEND_OWNERSHIP_FIELDEVENTS_H

#include "Ownership/ValueFlow.h"

namespace heapmend {

struct FieldEvent {
  enum class Form : uint8_t {
    Fills,
    Releases,
    Resets,  ///< It stores a null or a literal, or takes the block out.
    Borrows, ///< It stores a pointer that is not its own.
  };

  Form Kind;
  NodeId At; ///< The store or the call.
  /// The pointer, or the struct around it, as the source names it; else NoId.
  NodeId Place;
  FieldPath Path;
  int64_t InnerOffset = 0; ///< Where the pointer lies within Place, in bits.
  /// Which argument of the call is the address of Place; NoId for a store.
  uint32_t Argument = NoId;
  /// The call's argument at the index FieldEffect::Condition.
  NodeId Condition = NoId;
  bool IsCertain = true; ///< As in FieldEffect, once it is reached.
  bool MayLend = false;  ///< As in FieldEffect.
};

/// In the order of evaluation.
std::vector<FieldEvent> fieldEventsOf(const ValueFlow &Flow);

struct FunctionEvents {
  ValueFlow Flow;
  std::vector<FieldEvent> Events;
};

/// Sums up the events as the function's callers see them.
std::vector<FieldEffect> fieldEffectsOf(const ValueFlow &Flow,
                                        llvm::ArrayRef<FieldEvent> Events);

} // namespace heapmend

#endif

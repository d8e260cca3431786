// What one function does to pointers in fields, by itself and through calls:
//
//   free(user->name);              // releases the field at user + 0
//   text_append(&user->bio, s);    // fills one inside user->bio

#ifndef HEAPMEND_CONVENTIONS_FIELDEVENTS_H
#define HEAPMEND_CONVENTIONS_FIELDEVENTS_H

#include "Conventions/ValueFlow.h"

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
  int64_t InnerOffset = 0;  ///< Of the pointer, in Place.
  uint32_t Argument = NoId; ///< For a call that is given an address.
  NodeId Condition = NoId;  ///< What it is given for FieldEffect::Condition.
  bool IsCertain = true;    ///< As in FieldEffect, once it is reached.
  bool MayLend = false;     ///< As in FieldEffect.
};

/// In the order of evaluation.
std::vector<FieldEvent> fieldEventsOf(const ValueFlow &Flow);

struct FunctionEvents {
  ValueFlow Flow;
  std::vector<FieldEvent> Events;
};

/// Whether the node runs only after the function's usual return, or in a branch
/// that leaves early.
bool isOnErrorPath(const ValueFlow &Flow, NodeId Id);

/// Those that the function's callers see.
std::vector<FieldEffect> fieldEffectsOf(const ValueFlow &Flow,
                                        llvm::ArrayRef<FieldEvent> Events);

} // namespace heapmend

#endif

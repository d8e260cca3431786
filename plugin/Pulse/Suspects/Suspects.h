// The blocks that a function may lose or lack, going by the project's
// ownership. Each is only a question, which Pulse answers with a path.

#ifndef HEAPMEND_PULSE_SUSPECTS_SUSPECTS_H
#define HEAPMEND_PULSE_SUSPECTS_SUSPECTS_H

#include "Assumptions/FindingRules.h"
#include "Ownership/Ownership.h"
#include "Pulse/Suspects/NullTests.h"

namespace heapmend {

struct Suspect {
  enum class Form : uint8_t {
    None,
    Returned,    ///< A call gives it.
    Filled,      ///< Calls put it into a struct or a variable of the function.
    Unset,       ///< No block: a field may still be null, and is not tested.
    Tested,      ///< No block: a variable is tested for null, and used anyway.
    Dangling,    ///< No block: a field keeps what a call has released.
    Overwritten, ///< An owning field has it, and is assigned.
    Unlinked,    ///< A list has it, and is made to skip it.
    Forgotten,   ///< A field has it, and the destructor leaves that out.
  };
  /// A call that may acquire it, or the node that gives up its field.
  struct Site {
    NodeId Node = NoId;
    uint32_t Argument = NoId; ///< The argument whose object the call fills.
    int64_t BitOffset = 0;    ///< Where in that object the block goes.
    bool IsCertain = true;    ///< As in FieldEffect.
  };

  Form Kind = Form::None;
  std::vector<Site> Sites;
  FieldPath Holder;
  /// The field or the global whose habits raise the question.
  MemoryLocation Field = AnyLocation;
  /// The holder may well be empty, so only a path that uses or tests the block
  /// counts.
  bool NeedsWitness = false;
  /// The holder is a struct that whoever declares it has to clear.
  bool IsCleared = false;
  /// It is a reference, which only a contract can tell from its object.
  bool IsReference = false;
  /// The tests by which the function asks whether the block is its own, as in
  /// `if (!is_interned(name)) free(name);`, with their parts.
  std::vector<NodeId> Guards = {};
  NullTest Test = {}; ///< For Tested, which has no sites.
  /// Only a hint raises the question. Such a run is not cached.
  bool IsPresumed = false;
  /// The offsets of the pointers that lead from the holder's variable to its
  /// struct, as for `a->b->field`.
  std::vector<int64_t> Through = {};
  /// The rules that hold back whatever is found of it.
  RuleSet Assumed = {};

  /// Whether the block was there before the function ran.
  bool isInherited() const { return Kind >= Form::Overwritten; }
  const Site *siteAt(NodeId Node) const;
  uint64_t digest() const;
};

std::vector<Suspect> suspectsOf(const FunctionView &In, const Ownership &Known);

} // namespace heapmend

#endif

// The text of a function that no run of any build shares with an insertion:
//
//   if (!room) {
//     free(p);      // the insertion
//     return -1;
//   }
//   send(p);        // never runs with it

#ifndef HEAPMEND_REPAIR_BUILDS_PATHSOFEDIT_H
#define HEAPMEND_REPAIR_BUILDS_PATHSOFEDIT_H

#include "Repair/Builds/Variations.h"
#include "Rewrite/Conditionals.h"
#include "Tree/Edit.h"

namespace heapmend {

class PathsOfEdit {
public:
  PathsOfEdit(const Draft &Open, const Conditionals &Branches,
              llvm::ArrayRef<Variation> Variations);

  /// Whether some run may come both to the text and to the hole, in any order.
  bool mayInclude(uint32_t Offset) const;

  /// Whether a call comes to the hole at most once, in any build.
  bool passesOnce() const;
  /// Whether each run from the hole goes through the statement, unless it
  /// returns, and no other run does.
  bool leadsStraightTo(NodeId Statement) const;
  /// Whether it does so in every build.
  bool endsInJump(NodeId Statement) const;

  /// The start of the last `variable = call();` that every run to the hole
  /// passes, for a call that \p IsMaker. No text before it runs after it. 0 if
  /// there is none.
  uint32_t birthOf(uint32_t Variable,
                   llvm::function_ref<bool(NodeId)> IsMaker) const;

private:
  bool mayJumpElsewhere(ByteRange Range) const;
  void findCycles();
  void findOtherArms(const Site &Where);
  bool shareCycle(uint32_t One, uint32_t Other) const;
  uint32_t targetOf(NodeId Goto) const;
  bool hasOpaqueText() const;
  bool jumpsPast(uint32_t First, uint32_t Last) const;

  const Function &Body;
  const Conditionals &Branches;
  llvm::ArrayRef<Variation> Variations;
  const std::vector<NodeId> Parents;
  const NodeId Beside;  ///< The statement beside the hole.
  const uint32_t Start; ///< Of that statement.
  const bool IsOutside; ///< The hole is no part of that statement.
  /// The loops, and the stretches that a `goto` goes back over.
  std::vector<ByteRange> Cycles;
  std::vector<ByteRange> OtherArms;
};

} // namespace heapmend

#endif

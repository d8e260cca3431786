// Finds another tool's frames in today's sources. A frame's path may be of
// another machine, and its line may have moved:
//
//   #1 0x4f2 in user_new /ci/src/user.c:14:22    // today src/user.c:17

#ifndef HEAPMEND_TRIAGE_HINTS_PLACEMENT_H
#define HEAPMEND_TRIAGE_HINTS_PLACEMENT_H

#include "SIL/Program.h"
#include "Tree/Sources.h"
#include "Triage/Hints/Hint.h"

namespace heapmend {

struct PlacedFrame {
  ProcedureId In = NoId;
  /// The line, or the whole function if nothing tells the line.
  ByteRange Line;
  /// The calls that may have led to the next frame inwards.
  std::vector<NodeId> Calls;
  /// The access or the call that its column points at, or NoId.
  NodeId Pointed = NoId;
  /// Something shows that the line is the one that the tool saw.
  bool IsExact = false;
  /// The frame within is of a function of the program that this one never
  /// names.
  bool HasOtherCallee = false;

  /// Whether it stands at a node of \p Body, a compilation of its function.
  bool isAt(const Program &Linked, const Function &Body, NodeId Id) const;
};

/// Only the frames in the project's own functions, innermost first.
using PlacedStack = std::vector<PlacedFrame>;

struct PlacedHint {
  PlacedStack Fault;
  PlacedStack Release;
  PlacedStack Allocation;

  /// The frame that a reader should look at; null if there is none.
  const PlacedFrame *first() const {
    for (const PlacedStack *Stack : {&Fault, &Release, &Allocation})
      if (!Stack->empty())
        return &Stack->front();
    return nullptr;
  }
};

/// One for each hint. \p Shown are the project's own procedures.
std::vector<PlacedHint> placeHints(const Program &Linked,
                                   llvm::ArrayRef<ProcedureId> Shown,
                                   const Sources &Texts,
                                   llvm::ArrayRef<Hint> Hints);

/// Whether the function has the variable that \p Pointer, such as
/// `*user->name`, starts from.
bool hasVariableOf(const Program &Linked, ProcedureId Id,
                   llvm::StringRef Pointer);

/// Whether the two are compilations of one function.
bool areOneFunction(const Program &Linked, ProcedureId A, ProcedureId B);

} // namespace heapmend

#endif

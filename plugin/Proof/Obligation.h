// What has to be proved of an edit, and how to tell a user that it was not.

#ifndef HEAPMEND_PROOF_OBLIGATION_H
#define HEAPMEND_PROOF_OBLIGATION_H

#include "Tree/Tree.h"
#include "llvm/ADT/StringRef.h"
#include <string>

namespace heapmend {

/// From the furthest from a proof to the nearest.
enum class Obligation : uint8_t {
  // Of any edit.
  IsReached,
  HasOneReturn,
  RewriteChangesNothing,
  IsThreadsOwn,
  NewCodeIsSafe,
  NoNewEffect,
  FitsBudget,
  // Of a new release.
  IsOwn,
  HasRightReleaser,
  IsLive,
  IsNotUsedLater,
  LeavesNoPart,
  IsNotHeldElsewhere,
  // Of a new close.
  IsNoStandardDescriptor,
  IsNotInherited,
  FlushesInNoChild,
  WaitsForNoChild,
  CutsNoConnection,
  KeepsErrno,
  IsClosedElsewhere,
  // Of a release that is removed, moved or defused.
  IsStillReleased,
  // Of a reset after a struct's copy.
  CopyIsNotRead,
  CopyIsDeepened,
  SourceKeepsBlock,
  // Of a new exit, and of any other change to what happens.
  OriginalFaults,
  CheckIsDead,
  HandsOutNoNull,
  HidesNoTest,
  StaysInChild,
  TellsOfFailure,
  IsNotTakenForSuccess,
  ReleasesAll,
  UndoesNoMore,
  UndoesAll,
  // Of an edit that is proved for this build.
  HoldsInOtherBuilds,
  HoldsInOtherConfigurations,
  KeepsPragma,
};

struct Unproved {
  Obligation Failed = Obligation::IsReached;
  NodeId At = NoId;   ///< What blocks it, in the function as it was; or NoId.
  unsigned Count = 1; ///< How many things are wrong in this way.
  uint32_t Offset = NoId; ///< In place of At, for text that has no node.

  /// The reason, in words. \p Place names the node At, as in `line 12`.
  std::string describe(llvm::StringRef Place) const;
};

} // namespace heapmend

#endif

// The repair of one bug: searches, and the validation of what they propose.

#ifndef HEAPMEND_REPAIR_VALIDATION_VALIDATION_H
#define HEAPMEND_REPAIR_VALIDATION_VALIDATION_H

#include "Repair/Validation/RepairOptions.h"
#include "Repair/Validation/Workspace.h"

namespace heapmend {

struct Attempt {
  RepairResult Found;
  /// For each of its patches, or else of its suggestions, the workspace that
  /// has it.
  std::vector<std::unique_ptr<Workspace>> Patched;
};

/// A place whose block a proof in the function could not show to be its alone.
struct SharedPlace {
  ProcedureId In = NoId;
  sharing::OwningPlace Place;
};

/// What one job lends to the repair of each of its bugs.
struct Bench {
  const RepairOptions &Options;
  const FileIndex &Files;
  const Pairings &Pairs;
  const ProgramFacts &Facts;
  SearchOptions Search;
  unsigned Threads;
  Reading Log;
  /// The first procedure of each file that was searched.
  std::set<ProcedureId> FilesRead;
  /// Some proof rests on the whole program.
  bool HasReadProgram = false;
  std::vector<SharedPlace> Shared;
  Projector Z3;
  /// The last bug's context. It serves the next bug of that function, until the
  /// job takes a patch.
  std::unique_ptr<BugContext> Latest;
};

/// \pre \p Start has the bug.
Attempt attemptRepair(Bench &At, const Workspace &Start, BugHandle Handle);

} // namespace heapmend

#endif

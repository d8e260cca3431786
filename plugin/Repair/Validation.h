// The repair of one bug: searches, and the validation of what they propose.

#ifndef HEAPMEND_REPAIR_VALIDATION_H
#define HEAPMEND_REPAIR_VALIDATION_H

#include "Repair/Job.h"

namespace heapmend {

struct Attempt {
  Remedy Found;
  /// For each of its patches, the workspace that has it.
  std::vector<std::unique_ptr<Workspace>> Patched;
};

/// What one job lends to the repair of each of its bugs.
struct Bench {
  const JobContext &Shared;
  SearchOptions Search;
  unsigned Threads;
  Reading Log;
  /// The first procedure of each file that was searched.
  std::set<ProcedureId> FilesRead;
  Projector Z3;
  /// Serves the next bug of its function, until the job takes a patch.
  std::unique_ptr<Subject> Latest;
};

/// \pre \p Start has the bug.
Attempt attemptRepair(Bench &At, const Workspace &Start, BugHandle Handle);

} // namespace heapmend

#endif

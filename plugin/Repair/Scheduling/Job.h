// Repairs some bugs in turn, each on top of the last: the paper's Main.

#ifndef HEAPMEND_REPAIR_SCHEDULING_JOB_H
#define HEAPMEND_REPAIR_SCHEDULING_JOB_H

#include "Repair/Scheduling/Repairer.h"
#include "Repair/Validation/Validation.h"

namespace heapmend {

/// Something that one job can read and another change.
struct Resource {
  enum class Form : uint8_t {
    Result,  ///< A procedure's summary.
    Body,    ///< Its code and its bugs.
    Users,   ///< Who uses its summary.
    Role,    ///< Whether it releases anything.
    File,    ///< The units of a file, which the first procedure in it names.
    Program, ///< All units, as they were before any patch.
  };

  Form Kind = Form::Result;
  ProcedureId Of = NoId;

  bool operator<(Resource Other) const {
    return std::pair(Kind, Of) < std::pair(Other.Kind, Other.Of);
  }
};

/// All that came of a job. It holds wherever what the job read is the same.
struct JobResult {
  /// By the index of the bug; also for other jobs' bugs that went with these.
  std::map<size_t, RepairResult> Remedies;
  FileEdits Changes; ///< Its edits of the texts that it started from.
  std::vector<TakenPatch> Series;
  std::vector<ProcedureId> Edited;
  std::vector<Resource> Read;
  /// The places that its proofs found shared. The result holds only while they
  /// are.
  std::vector<SharedPlace> Shared;
  std::vector<Resource> Changed;
  /// What it has changed, or replaced by an equivalent.
  std::vector<Resource> Touched;
  std::string Explanation;
  bool HasCrashed = false;
};

/// What the jobs of a run share.
struct JobContext {
  const RepairOptions &Options;
  const FileIndex &Files;
  const ProgramFacts &Facts;
  size_t ProcedureCount; ///< A patch may add more procedures.
  Pairings Pairs;
  std::vector<BugHandle> Handles; ///< By bug.
  std::vector<BugKind> Kinds;     ///< By bug.
};

/// Works on a copy of \p Start. Ticks once for each of \p Bugs.
JobResult runJob(const JobContext &Shared, const Workspace &Start,
                 llvm::ArrayRef<size_t> Bugs, unsigned Threads, Tick Finished);

} // namespace heapmend

#endif

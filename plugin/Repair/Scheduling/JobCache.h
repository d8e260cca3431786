// Keeps the results of jobs from one run for the next.

#ifndef HEAPMEND_REPAIR_SCHEDULING_JOBCACHE_H
#define HEAPMEND_REPAIR_SCHEDULING_JOBCACHE_H

#include "Repair/Scheduling/Job.h"

namespace heapmend {

/// Does nothing unless the options name a cache. For one thread.
class JobCache {
public:
  /// \p Original is the analysis without any patch.
  JobCache(const JobContext &Shared, const Analysis &Original);

  /// Names a job by its bugs, and by how often each has had a job before.
  uint64_t keyOf(llvm::ArrayRef<size_t> Own,
                 llvm::ArrayRef<unsigned> Runs) const;

  /// Nothing unless all that the job read is as it was.
  std::optional<JobResult> find(uint64_t Key);
  void put(uint64_t Key, const JobResult &Result);

  /// The program is from now on as these jobs leave it.
  void accept(llvm::ArrayRef<const JobResult *> Results);

private:
  uint64_t hashOfInputs(const JobResult &Result);
  uint64_t &stateOf(Resource Wanted);
  uint64_t hashOfProgram() const;
  uint64_t originalState(Resource Wanted) const;
  uint64_t hashOfPairings(ProcedureId Maker) const;
  uint64_t hashOfUnit(UnitId Id) const;

  const JobContext &Shared;
  const RepairOptions &Options;
  const Analysis &Original;
  llvm::DenseMap<uint64_t, size_t> BugsByName;
  /// By procedure, hashes of its users and of its bugs that are to be repaired.
  std::vector<uint64_t> Users;
  std::vector<uint64_t> Bugs;
  std::map<Resource, uint64_t> States;
};

} // namespace heapmend

#endif

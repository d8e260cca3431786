// What the user's limits and the container's quotas leave to this process.

#ifndef HEAPMEND_SUPPORT_LIMITS_H
#define HEAPMEND_SUPPORT_LIMITS_H

#include "llvm/ADT/StringRef.h"

namespace heapmend {

/// Each is 0 if there is no such limit.
struct Limits {
  unsigned Cores = 0;        ///< A control group's quota, rounded up.
  uint64_t MemoryBytes = 0;  ///< A control group's.
  uint64_t AddressBytes = 0; ///< `ulimit -v` or `ulimit -d`.

  static const Limits &ofProcess();
  /// The tightest quotas of the groups that \p Membership names, in the form of
  /// /proc/self/cgroup, and of those above them. \p Mount has the groups.
  static Limits ofControlGroups(llvm::StringRef Membership,
                                llvm::StringRef Mount);

  /// How many threads to use unasked, where \p Processors may be used.
  unsigned defaultThreads(unsigned Processors) const;
  /// How many of \p Wanted threads leave room for the work.
  unsigned threadsThatFit(unsigned Wanted) const;
  size_t stackBytes() const;
  /// Whether the process is close to a limit on memory.
  bool isShortOfMemory() const;
};

} // namespace heapmend

#endif

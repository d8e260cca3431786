// The kinds of bug, and their names.

#ifndef HEAPMEND_PULSE_DOMAIN_BUGKIND_H
#define HEAPMEND_PULSE_DOMAIN_BUGKIND_H

#include "llvm/ADT/StringRef.h"

namespace heapmend {

enum class BugKind : uint8_t {
  MemoryLeak,
  NullDereference,
  DoubleFree,
  UseAfterFree,
  ResourceLeak,
  /// Never reported; repair must not introduce one.
  UndefinedValue,
};

/// As in reports: `memory-leak`.
const char *nameOf(BugKind Kind);

/// Those that are reported.
constexpr BugKind ReportedKinds[] = {
    BugKind::MemoryLeak, BugKind::NullDereference, BugKind::DoubleFree,
    BugKind::UseAfterFree, BugKind::ResourceLeak};
bool isKindName(llvm::StringRef Name);
/// The names of the reported kinds, with commas between.
std::string allKindNames();

inline bool isLeak(BugKind Kind) {
  return Kind == BugKind::MemoryLeak || Kind == BugKind::ResourceLeak;
}
inline bool isStale(BugKind Kind) {
  return Kind == BugKind::DoubleFree || Kind == BugKind::UseAfterFree;
}
/// One stale pointer often shows as both of its kinds.
inline bool isSameSort(BugKind A, BugKind B) {
  return A == B || (isStale(A) && isStale(B));
}

} // namespace heapmend

#endif

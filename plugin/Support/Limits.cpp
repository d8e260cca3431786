#include "Support/Limits.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/Path.h"
#include <sys/resource.h>
#include <unistd.h>

using namespace llvm;

namespace heapmend {
namespace {

/// Ample for the nesting that Tree/Verify.h allows; only used pages cost.
constexpr uint64_t AmpleStackBytes = 256 << 20;
constexpr uint64_t LeastStackBytes = 32 << 20;
/// What a thread's search may come to need, beside its stack.
constexpr uint64_t HeapBytesPerThread = 384 << 20;

std::string smallFile(const Twine &Path) {
  auto File = MemoryBuffer::getFileAsStream(Path);
  return File ? (*File)->getBuffer().trim().str() : "";
}

/// 0 for `max` and for -1.
uint64_t numberIn(StringRef Text) {
  uint64_t Number = 0;
  return to_integer(Text, Number, 10) ? Number : 0;
}

template <class T> void tighten(T &Limit, uint64_t To) {
  if (To != 0 && (Limit == 0 || To < Limit))
    Limit = To;
}

void addQuotasOf(const std::string &Group, Limits &Into) {
  auto AddCores = [&](StringRef Quota, StringRef Period) {
    if (uint64_t Length = numberIn(Period))
      tighten(Into.Cores, (numberIn(Quota) + Length - 1) / Length);
  };
  std::string Both = smallFile(Group + "/cpu.max");
  AddCores(StringRef(Both).split(' ').first, StringRef(Both).split(' ').second);
  AddCores(smallFile(Group + "/cpu.cfs_quota_us"),
           smallFile(Group + "/cpu.cfs_period_us"));
  for (const char *Name :
       {"/memory.max", "/memory.high", "/memory.limit_in_bytes"})
    // Version 1 writes "none" as a number that no machine has.
    if (uint64_t Bytes = numberIn(smallFile(Group + Name)); Bytes >> 60 == 0)
      tighten(Into.MemoryBytes, Bytes);
}

} // namespace

Limits Limits::ofControlGroups(StringRef Membership, StringRef Mount) {
  Limits Found;
  for (StringRef Line : split(Membership, '\n')) {
    auto [Controllers, Group] = Line.split(':').second.split(':');
    if (!Controllers.empty() && none_of(split(Controllers, ','), [](auto One) {
          return One == "cpu" || One == "memory";
        }))
      continue;
    // A container sees its own group at the top, whatever its name outside.
    for (; !Group.empty(); Group = sys::path::parent_path(Group))
      addQuotasOf((Mount + "/" + Controllers + Group).str(), Found);
  }
  return Found;
}

const Limits &Limits::ofProcess() {
  static const Limits Own = [] {
    Limits Found =
        ofControlGroups(smallFile("/proc/self/cgroup"), "/sys/fs/cgroup");
    for (auto Resource : {RLIMIT_AS, RLIMIT_DATA})
      if (rlimit Set{};
          getrlimit(Resource, &Set) == 0 && Set.rlim_cur != RLIM_INFINITY)
        tighten(Found.AddressBytes, Set.rlim_cur);
    return Found;
  }();
  return Own;
}

unsigned Limits::defaultThreads(unsigned Processors) const {
  tighten(Processors, Cores);
  if (MemoryBytes != 0)
    tighten(Processors,
            std::max<uint64_t>(MemoryBytes / HeapBytesPerThread, 1));
  return Processors;
}

unsigned Limits::threadsThatFit(unsigned Wanted) const {
  // Half is left to the libraries and to what the threads share.
  if (AddressBytes != 0)
    tighten(Wanted,
            std::max<uint64_t>(
                AddressBytes / 2 / (stackBytes() + HeapBytesPerThread), 1));
  return Wanted;
}

size_t Limits::stackBytes() const {
  uint64_t Megabytes = AddressBytes / 32 >> 20;
  return AddressBytes == 0
             ? AmpleStackBytes
             : std::clamp(Megabytes << 20, LeastStackBytes, AmpleStackBytes);
}

bool Limits::isShortOfMemory() const {
  if (MemoryBytes == 0 && AddressBytes == 0)
    return false;
  std::string Pages = smallFile("/proc/self/statm");
  auto [Mapped, Rest] = StringRef(Pages).split(' ');
  auto IsNear = [](StringRef Used, uint64_t Limit) {
    return Limit != 0 && numberIn(Used) * getpagesize() > Limit / 4 * 3;
  };
  return IsNear(Mapped, AddressBytes) ||
         IsNear(Rest.split(' ').first, MemoryBytes);
}

} // namespace heapmend

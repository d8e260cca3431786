#include "Report/Kinds.h"
#include "Pulse/Domain/Finding.h"

using namespace llvm;

namespace heapmend {

ArrayRef<KindInWords> kindsInWords() {
  static const KindInWords All[] = {
      {nameOf(BugKind::MemoryLeak), "memory leak",
       "The last pointer to a heap block is lost.",
       "On the path shown, a block is allocated and the last pointer to it is "
       "overwritten or goes out of scope, so it can never be freed.",
       "Free the block before the pointer is lost, or hand it to an owner that "
       "will.",
       "401", "minor"},
      {nameOf(BugKind::NullDereference), "null dereference",
       "A null pointer is dereferenced.",
       "On the path shown, a pointer is null when it is dereferenced or passed "
       "to a function that dereferences it.",
       "Test the pointer where it can become null, and take the function's "
       "error path.",
       "476", "major"},
      {nameOf(BugKind::DoubleFree), "double free",
       "An object is released twice.",
       "On the path shown, a block, stream or descriptor is released again, "
       "which can corrupt the heap or close an unrelated file.",
       "Give the object one owner: remove one release, or reset the pointer "
       "after the first.",
       "415", "critical"},
      {nameOf(BugKind::UseAfterFree), "use after free",
       "An object is used after its release.",
       "On the path shown, a block, stream or descriptor is used after it was "
       "released, when it may already serve something else.",
       "Release the object after its last use, or copy what is needed first.",
       "416", "critical"},
      {nameOf(BugKind::ResourceLeak), "resource leak",
       "A stream or a descriptor is never closed.",
       "On the path shown, a stream, descriptor or handle is opened and the "
       "last reference to it is lost, so it stays open until the process ends.",
       "Close it on every path that does not hand it on.", "772", "minor"}};
  return All;
}

const KindInWords &wordsForKind(StringRef Name) {
  return *find_if(kindsInWords(),
                  [&](const KindInWords &One) { return Name == One.Name; });
}

} // namespace heapmend

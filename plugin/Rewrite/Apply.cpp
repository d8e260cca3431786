#include "Rewrite/Apply.h"
#include "Rewrite/Diff.h"
#include "Tree/Store.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/MemoryBuffer.h"

using namespace llvm;

namespace heapmend {

std::string diffBetween(const Sources &Texts, const FileOverlay &Old,
                        const FileOverlay &New, StringRef Root) {
  std::string Diff;
  for (const auto &[Path, Text] : New) {
    auto Before = Old.find(Path);
    Diff += unifiedDiff(
        relativePath(Path, Root),
        Before == Old.end() ? Texts.original(Path) : Before->second, Text);
  }
  return Diff;
}

static Error checkWritable(const Sources &Texts, const std::string &Path) {
  auto Refuse = [&](StringRef Why) {
    return createStringError(inconvertibleErrorCode(),
                             "no source was edited, because " + Path + " " +
                                 Why);
  };
  ErrorOr<std::unique_ptr<MemoryBuffer>> Now = MemoryBuffer::getFile(Path);
  if (!Now || (*Now)->getBuffer() != Texts.original(Path))
    return Refuse("has changed since it was analysed");
  // A rename would get round the mode, which is how some tools lock a file.
  ErrorOr<sys::fs::perms> Mode = sys::fs::getPermissions(Path);
  if (!Mode || (*Mode & sys::fs::all_write) == 0 || !sys::fs::can_write(Path))
    return Refuse("is read-only");
  return Error::success();
}

Error writeOverlay(const Sources &Texts) {
  for (const auto &[Path, Text] : Texts.overlay())
    if (Error Problem = checkWritable(Texts, Path))
      return Problem;
  std::vector<std::string> Written;
  for (const auto &[Path, Text] : Texts.overlay()) {
    Error Problem = writeAtomically(Path, Text);
    if (!Problem) {
      Written.push_back(Path);
      continue;
    }
    // The patches were validated together, so none stays without the others.
    for (const std::string &Done : Written)
      Problem = joinErrors(std::move(Problem),
                           writeAtomically(Done, Texts.original(Done)));
    return Problem;
  }
  return Error::success();
}

} // namespace heapmend

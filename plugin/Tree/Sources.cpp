#include "Tree/Sources.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/MemoryBuffer.h"

using namespace llvm;

namespace heapmend {

StringRef Sources::original(const std::string &Path) const {
  std::lock_guard<std::mutex> Guard(Lock);
  auto [Entry, IsNew] = OnDisk.try_emplace(Path);
  if (IsNew)
    if (auto Read = MemoryBuffer::getFile(Path))
      Entry->second = (*Read)->getBuffer().str();
  return Entry->second;
}

StringRef Sources::current(const std::string &Path) const {
  auto Edited = Overlay.find(Path);
  return Edited == Overlay.end() ? original(Path) : StringRef(Edited->second);
}

size_t startOfLine(StringRef Text, size_t Offset) {
  return Text.take_front(Offset).rfind('\n') + 1;
}

LineColumn lineColumnAt(StringRef Text, size_t Offset) {
  return {static_cast<uint32_t>(Text.take_front(Offset).count('\n') + 1),
          static_cast<uint32_t>(Offset - startOfLine(Text, Offset) + 1)};
}

StringRef lineAt(StringRef Text, size_t Offset) {
  return Text.substr(startOfLine(Text, Offset)).split('\n').first.rtrim('\r');
}

std::string flattened(StringRef Text, ByteRange Range) {
  std::string Flat;
  for (char Next : Text.slice(Range.Begin, Range.End))
    if (!isSpace(Next))
      Flat += Next;
    else if (!Flat.empty() && Flat.back() != ' ')
      Flat += ' ';
  return Flat;
}

} // namespace heapmend

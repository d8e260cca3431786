#include "Tree/Sources.h"
#include "Support/Hash.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/MemoryBuffer.h"

using namespace llvm;

namespace heapmend {

Sources::Sources(const FileOverlay &Version) {
  for (const auto &[Path, Text] : Version)
    Read->Files[Path] = {Text, hashOfBytes(Text)};
}

const Sources::File &Sources::onDisk(const std::string &Path) const {
  std::lock_guard<std::mutex> Guard(Read->Lock);
  auto [Entry, IsNew] = Read->Files.try_emplace(Path);
  if (IsNew)
    if (auto Buffer = MemoryBuffer::getFile(Path))
      Entry->second = {(*Buffer)->getBuffer().str(),
                       hashOfBytes((*Buffer)->getBuffer())};
  return Entry->second;
}

StringRef Sources::original(const std::string &Path) const {
  return onDisk(Path).Text;
}

bool Sources::areAsCaptured(const UnitHeader &Header) const {
  return all_of(Header.Files, [&](const SourceFile &File) {
    return onDisk(File.Path).Hash == File.Hash;
  });
}

StringRef Sources::current(const std::string &Path) const {
  auto Edited = Overlay.find(Path);
  return Edited == Overlay.end() ? original(Path) : StringRef(Edited->second);
}

size_t startOfLine(StringRef Text, size_t Offset) {
  return Text.take_front(Offset).rfind('\n') + 1;
}

LineColumn lineColumnAt(StringRef Text, size_t Offset) {
  uint32_t Line = 1;
  // Several times as fast as counting byte by byte.
  for (size_t End = Text.find('\n'); End < Offset;
       End = Text.find('\n', End + 1))
    ++Line;
  return {Line, static_cast<uint32_t>(Offset - startOfLine(Text, Offset) + 1)};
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

#include "Tree/Sources.h"
#include "Support/Hash.h"
#include "Support/Paths.h"
#include "Tree/UnitFile.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/Path.h"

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

const StringSet<> &Sources::listing(const std::string &Directory) const {
  std::lock_guard<std::mutex> Guard(Read->Lock);
  auto [Listed, IsNew] = Read->Listings.try_emplace(Directory);
  std::error_code Problem;
  if (IsNew)
    for (sys::fs::directory_iterator Entry(Directory, Problem), End;
         !Problem && Entry != End; Entry.increment(Problem))
      Listed->second.insert(sys::path::filename(Entry->path()));
  return Listed->second;
}

bool Sources::areUnchanged(ArrayRef<SourceFile> Files) const {
  return all_of(Files, [&](const SourceFile &File) {
    return onDisk(File.Path).Hash == File.Hash;
  });
}

bool Sources::areAsCaptured(const UnitHeader &Header, StringRef Bytes) const {
  auto AreStillMissing = [&](const MissedNames &In) {
    std::string Directory = sys::path::is_absolute(In.Directory)
                                ? In.Directory
                                : joinedPath(Header.Directory, In.Directory);
    const StringSet<> &Present = listing(Directory);
    // A link that leads nowhere is listed too.
    return none_of(split(In.Names, '/'), [&](StringRef Name) {
      return Present.contains(Name) &&
             sys::fs::exists(joinedPath(Directory, Name));
    });
  };
  std::optional<std::vector<MissedNames>> Missed = decodeMissed(Bytes);
  return Missed && areUnchanged(Header.Files) &&
         all_of(*Missed, AreStillMissing);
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

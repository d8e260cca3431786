#include "Report/LineHashes.h"
#include "Report/Documents.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/ConvertUTF.h"

using namespace llvm;

namespace heapmend {

// A polynomial of the first UTF-16 units from the line's start, without blanks.
static constexpr size_t HashedUnits = 100;
static constexpr uint64_t HashBase = 37;
static constexpr UTF16 EndOfText = 0xffff;

std::string hashOfLine(StringRef Text, uint32_t Line) {
  std::string Packed;
  for (size_t At = 0; At < Text.size(); ++At)
    if (Text[At] != ' ' && Text[At] != '\t' && Text.substr(At, 2) != "\r\n")
      Packed += Text[At] == '\r' ? '\n' : Text[At];
  SmallVector<UTF16, 0> Units;
  convertUTF8ToUTF16String(asUnicode(Packed), Units);
  Units.push_back(EndOfText);
  size_t Length = Units.size();
  Units.resize(Length + HashedUnits);

  std::vector<uint64_t> ByLine;
  for (size_t Start = 0; Start < Length && ByLine.size() < Line; ++Start) {
    if (Start != 0 && Units[Start - 1] != '\n')
      continue;
    uint64_t &Hash = ByLine.emplace_back();
    for (size_t At = Start; At < Start + HashedUnits; ++At)
      Hash = Hash * HashBase + Units[At];
  }
  // Lines that read alike are numbered.
  return utohexstr(ByLine.back(), /*LowerCase=*/true) + ":" +
         utostr(count(ByLine, ByLine.back()));
}

} // namespace heapmend

#include "SIL/Formats.h"
#include "llvm/ADT/StringExtras.h"

using namespace llvm;

namespace heapmend {

std::string conversionLetters(StringRef Format, bool IsForScanf) {
  std::string Letters;
  while (!(Format = Format.split('%').second).empty()) {
    if (Format.consume_front("%"))
      continue;
    StringRef Flags =
        Format.take_until([](char One) { return isAlpha(One) || One == '['; });
    Format = Format.drop_front(Flags.size());
    if (Format.empty() || Flags.contains('$'))
      break;
    if (!IsForScanf)
      Letters.append(Flags.count('*'), '*');
    if (!IsForScanf || !Flags.contains('*'))
      Letters += Format.front();
    // A set may hold a `%`, and may begin with a `]`.
    if (StringRef Set = Format.ltrim("lm");
        IsForScanf && Set.consume_front("[")) {
      Set.consume_front("^");
      Format = Set.substr(1).split(']').second;
    }
  }
  return Letters;
}

} // namespace heapmend

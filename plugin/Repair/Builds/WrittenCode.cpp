#include "Repair/Builds/WrittenCode.h"
#include "Capture/Tokens.h"
#include "Rewrite/Lexical.h"
#include "llvm/ADT/StringExtras.h"

using namespace llvm;

namespace heapmend {

bool WrittenToken::isName() const {
  return !Text.empty() && !isDigit(Text.front()) &&
         all_of(Text, isWordCharacter);
}

WrittenCode writtenCodeOf(StringRef Text, ByteRange Range) {
  StringRef Own = Text.slice(Range.Begin, Range.End);
  WrittenCode Code;
  // A token may begin with the backslash that continues its line.
  for (ByteRange One : tokensOf(Own).Code)
    Code.push_back({Own.slice(One.Begin, One.End).ltrim("\\\r\n"),
                    Range.Begin + One.Begin});
  return Code;
}

size_t closingBracket(ArrayRef<WrittenToken> Code, size_t Open) {
  for (int Depth = 0; Open < Code.size(); ++Open) {
    Depth += Code[Open].isOneOf({"(", "[", "{"});
    Depth -= Code[Open].isOneOf({")", "]", "}"});
    if (Depth <= 0)
      break;
  }
  return Open;
}

std::vector<ArrayRef<WrittenToken>> argumentsOf(ArrayRef<WrittenToken> Call) {
  std::vector<ArrayRef<WrittenToken>> Found;
  size_t End = closingBracket(Call, 1);
  for (size_t Begin = 2, At = 2; At <= End && End < Call.size();
       At = closingBracket(Call, At) + 1)
    if (At == End || Call[At].Text == ",") {
      Found.push_back(Call.slice(Begin, At - Begin));
      Begin = At + 1;
    }
  return Found;
}

} // namespace heapmend

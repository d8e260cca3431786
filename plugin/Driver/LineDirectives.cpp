#include "Driver/LineDirectives.h"
#include "Capture/Tokens.h"
#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/StringExtras.h"
#include <optional>

using namespace llvm;

namespace heapmend {
namespace {

constexpr StringLiteral DirectiveBlanks(" \t");

/// Generators escape backslashes and quotes, and write other bytes in octal.
std::optional<std::string> takeQuotedName(StringRef &Rest) {
  if (!Rest.consume_front("\""))
    return std::nullopt;
  std::string Name;
  while (!Rest.consume_front("\"")) {
    bool IsEscaped = Rest.consume_front("\\");
    if (Rest.empty())
      return std::nullopt;
    StringRef Digits = Rest.take_front(3).take_while(isDigit);
    unsigned Byte = 0;
    bool IsOctal = IsEscaped && to_integer(Digits, Byte, 8);
    Name += IsOctal ? static_cast<char>(Byte) : Rest.front();
    Rest = Rest.drop_front(IsOctal ? Digits.size() : 1);
  }
  return Name;
}

/// \p Rest is what follows the `#` on its line.
std::optional<LineDirective> readLineDirective(StringRef Rest) {
  Rest = Rest.ltrim(DirectiveBlanks);
  bool IsStandard = Rest.consume_front("line ") || Rest.consume_front("line\t");
  Rest = Rest.ltrim(DirectiveBlanks);
  LineDirective Read;
  if (Rest.consumeInteger(10, Read.Number))
    return std::nullopt;
  Rest = Rest.ltrim(DirectiveBlanks);
  Read.Name = takeQuotedName(Rest).value_or("");
  Rest = Rest.ltrim(DirectiveBlanks);
  Read.HasFlags = !IsStandard && !Rest.empty() && isDigit(Rest.front());
  return Read;
}

} // namespace

std::vector<LineDirective> lineDirectivesIn(StringRef Text) {
  Text.consume_front("\xef\xbb\xbf");
  std::vector<LineDirective> Found;
  std::optional<std::vector<ByteRange>> Comments; // Most files need none.
  uint32_t Number = 0;
  for (StringRef Line : split(Text, '\n')) {
    ++Number;
    Line = Line.ltrim(DirectiveBlanks);
    std::optional<LineDirective> Read =
        Line.consume_front("#") ? readLineDirective(Line) : std::nullopt;
    if (!Read)
      continue;
    if (!Comments)
      Comments = tokensOf(Text).Comments;
    size_t Offset = Line.data() - Text.data();
    auto Around = partition_point(
        *Comments, [&](ByteRange One) { return One.End <= Offset; });
    if (Around != Comments->end() && Around->Begin < Offset)
      continue;
    Read->NextLine = Number + 1;
    if (Read->Name.empty() && !Found.empty()) {
      Read->Name = Found.back().Name;
      Read->HasFlags = Found.back().HasFlags;
    }
    Found.push_back(std::move(*Read));
  }
  return Found;
}

} // namespace heapmend

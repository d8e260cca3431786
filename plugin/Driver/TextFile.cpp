#include "Driver/TextFile.h"
#include "Support/Failure.h"
#include "Support/Words.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/ConvertUTF.h"
#include "llvm/Support/MemoryBuffer.h"

using namespace llvm;

namespace heapmend {
namespace {

/// Two digits follow it. It is U+FDD0, which Unicode keeps for internal use.
constexpr StringLiteral StrayMark("\xef\xb7\x90");

struct WideEncoding {
  size_t Width;
  bool IsBigEndian;

  uint32_t unitAt(StringRef Bytes, size_t At) const {
    uint32_t Unit = 0;
    for (size_t Index = 0; Index < Width; ++Index)
      Unit = Unit << 8 |
             uint8_t(Bytes[At + (IsBigEndian ? Index : Width - 1 - Index)]);
    return Unit;
  }
  /// As in YAML and JSON: by a byte-order mark, or by the zeros in a first
  /// character of ASCII.
  bool starts(StringRef Bytes) const {
    uint32_t First = Bytes.size() < Width ? 0 : unitAt(Bytes, 0);
    return First == UNI_UTF16_BYTE_ORDER_MARK_NATIVE ||
           (First != 0 && First < 0x80);
  }
  bool decode(StringRef Bytes, std::string &Text) const {
    std::vector<uint32_t> Units;
    for (size_t At = 0; At + Width <= Bytes.size(); At += Width)
      Units.push_back(unitAt(Bytes, At));
    return Bytes.size() % Width == 0 &&
           (Width == 2
                ? convertUTF16ToUTF8String(
                      std::vector<UTF16>(Units.begin(), Units.end()), Text)
                : convertWideToUTF8({Units.begin(), Units.end()}, Text));
  }
};

constexpr WideEncoding WideEncodings[] = {
    {4, false}, {4, true}, {2, false}, {2, true}};

Error notUtf8At(StringRef Path, StringRef Text, size_t At) {
  return failure(Path + ":" + Twine(Text.take_front(At).count('\n') + 1) +
                 ": " + NotUtf8);
}

Expected<std::string> readWithStrayBytes(StringRef Path) {
  auto File = MemoryBuffer::getFile(Path);
  if (!File)
    return createFileError(Path, File.getError());
  StringRef Rest = (*File)->getBuffer();
  std::string Decoded;
  for (WideEncoding Wide : WideEncodings)
    if (Wide.starts(Rest)) {
      if (!Wide.decode(Rest, Decoded))
        return failure(Path + ": not valid UTF-" + Twine(8 * Wide.Width) +
                       "; save it as UTF-8");
      Rest = Decoded;
      break;
    }
  // A tool that knows nothing of a mark may put another before it.
  while (Rest.consume_front("\xef\xbb\xbf"))
    continue;
  // DOS's end of file.
  Rest.consume_back("\x1a");
  if (size_t Zero = Rest.find('\0'); Zero != StringRef::npos)
    return notUtf8At(Path, Rest, Zero);

  std::string Text;
  while (!Rest.empty()) {
    const UTF8 *Start = Rest.bytes_begin();
    bool IsStray = !isLegalUTF8Sequence(Start, Rest.bytes_end());
    StringRef Next = Rest.take_front(IsStray ? 1 : getNumBytesForUTF8(*Start));
    if (IsStray)
      Text += StrayMark.str() + toHex(Next);
    else if (!startsWith(Rest, "\r\n"))
      Text += Next == "\r" ? "\n" : Next;
    Rest = Rest.drop_front(Next.size());
  }
  return Text;
}

/// \p Before is a line up to some point.
bool endsInComment(StringRef Before) {
  size_t Sign = Before.find('#');
  StringRef Code = Before.take_front(Sign);
  return Sign != StringRef::npos && (Code.empty() || isSpace(Code.back())) &&
         Code.count('"') % 2 == 0 && Code.count('\'') % 2 == 0;
}

Expected<json::Value> parsedJson(StringRef Path, Expected<std::string> Text) {
  if (!Text)
    return Text.takeError();
  Expected<json::Value> Parsed = json::parse(*Text);
  if (!Parsed)
    return failure(Path + ": not valid JSON: " + toString(Parsed.takeError()));
  return Parsed;
}

} // namespace

Expected<std::string> readTextFile(StringRef Path) {
  Expected<std::string> Read = readWithStrayBytes(Path);
  if (!Read)
    return Read;
  StringRef Text = *Read;
  for (size_t At = Text.find(StrayMark); At != StringRef::npos;
       At = Text.find(StrayMark, At + 1))
    if (!endsInComment(Text.slice(Text.rfind('\n', At) + 1, At)))
      return notUtf8At(Path, Text, At);
  return Read;
}

Expected<std::string> readPrintedText(StringRef Path) {
  auto File = MemoryBuffer::getFileOrSTDIN(Path);
  if (!File)
    return createFileError(Path, File.getError());
  StringRef Bytes = (*File)->getBuffer();
  for (WideEncoding Wide : WideEncodings) {
    // One zero may be a program's own, so a second character has to agree.
    std::string Text;
    if (Wide.starts(Bytes) && Wide.starts(Bytes.substr(Wide.Width)) &&
        Wide.decode(Bytes.drop_back(Bytes.size() % Wide.Width), Text))
      return Text;
  }
  return Bytes.str();
}

Expected<json::Value> readJsonFile(StringRef Path) {
  return parsedJson(Path, readTextFile(Path));
}

Expected<json::Value> readJsonWithStrayBytes(StringRef Path) {
  return parsedJson(Path, readWithStrayBytes(Path));
}

std::string restoreStrayBytes(StringRef Text) {
  std::string Bytes;
  while (!Text.empty()) {
    auto [Before, After] = Text.split(StrayMark);
    std::string Stray;
    Bytes += Before;
    Text = After.substr(tryGetFromHex(After.take_front(2), Stray) ? 2 : 0);
    Bytes += Stray;
  }
  return Bytes;
}

} // namespace heapmend

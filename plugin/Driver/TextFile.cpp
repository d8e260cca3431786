#include "Driver/TextFile.h"
#include "Support/Failure.h"
#include "llvm/Support/ConvertUTF.h"
#include "llvm/Support/MemoryBuffer.h"

using namespace llvm;

namespace heapmend {

Expected<std::string> readTextFile(StringRef Path) {
  ErrorOr<std::unique_ptr<MemoryBuffer>> File = MemoryBuffer::getFile(Path);
  if (!File)
    return createFileError(Path, File.getError());
  StringRef Bytes = (*File)->getBuffer();
  std::string Text = Bytes.str();
  ArrayRef<char> Raw(Bytes.data(), Bytes.size());
  if (hasUTF16ByteOrderMark(Raw)) {
    Text.clear();
    if (!convertUTF16ToUTF8String(Raw, Text))
      return failure(Path + ": not valid UTF-16; save it as UTF-8");
  }
  StringRef Rest = Text;
  Rest.consume_front("\xef\xbb\xbf");
  size_t Bad = Rest.find('\0');
  if (Bad != StringRef::npos || !json::isUTF8(Rest, &Bad))
    return failure(Path + ":" + Twine(Rest.take_front(Bad).count('\n') + 1) +
                   ": not valid UTF-8; save the file as UTF-8");
  std::string Unix;
  for (size_t At = 0; At < Rest.size(); ++At)
    if (Rest.substr(At, 2) != "\r\n")
      Unix += Rest[At] == '\r' ? '\n' : Rest[At];
  return Unix;
}

Expected<json::Value> readJsonFile(StringRef Path) {
  Expected<std::string> Text = readTextFile(Path);
  if (!Text)
    return Text.takeError();
  Expected<json::Value> Parsed = json::parse(*Text);
  if (!Parsed)
    return failure(Path + ": not valid JSON: " + toString(Parsed.takeError()));
  return Parsed;
}

} // namespace heapmend

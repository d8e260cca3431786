#include "Capture/Format.h"
#include "clang/Format/Format.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/SourceMgr.h"

using namespace llvm;

namespace heapmend {

/// Unlike Clang's own search, this prints nothing about a file that it cannot
/// read.
static bool readFormatOptions(StringRef Folder,
                              clang::format::FormatStyle &Into) {
  for (; !Folder.empty(); Folder = sys::path::parent_path(Folder))
    for (StringRef Name : {".clang-format", "_clang-format"}) {
      ErrorOr<std::unique_ptr<MemoryBuffer>> File =
          MemoryBuffer::getFile(Folder + "/" + Name);
      if (!File)
        continue;
      // The options of a later Clang are left out.
      auto Read = [&] {
        return !clang::format::parseConfiguration(
            (*File)->getMemBufferRef(), &Into, true,
            [](const SMDiagnostic &, void *) {});
      };
      return Read() &&
             (!Into.InheritsParentConfig ||
              (readFormatOptions(sys::path::parent_path(Folder), Into) &&
               Read()));
    }
  return false;
}

std::string formatOptionsFor(StringRef Path) {
  clang::format::FormatStyle Options = clang::format::getLLVMStyle();
  return readFormatOptions(sys::path::parent_path(Path), Options) &&
                 !Options.DisableFormat
             ? clang::format::configurationAsText(Options)
             : "";
}

std::vector<std::pair<ByteRange, std::string>>
formatLines(StringRef Options, StringRef Code, ArrayRef<ByteRange> Lines) {
  clang::format::FormatStyle Style = clang::format::getLLVMStyle();
  if (clang::format::parseConfiguration(Options, &Style))
    return {};
  std::vector<clang::tooling::Range> Ranges;
  for (ByteRange One : Lines)
    Ranges.emplace_back(One.Begin, One.End - One.Begin);
  // The lexer does not stop at the end of its buffer, but at a zero there.
  std::string Terminated = Code.str();
  std::vector<std::pair<ByteRange, std::string>> Changes;
  for (const clang::tooling::Replacement &One :
       clang::format::reformat(Style, Terminated, Ranges, "patch.c"))
    Changes.emplace_back(
        ByteRange{One.getOffset(), One.getOffset() + One.getLength()},
        One.getReplacementText().str());
  return Changes;
}

} // namespace heapmend

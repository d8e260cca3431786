#include "Driver/CapturedUnit.h"
#include "Capture/Planning.h"
#include "Capture/Reparse.h"
#include "Support/Crashes.h"
#include "Tree/UnitFile.h"
#include "llvm/Support/Path.h"

using namespace llvm;

namespace heapmend {

CapturedUnit::CapturedUnit(UnitHeader Header)
    : Command(std::move(Header)), IsOtherLanguage(isOtherLanguage(Command)) {
  Command.Files = std::vector<SourceFile>();
  if (IsOtherLanguage)
    Problem = "it is not C";
}

std::string CapturedUnit::parse(const FileOverlay &Overlay) {
  std::string Bytes;
  Contents.reset();
  std::string Crash =
      contained("capture of " + sys::path::filename(Command.Source), [&] {
        Expected<Reparsed> Parsed = reparse(Command, Overlay);
        if (!Parsed) {
          Problem = toString(Parsed.takeError());
          return;
        }
        Problem.clear();
        Bytes = encodeUnit(Parsed->Captured);
        Hash = hashOfContents(Parsed->Captured.Header, Bytes);
        Parsed->Captured.Missed = {};
        Contents = std::make_shared<Unit>(std::move(Parsed->Captured));
      });
  if (!Crash.empty())
    Problem = describeCrash(Crash);
  return Bytes;
}

} // namespace heapmend

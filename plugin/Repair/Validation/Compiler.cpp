#include "Repair/Validation/Compiler.h"
#include "Capture/Reparse.h"
#include "Support/Failure.h"

using namespace llvm;

namespace heapmend {

Compiler::Tally Compiler::warningsOnDisk(UnitId Id, const UnitHeader &Header) {
  {
    std::lock_guard<std::mutex> Guard(Lock);
    if (auto Found = Known.find(Id); Found != Known.end())
      return Found->second;
  }
  Tally Counts;
  if (Expected<Reparsed> Original = reparse(Header))
    for (const Warning &One : Original->Warnings)
      ++Counts[One.Id];
  else
    consumeError(Original.takeError());
  std::lock_guard<std::mutex> Guard(Lock);
  return Known[Id] = std::move(Counts);
}

Expected<Unit> Compiler::capture(UnitId Id, const UnitHeader &Header,
                                 const FileOverlay &Overlay) {
  Expected<Reparsed> Patched = reparse(Header, Overlay);
  if (!Patched)
    return failure("it does not compile: " + toString(Patched.takeError()));
  Tally Allowed =
      Patched->Warnings.empty() ? Tally() : warningsOnDisk(Id, Header);
  for (const Warning &One : Patched->Warnings)
    if (Allowed[One.Id]-- == 0)
      return failure("it draws a new warning: " + One.Message);
  return std::move(Patched->Captured);
}

} // namespace heapmend

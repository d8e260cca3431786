#include "Driver/Caches.h"
#include "Support/Encoding.h"
#include "Support/Hash.h"
#include "Support/Paths.h"
#include "llvm/Support/FileSystem.h"

using namespace llvm;

namespace heapmend {

/// Another build of heapmend may analyse differently, whatever its version.
static uint64_t stampOfProgram() {
  static int Anchor;
  sys::fs::file_status Own;
  std::ignore = sys::fs::status(sys::fs::getMainExecutable("", &Anchor), Own);
  return mixed(Own.getSize(),
               Own.getLastModificationTime().time_since_epoch().count());
}

Caches::Caches(StringRef Store, const Options &Given,
               const Configuration &Settings, Analysis &Analysed) {
  if (!Given.UsesCache || Store.empty())
    return;
  uint64_t Stamp = mixed(stampOfProgram(), Settings.AllocationCanFail);
  Stamp = mixed(Stamp, Settings.ReportsLeaksAtExit,
                hashOfBytes(encode(Settings.Ownership)));
  // The lowering of a call looks into a model's body.
  for (const LinkedUnit &Links : Analysed.program().units())
    if (Links.Role != UnitRole::Code)
      Stamp = mixed(Stamp, Links.Digest);
  Names.emplace(Analysed.program(), Analysed.facts(), Given.Threads);
  InUse.emplace(joinedPath(Store, "analysis.cache"), Stamp);
  Analysed.reuse(*InUse, *Names);

  // These are about the search itself, so it has to take place.
  if (Given.Interactive || Given.Explain || Given.writes(OutputKind::Timings))
    return;
  // A job's record does not name the hints.
  if (Given.hasHints())
    return;
  const SearchOptions &Search = Given.Search;
  RepairFile = joinedPath(Store, "repair.cache");
  RepairStamp = hashOfBytes(encode(
      Stamp, Search.Seed, Search.UsesPriors, Search.Learns, Search.Budget,
      Given.Root, Settings.Directory, Settings.Exclude, Given.TakesSuggestions,
      Settings.Failures, Given.ListsHeldBack, Given.DisabledRules.bits()));
}

void Caches::lendTo(RepairOptions &How, uint64_t LeftAlone) {
  if (RepairFile.empty())
    return;
  How.Kept = &InUse.emplace(RepairFile, mixed(RepairStamp, LeftAlone));
  How.Names = &*Names;
}

void Caches::save() {
  if (InUse)
    InUse->save();
  InUse.reset();
}

} // namespace heapmend

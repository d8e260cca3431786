// The results that a run keeps in a store for the next.

#ifndef HEAPMEND_DRIVER_CACHES_H
#define HEAPMEND_DRIVER_CACHES_H

#include "Driver/Configuration.h"
#include "Driver/Options.h"
#include "Repair/Scheduling/Repairer.h"
#include "Support/Cache.h"

namespace heapmend {

/// Does nothing under --no-cache, or with no store.
class Caches {
public:
  /// \pre \p Analysed has not run; it will use what is kept.
  Caches(llvm::StringRef Store, const Options &Given,
         const Configuration &Settings, Analysis &Analysed);

  /// \p LeftAlone is a hash of the files that no patch may touch, beside those
  /// that the options and the configuration name.
  void lendTo(RepairOptions &How, uint64_t LeftAlone);
  /// Writes and closes those that are in use.
  void save();

private:
  std::string RepairFile; ///< Empty if repairs are not to be kept.
  uint64_t RepairStamp = 0;
  std::optional<Fingerprints> Names;
  std::optional<Cache> InUse;
};

} // namespace heapmend

#endif

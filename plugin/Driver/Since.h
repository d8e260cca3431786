// --since: the bugs of an earlier commit. Its files are laid over the working
// tree in memory, and parsed with today's commands.

#ifndef HEAPMEND_DRIVER_SINCE_H
#define HEAPMEND_DRIVER_SINCE_H

#include "Driver/Baseline.h"
#include "Driver/Loader.h"

namespace heapmend {

class EarlierCommit {
public:
  static llvm::Expected<EarlierCommit> find(const Options &Given);

  /// \p Today are the units of the working tree.
  llvm::Expected<Baseline> analyse(const Project &Found, const Captures &Today,
                                   llvm::StringRef Library) const;

private:
  std::string Repository;
  std::string Commit;
};

} // namespace heapmend

#endif

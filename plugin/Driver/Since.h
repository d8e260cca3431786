// --since: the bugs of an earlier commit. Its files are laid over the working
// tree in memory, and parsed with today's commands.

#ifndef HEAPMEND_DRIVER_SINCE_H
#define HEAPMEND_DRIVER_SINCE_H

#include "Driver/Baseline.h"
#include "Driver/Git.h"
#include "Driver/Loader.h"

namespace heapmend {

class EarlierCommit {
public:
  static llvm::Expected<EarlierCommit> find(const Options &Given);

  /// Asks git what has changed. Adds to \p Today, the units of the working
  /// tree, the new sources that it lacks.
  llvm::Error compare(const Project &Found, const Sources &Texts,
                      Captures &Today);

  /// \pre \p Today has been compared.
  llvm::Expected<Baseline> analyse(const Project &Found, const Captures &Today,
                                   llvm::StringRef Library) const;

private:
  std::string Repository;
  std::string Commit;
  TreeChange Change;
  /// By generated file that git does not hold: a source of it that has changed.
  std::map<std::string, std::string> Regenerated;
};

} // namespace heapmend

#endif

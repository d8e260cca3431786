// The bugs and gaps that a project already knows of.

#ifndef HEAPMEND_DRIVER_BASELINE_H
#define HEAPMEND_DRIVER_BASELINE_H

#include "Report/Report.h"
#include "llvm/Support/Error.h"

namespace heapmend {

class Baseline {
public:
  /// Any but the id may be empty.
  struct Entry {
    std::string Id;
    std::string Kind;
    std::string File;
    std::string Function;
    std::string Message;
    bool IsHeldBack = false;
  };

  struct Matching {
    std::vector<bool> IsKnown; ///< By bug.
    std::vector<Entry> Unused; ///< By any shown bug; none is held back.
  };

  Baseline() = default;
  /// A baseline of all that a run has found, before any filter.
  explicit Baseline(const Report &Results);
  /// From a baseline, or from any JSON report.
  static llvm::Expected<Baseline> read(llvm::StringRef Path);

  /// An entry stands for one bug: the one with its id, else one that is
  /// described in the same words. If \p HasMoved says so of the entry, that may
  /// be in another file. The entry of a held-back finding stands for no shown
  /// bug.
  Matching match(const Report &Results,
                 llvm::function_ref<bool(const Entry &)> HasMoved = {}) const;
  bool accepts(const Gap &One, llvm::StringRef Top) const;

private:
  struct KnownGap {
    std::string File;
    std::string Function;
    /// Of the text that was not analysed. If it is set, a gap in other text is
    /// not accepted.
    std::optional<uint64_t> Digest;
  };

  std::map<std::string, Entry> ById;
  std::vector<KnownGap> Gaps;
};

} // namespace heapmend

#endif

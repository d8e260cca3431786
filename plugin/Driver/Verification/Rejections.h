// The edits that runs have rejected, which the next repair has to pass over.

#ifndef HEAPMEND_DRIVER_VERIFICATION_REJECTIONS_H
#define HEAPMEND_DRIVER_VERIFICATION_REJECTIONS_H

#include "Repair/Validation/RepairOptions.h"
#include "Report/Report.h"
#include <set>

namespace heapmend {

/// Equal for one edit of the sources, whichever bug it is found for and
/// whichever patches come before it.
uint64_t keyOfEdit(const Sources &Texts, const FileOverlay &Before,
                   const FileOverlay &After);

class Rejections {
public:
  /// \p Cause is the finding that is still there with the edit, or NoId if the
  /// edit does harm.
  void add(uint64_t Key, DroppedEdit Edit, size_t Cause = NoId);
  /// Allows again what was rejected for that finding. Returns whether anything
  /// was.
  bool withdraw(size_t Cause);
  /// Rejects all other edits from now on.
  void keepOnly(std::set<uint64_t> Keys) { Kept = std::move(Keys); }

  bool has(size_t Cause) const;
  bool hasHadOneFor(const std::string &Site) const { return Sites.count(Site); }
  bool isClosed() const { return Kept.has_value(); }
  std::vector<DroppedEdit> dropped() const;

  /// \p Bugs are those that are to be repaired.
  void imposeOn(RepairOptions &How, llvm::ArrayRef<ReportedBug> Bugs) const;

private:
  struct Entry {
    uint64_t Key;
    DroppedEdit Edit;
    size_t Cause;
  };

  std::vector<Entry> Entries;
  std::set<std::string> Sites;
  std::optional<std::set<uint64_t>> Kept;
};

} // namespace heapmend

#endif

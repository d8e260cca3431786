// The answers of a review, for when the repair runs again: the user is asked
// only about edits that are new.

#ifndef HEAPMEND_DRIVER_VERIFICATION_REMEMBEREDREVIEW_H
#define HEAPMEND_DRIVER_VERIFICATION_REMEMBEREDREVIEW_H

#include "Repair/Validation/RepairOptions.h"
#include <set>

namespace heapmend {

class RememberedReview {
public:
  /// Goes between one repair and its reviewer, if it has one.
  void intercept(RepairOptions &How);

private:
  std::optional<Choice> recall(size_t Bug,
                               llvm::ArrayRef<ValidatedPatch> Edits) const;

  /// By bug, the edits that were taken, in order, and those that were skipped.
  std::map<size_t, std::vector<std::string>> Taken;
  std::map<size_t, std::set<std::string>> Skipped;
  /// The bugs with a taken edit that this repair has yet to come to.
  std::set<size_t> Awaited;
  bool HasQuit = false;
};

} // namespace heapmend

#endif

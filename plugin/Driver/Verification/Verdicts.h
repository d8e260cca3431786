// What the runs say of each fix, and of each finding that the user has given.

#ifndef HEAPMEND_DRIVER_VERIFICATION_VERDICTS_H
#define HEAPMEND_DRIVER_VERIFICATION_VERDICTS_H

#include "Driver/Verification/RunComparison.h"
#include "Report/Report.h"

namespace heapmend {

/// The place in the series of the fix that covers the site with this id.
/// \pre The sites are not yet folded into causes.
std::optional<size_t> fixForSite(const Report &Results, llvm::StringRef Site);

class RunVerdicts {
public:
  /// \p Shown are the findings of the run without patches. \p Patched had the
  /// whole series, and \p Unpatched is a second run without it.
  RunVerdicts(const Report &Results, llvm::ArrayRef<Hint> Shown,
              const RunComparison &Patched, const RunComparison &Unpatched)
      : Results(Results), Shown(Shown), Patched(Patched), Unpatched(Unpatched) {
  }

  /// Nothing if it has no fix.
  std::optional<RunVerdict> ofSite(const ReportedBug &Site) const;
  FindingFate ofFinding(const AnsweredHint &Given) const;
  /// Whether the site has a fix, and the command has read it.
  bool isTested(llvm::StringRef Site) const;

private:
  std::vector<size_t> matchesOf(const AnsweredHint &Given,
                                llvm::ArrayRef<Hint> Seen) const;
  std::vector<size_t> matchesOf(const ReportedBug &Site,
                                llvm::ArrayRef<Hint> Seen) const;
  template <class Subject> FindingFate fateOf(const Subject &Own) const;

  const Report &Results;
  llvm::ArrayRef<Hint> Shown;
  const RunComparison &Patched;
  const RunComparison &Unpatched;
};

} // namespace heapmend

#endif

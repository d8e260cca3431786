// The bugs that the user already has, from --from and --at.

#ifndef HEAPMEND_DRIVER_HINTS_H
#define HEAPMEND_DRIVER_HINTS_H

#include "Driver/Study.h"
#include "Triage/Hints/Placement.h"
#include "Triage/Triage.h"

namespace heapmend {

class GivenHints {
public:
  /// Reads the logs, so that a mistake in one shows before the analysis.
  static llvm::Expected<GivenHints> read(const Options &Given);

  /// It is an error if the logs have findings, and none is in the project.
  /// \pre \p Now is linked.
  llvm::Error place(const Study &Now, const Sources &Texts,
                    const Report &Results);
  /// \pre \p Now is analysed.
  VouchedBugs match(Study &Now, const Sources &Texts) const;
  /// Adds the answers. \pre \p Results has all the bugs that were matched.
  void answer(const Study &Now, const Sources &Texts, Report &Results) const;

private:
  explicit GivenHints(const Options &Given) : Given(Given) {}

  const Options &Given;
  std::vector<SourceLine> Pointed;
  std::vector<Hint> Hints;
  std::vector<PlacedHint> Placed;
};

} // namespace heapmend

#endif

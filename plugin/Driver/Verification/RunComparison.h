// Judges a run with patches by the run without them: by how it ends, and by the
// findings in its output.

#ifndef HEAPMEND_DRIVER_VERIFICATION_RUNCOMPARISON_H
#define HEAPMEND_DRIVER_VERIFICATION_RUNCOMPARISON_H

#include "Driver/Verification/ShellSession.h"
#include "Tree/Sources.h"
#include "Triage/Hints/Hint.h"

namespace heapmend {

struct RunComparison {
  enum class Result : uint8_t {
    NoWorse,
    Worse,
    /// Both fail, and nothing shows that this one got as far as the other.
    Unclear
  };

  Result Is = Result::NoWorse;
  int Status = 0;
  std::string Reason; ///< Unless it is no worse.
  std::string Output; ///< The lines that bear on that.
  /// By finding of the run without patches: whether this one has it too.
  std::vector<bool> Repeats;
  /// Known bugs that the run without patches ended too early to show.
  std::vector<Hint> Uncovered;
  bool IsCut = false; ///< A finding may be in what is missing of the output.
  std::vector<std::string> Unread; ///< As in CommandRun.

  bool isWorse() const { return Is == Result::Worse; }
};

/// The run without patches.
class ControlRun {
public:
  /// Fails if nothing could be learnt from a comparison with \p Ran.
  static llvm::Expected<ControlRun> of(const CommandRun &Ran, unsigned Seconds);

  int status() const { return Status; }
  llvm::ArrayRef<Hint> findings() const { return Findings; }

  /// What a run gives that is just like this one.
  RunComparison unchanged() const;
  /// \p Ran had the overlay of \p Texts. \p IsKnown tells whether a finding is
  /// of a bug that the unpatched sources are known to have.
  RunComparison compare(const CommandRun &Ran, const Sources &Texts,
                        llvm::function_ref<bool(const Hint &)> IsKnown) const;

private:
  int Status = 0;
  unsigned Seconds = 0;
  std::vector<Hint> Findings;
  bool HasBuildError = false;
  size_t Deaths = 0; ///< The lines that tell of an abort or a crash.
};

} // namespace heapmend

#endif

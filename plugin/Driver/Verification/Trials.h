// Runs the command with parts of a series of fixes, and finds by halving the
// fix that breaks it.

#ifndef HEAPMEND_DRIVER_VERIFICATION_TRIALS_H
#define HEAPMEND_DRIVER_VERIFICATION_TRIALS_H

#include "Driver/Verification/RunComparison.h"
#include "Driver/Verification/SourceJournal.h"
#include "Driver/Verification/VerifyOptions.h"
#include "Report/Report.h"

namespace heapmend {

/// Lays \p Changes over \p Overlay, which is one of \p Texts.
void addToOverlay(FileOverlay &Overlay, const FileEdits &Changes,
                  const Sources &Texts);
FileOverlay overlayOfFixes(llvm::ArrayRef<SiteFix> Fixes, const Sources &Texts);

/// The fix with which the command gets worse.
struct BreakingFix {
  size_t Index = 0;
  std::string Reason;
  std::string Output;
};

class Trials {
public:
  /// The series is that of \p Results at the time of each call.
  Trials(const VerifyOptions &Given, SourceJournal &Journal,
         const Sources &Texts, const Report &Results)
      : Given(Given), Journal(Journal), Texts(Texts), Results(Results) {}

  /// The run without patches, which comes first.
  llvm::Error runControl();
  const ControlRun &control() const { return Control; }

  /// With the first \p Count fixes. An earlier run with those serves.
  llvm::Expected<RunComparison> runFirst(size_t Count);
  llvm::Expected<RunComparison> runFirstAgain(size_t Count);

  /// Fails if the command does not give the same result twice. \p IsSuspect
  /// tells which sites' fixes to try first.
  /// \pre The command is worse with the whole series.
  llvm::Expected<BreakingFix>
  findBreakingFix(llvm::function_ref<bool(const std::string &)> IsSuspect);

  unsigned count() const { return Runs; }
  /// That of the run which showed the command to be flaky, if one did.
  const std::string &flakyOutput() const { return FlakyOutput; }

private:
  llvm::Expected<CommandRun> execute(const Sources &Patched,
                                     const llvm::Twine &What);
  llvm::Expected<RunComparison> runWith(FileOverlay Overlay,
                                        const llvm::Twine &What);
  std::vector<uint64_t> keysOfPrefixes() const;
  llvm::Error checkRepeats(size_t Count, bool WasWorse);
  llvm::Expected<std::optional<size_t>> findPartner(size_t Culprit);

  const VerifyOptions &Given;
  SourceJournal &Journal;
  const Sources &Texts;
  const Report &Results;
  ControlRun Control;
  std::map<uint64_t, RunComparison> Known; ///< By the key of a prefix.
  std::string FlakyOutput;
  unsigned Runs = 0;
};

} // namespace heapmend

#endif

// Which of the bugs that were found the user has asked about.

#ifndef HEAPMEND_DRIVER_SELECTION_H
#define HEAPMEND_DRIVER_SELECTION_H

#include "Driver/Baseline.h"
#include "Driver/Configuration.h"
#include "Driver/InferReport.h"
#include "Driver/Options.h"
#include "Driver/Provenance.h"
#include "Pulse/Checkers/Bug.h"

namespace heapmend {

class Selection {
public:
  /// Reads the baseline and Infer's report, so that a mistake in either shows
  /// before the analysis.
  static llvm::Expected<Selection> prepare(const Options &Given,
                                           const Configuration &Settings);

  /// A path or a function that is not in the program is an error: a misspelt
  /// filter would let every check pass.
  llvm::Error resolveFilters(const Program &Linked,
                             llvm::ArrayRef<ProcedureId> Shown,
                             Provenance &Origins);

  /// Whether --path and --function let its bugs pass.
  bool isAskedAbout(const std::string &Path, llvm::StringRef Function) const;

  /// Takes the bugs that the commit of --since has too.
  void setEarlier(Baseline Found) { Earlier = std::move(Found); }

  /// Removes the bugs that were not asked about from the report, and from \p
  /// Bugs, which is in its order. Returns the bugs that a new baseline should
  /// hold.
  std::vector<ReportedBug> apply(const Program &Linked,
                                 llvm::ArrayRef<ProcedureId> Shown,
                                 const Sources &Texts, std::vector<Bug> &Bugs,
                                 Report &Results) const;

  /// Marks the gaps that the user has accepted, or has not asked about.
  void acceptGaps(Report &Results) const;

private:
  Selection(const Options &Given, const Configuration &Settings)
      : Given(Given), Settings(Settings) {}

  bool isBelow(const std::string &Path, llvm::StringRef Pattern) const;
  /// The file, or one that it is generated from.
  bool matchesFile(const std::string &Path, llvm::StringRef Pattern) const;
  bool passesFilters(const ReportedBug &Bug) const;

  const Options &Given;
  const Configuration &Settings;
  bool SkipsFailedAllocations = false;
  /// Under --path, what each analysed file is generated from.
  std::map<std::string, std::vector<std::string>> SourcesByFile;
  Baseline Known;
  Baseline Earlier;
  std::vector<InferBug> OfInfer;
};

} // namespace heapmend

#endif

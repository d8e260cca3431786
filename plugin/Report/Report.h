// The results of a run, in the user's terms: paths, lines and words.

#ifndef HEAPMEND_REPORT_REPORT_H
#define HEAPMEND_REPORT_REPORT_H

#include "Repair/Statistics.h"
#include "Tree/Sources.h"

namespace llvm {
class raw_ostream;
} // namespace llvm

namespace heapmend {

struct Location {
  std::string File; ///< Relative to the root.
  LineColumn Position;
  std::string LineText;
};

struct TraceStep {
  Location Where;
  std::string Function;
  std::string Message;
  unsigned Depth = 0; ///< Calls below the bug's function.
};

struct ReportedPatch {
  std::string Diff;
  std::string Effect;
  size_t ClassSize = 0;
};

struct ReportedBug {
  std::string Id;
  std::string Kind;
  std::string Function;
  std::string Message;
  Location Where;
  std::vector<TraceStep> Trace;
  std::vector<ReportedPatch> Patches; ///< Best first.
  /// The bug whose patch also fixes this one, and is repeated here.
  std::string FixedWith;
  std::string Unrepaired;
};

/// A function or a unit that was not analysed in full.
struct Gap {
  enum class Form : uint8_t { Approximated, Truncated, Skipped, UnitLeftOut };

  Form Kind = Form::Approximated;
  std::string File;
  std::string Function;
  std::string Reason;
};

struct Report {
  bool HasRepairs = false;
  bool WasApplied = false;
  std::vector<ReportedBug> Bugs;
  std::vector<Gap> Gaps;
  size_t Units = 0;
  size_t Functions = 0;
  SearchStatistics Search;

  size_t count(Gap::Form Kind) const {
    return llvm::count_if(Gaps,
                          [&](const Gap &One) { return One.Kind == Kind; });
  }
};

/// docs/formats.md describes the result.
void writeJson(llvm::raw_ostream &Out, const Report &Results);

/// As a compiler would. \p Verbose lists the gaps and the alternative patches.
void writeDiagnostics(llvm::raw_ostream &Out, const Report &Results,
                      bool Verbose);
void writeSummaryLine(llvm::raw_ostream &Out, const Report &Results,
                      bool Verbose);

} // namespace heapmend

#endif

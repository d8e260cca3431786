// The results of a run, in the user's terms: paths, lines and words.

#ifndef HEAPMEND_REPORT_REPORT_H
#define HEAPMEND_REPORT_REPORT_H

#include "Repair/Validation/RepairResult.h"
#include "Tree/Sources.h"

namespace heapmend {

struct Location {
  std::string File; ///< Relative to the root.
  std::string Path; ///< Real.
  uint32_t Offset = 0;
  LineColumn Position;
  std::string LineText;
};

struct TraceStep {
  Location Where;
  std::string Function;
  std::string Message;
  unsigned Depth = 0; ///< Calls below the bug's function.
};

/// What every format says of a bug that does.
constexpr const char *FailedAllocationNote = "needs a failed allocation";

/// One place where a bug shows, such as one of the exits that lose a block.
struct BugPlace {
  std::string Id;
  Location Where;
  std::string Message;
  bool NeedsFailedAllocation = false;
  std::string Unrepaired; ///< Empty if it has a patch, or none was sought.

  /// As one of a report's other sites.
  std::string describe() const {
    return std::string("it is lost here too") +
           (NeedsFailedAllocation ? ", which " : "") +
           (NeedsFailedAllocation ? FailedAllocationNote : "") + " (" + Id +
           ")";
  }
};

struct ReportedBug {
  std::string Id;
  std::string Kind;
  std::string Function;
  std::string Message;
  Location Where;
  /// In the same file: the allocation, the release, or the making of the null.
  uint32_t OriginLine = 0;
  bool NeedsFailedAllocation = false;
  std::vector<TraceStep> Trace;
  /// Its own first, then the others with its cause; see Report/Causes.h.
  std::vector<BugPlace> Sites;
  /// If another bug's patch fixes this one too, it is repeated here.
  RepairResult Repair;

  llvm::ArrayRef<BugPlace> otherSites() const {
    return llvm::ArrayRef<BugPlace>(Sites).drop_front(!Sites.empty());
  }
};

/// A function or a unit that was not analysed in full.
struct Gap {
  enum class Form : uint8_t { Approximated, Truncated, Skipped, UnitLeftOut };

  Form Kind = Form::Approximated;
  std::string File;
  std::string Function;
  std::string Reason;

  std::string describe() const {
    static const char *const Verbs[] = {"approximated", "truncated", "skipped",
                                        "left out"};
    return File + ": " + Verbs[static_cast<unsigned>(Kind)] +
           (Function.empty() ? "" : " '" + Function + "'") + ": " + Reason;
  }
};

/// An entry of Infer's report, and what became of it.
struct InferEntry {
  std::string Type;
  std::string File;
  std::string Procedure;
  std::string Hash;
  int64_t Line = 0;
  std::vector<std::string> Ids; ///< Of the bugs that confirm it.
  std::string Unconfirmed;      ///< The reason, if there is none.
};

struct Report {
  std::string Root;
  bool HasRepairs = false;
  bool WasApplied = false;
  std::vector<ReportedBug> Bugs;
  std::vector<Gap> Gaps;
  std::optional<std::vector<InferEntry>> Infer;
  size_t Units = 0;
  size_t Functions = 0;
  // Bugs that were found, and are not among Bugs.
  size_t Ignored = 0;
  size_t InBaseline = 0;
  size_t Filtered = 0;

  size_t count(Gap::Form Kind) const {
    return llvm::count_if(Gaps,
                          [&](const Gap &One) { return One.Kind == Kind; });
  }
  size_t patched() const {
    return llvm::count_if(Bugs, [](const ReportedBug &Bug) {
      return !Bug.Repair.Patches.empty();
    });
  }
};

} // namespace heapmend

#endif

// What the runs of `repair --verify` have shown, and its words in each format.

#ifndef HEAPMEND_REPORT_VERIFICATION_H
#define HEAPMEND_REPORT_VERIFICATION_H

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/StringRef.h"
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace llvm {
class raw_ostream;
namespace json {
class Object;
} // namespace json
} // namespace llvm

namespace heapmend {

struct Report;
struct ReportedBug;

/// What the command says of an edit that was taken.
enum class RunVerdict : uint8_t {
  NoWorse,    ///< It fails with the edits as it does without.
  Passed,     ///< It succeeds with the edits, and never showed this bug.
  Confirmed,  ///< It shows the bug without the edits, and not with them.
  BugRemains, ///< It shows the bug with the edits too.
  Untested,   ///< It did not read the edit, or the runs were inconclusive.
};

/// What the command says of a finding that the user has given.
enum class FindingFate : uint8_t {
  Gone,
  StillThere,
  NotShown, ///< Not even without the edits, so nothing can be confirmed.
  Unknown,  ///< It does not come in every run, or the runs were inconclusive.
};

/// An edit that was validated, and that a run then rejected.
struct DroppedEdit {
  std::string Site; ///< Its id.
  std::string Effect;
  std::string Diff;
  std::string Reason;
  std::string Output; ///< Whole lines of printable UTF-8.
};

struct Verification {
  std::string Command;
  unsigned Runs = 0;
  int StatusWithout = 0;
  std::optional<int> StatusWith; ///< With all the edits that were taken.
  /// Why the runs say nothing of the edits; empty if they do.
  std::string Inconclusive;
  std::string Output; ///< That bears on it, as in DroppedEdit.
  /// By the id of each site for which an edit was taken.
  std::map<std::string, RunVerdict> Verdicts;
  std::vector<DroppedEdit> Dropped;

  /// Of the edits of these sites together; nothing if none has one.
  std::optional<RunVerdict> verdictOn(llvm::ArrayRef<std::string> Sites) const;
};

// Each of these gives or writes nothing for a run without --verify.

/// As in reports: `no-worse`.
const char *nameOf(RunVerdict Verdict);
const char *nameOf(FindingFate Fate);
/// To follow a finding's answer.
std::string fateInWords(std::optional<FindingFate> Fate);
std::optional<RunVerdict> verdictOn(const Report &Results,
                                    const ReportedBug &Bug);
/// Such as "confirmed by a run: `make test` shows…", with no full stop.
std::string verdictInWords(const Report &Results,
                           std::optional<RunVerdict> Verdict);
/// For a format that has one text for all that is said of a bug.
std::string verificationRemark(const Report &Results, const ReportedBug &Bug);
std::vector<const DroppedEdit *> droppedEditsOf(const Report &Results,
                                                const ReportedBug &Bug);
/// The counts of the verdicts, or why there are none.
std::string verificationInWords(const Report &Results);

/// For JSON and SARIF. Nothing unless an edit was taken or dropped.
std::optional<llvm::json::Object> verificationAsJson(const Report &Results,
                                                     const ReportedBug &Bug);
std::optional<llvm::json::Object> verificationAsJson(const Report &Results);

/// For the terminal: the dropped edits with their output, and the counts.
void writeVerificationSummary(llvm::raw_ostream &Out, const Report &Results);
/// For the bug's page.
void writeVerificationMarkup(llvm::raw_ostream &Out, const Report &Results,
                             const ReportedBug &Bug);

} // namespace heapmend

#endif

// The results of a run, in the user's terms: paths, lines and words.

#ifndef HEAPMEND_REPORT_REPORT_H
#define HEAPMEND_REPORT_REPORT_H

#include "Assumptions/FindingRules.h"
#include "Repair/Validation/RepairResult.h"
#include "Report/Verification.h"
#include "Support/Words.h"
#include "Tree/Sources.h"
#include "Triage/Hints/Hint.h"
#include <set>

namespace heapmend {

struct Location {
  std::string File; ///< Relative to the root.
  std::string Path; ///< Absolute, with symbolic links resolved.
  uint32_t Offset = 0;
  LineColumn Position;
  std::string LineText;
  /// The place in another file that a `#line` directive gives it, if any.
  std::shared_ptr<const Location> Presumed = nullptr;

  /// Where a reader should look.
  const Location &shown() const { return Presumed ? *Presumed : *this; }
};

/// What a file is that is not the project's own.
struct ForeignFile {
  /// `generated`, `fetched`, `submodule`, `nested-repository` or `ignored`.
  std::string Kind;
  std::string Description; ///< Such as `parse.c is generated from parse.y`.
};

struct TraceStep {
  Location Where;
  std::string Function;
  std::string Message;
  unsigned Depth = 0; ///< Calls below the bug's function.
};

/// What every format says of a bug that needs a failed allocation.
constexpr const char *FailedAllocationNote = "needs a failed allocation";

/// A rule that holds a finding back, and where it applied.
struct HoldingRule {
  FindingRule Rule{};
  Location Where;

  /// For a format that has one text for all that is said of a finding.
  std::string describe() const {
    FindingRuleText Text = textOf(Rule);
    return ("Held back by " + Text.Name + " at " + Where.shown().File + ":" +
            llvm::Twine(Where.shown().Position.Line) + ": " + Text.Reason +
            " " + Text.Remedy)
        .str();
  }
};

/// The edits that rest on guesses, for a site with no patch.
struct SiteSuggestions {
  enum class Fate : uint8_t {
    Offered,
    Taken,   ///< The first is in the series.
    Withheld ///< They edit a foreign file, so they are only ever shown.
  };

  std::vector<ValidatedPatch> Edits; ///< Best first.
  Fate Became = Fate::Offered;
  /// The id of another site that has the first as its own; or empty.
  std::string SharedWith;

  bool are(Fate Wanted) const { return !Edits.empty() && Became == Wanted; }
  bool areOffered() const { return are(Fate::Offered); }
  bool isOneTaken() const { return are(Fate::Taken); }
  bool areWithheld() const { return are(Fate::Withheld); }
  bool areAvailable() const { return areOffered() || isOneTaken(); }
};

/// One place where a bug shows, such as one of the exits that lose a block.
struct BugPlace {
  std::string Id;
  Location Where;
  std::string Message;
  bool NeedsFailedAllocation = false;
  std::string Unrepaired; ///< Empty if an edit was taken, or none sought.
  SiteSuggestions Suggested;

  /// Its text in a report's list of other sites.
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
  uint32_t EndOffset = 0; ///< The end of the code that starts at Where.
  /// The file from the top of the project, as the id and a baseline have it.
  std::string ProjectFile;
  /// The id that the file's path from the root would give.
  std::string IdFromRoot;
  bool NeedsFailedAllocation = false;
  std::vector<TraceStep> Trace;
  /// Empty for a bug that is shown. All its sites have the same rules.
  std::vector<HoldingRule> HeldBack;
  /// The hints that tell of it, by their indices, and their tools.
  std::set<size_t> Hints;
  std::vector<std::string> FoundBy;
  /// The rules that would hold it back, but for those hints.
  RuleSet Lifted;
  /// Only a hint says that there is such a block, or a later use of a field.
  bool IsPresumed = false;
  bool IsPointedAt = false; ///< A hint of a person's tells of it.
  /// Its own first, then the others with its cause; see Report/Causes.h.
  std::vector<BugPlace> Sites;
  /// If another bug's patch fixes this one too, it is repeated here. Once the
  /// report has its sites, they hold the suggestions and this has none.
  RepairResult Repair;
  std::optional<ForeignFile> Foreign; ///< Of the file of Where.
  /// The patches that a foreign file could have. They are only ever shown.
  RepairResult Withheld;

  bool isHeldBack() const { return !HeldBack.empty(); }
  RuleSet holdingRules() const {
    RuleSet Rules;
    for (const HoldingRule &One : HeldBack)
      Rules |= One.Rule;
    return Rules;
  }
  const ValidatedPatch *withheldPatch() const {
    return Withheld.Patches.empty() ? nullptr : &Withheld.Patches.front();
  }
  /// \p Question is one of SiteSuggestions.
  bool hasSuggestions(bool (SiteSuggestions::*Question)()
                          const = &SiteSuggestions::areAvailable) const {
    return llvm::any_of(Sites, [&](const BugPlace &One) {
      return (One.Suggested.*Question)();
    });
  }
  /// Whether a patch or a suggestion was taken for any of its sites.
  bool isRepaired() const {
    return !Repair.Patches.empty() ||
           hasSuggestions(&SiteSuggestions::isOneTaken);
  }
  /// What only its hints speak for; empty if it would be shown without them.
  std::string reliance() const {
    std::string Text = !IsPresumed ? ""
                       : endsWith(Kind, "-leak")
                           ? "that there is such a block"
                           : "that the field is read again";
    for (llvm::StringRef Name : namesOf(Lifted))
      Text += (Text.empty() ? "" : ", and ") + ("against " + Name).str();
    return Text.empty() ? "" : "it takes the hint's word " + Text;
  }
  /// For a format that has one text for all that is said of a bug.
  std::string remarks() const {
    std::string Text =
        (NeedsFailedAllocation ? std::string("; it ") + FailedAllocationNote
                               : "") +
        (Foreign ? "; " + Foreign->Description : "") +
        (reliance().empty() ? "" : "; " + reliance()) +
        (isHeldBack() ? "." : "");
    for (const HoldingRule &One : HeldBack)
      Text += " " + One.describe();
    return Text;
  }
  llvm::ArrayRef<BugPlace> otherSites() const {
    return llvm::ArrayRef<BugPlace>(Sites).drop_front(!Sites.empty());
  }
};

inline size_t countPatched(llvm::ArrayRef<ReportedBug> Bugs) {
  return llvm::count_if(
      Bugs, [](const ReportedBug &Bug) { return !Bug.Repair.Patches.empty(); });
}

/// The bugs for which ReportedBug::hasSuggestions holds.
inline size_t countSuggested(llvm::ArrayRef<ReportedBug> Bugs,
                             bool (SiteSuggestions::*Question)()
                                 const = &SiteSuggestions::areAvailable) {
  return llvm::count_if(Bugs, [&](const ReportedBug &Bug) {
    return Bug.hasSuggestions(Question);
  });
}

/// A function or a unit that was not analysed in full, or a search that failed.
struct Gap {
  enum class Form : uint8_t {
    Approximated,
    Truncated,
    Skipped,
    UnitLeftOut,
    SearchFailed
  };
  enum class Weight : uint8_t {
    /// All of the C was looked at, if not in every detail.
    Harmless,
    /// Some was not, so the run is incomplete.
    Missing,
    /// Some C was not looked at, and the user has accepted that.
    Accepted
  };

  Form Kind = Form::Approximated;
  Weight Matters = Weight::Harmless;
  std::string File; ///< Relative to the root.
  std::string Path; ///< Absolute, with symbolic links resolved.
  std::string Function;
  std::string Reason;
  uint32_t Line = 1;
  uint64_t Digest = 0; ///< Of the text that was not analysed.

  bool isMissing() const { return Matters == Weight::Missing; }
  const char *verb() const {
    static const char *const Verbs[] = {"approximated", "truncated", "skipped",
                                        "left out", "no search for a patch in"};
    return Verbs[static_cast<unsigned>(Kind)];
  }
  std::string describe() const {
    return File + ": " + verb() +
           (Function.empty() ? "" : " '" + Function + "'") + ": " + Reason;
  }
};

/// A patch or a suggestion that was taken for one site.
struct SiteFix {
  std::string Site; ///< Its id.
  std::string Effect;
  FileEdits Changes; ///< Its edits of the texts that the earlier fixes leave.
  /// It may need the earlier fixes of the functions that it changes.
  bool RestsOnEarlier = false;
  std::vector<Assumption> Assumptions;

  bool isSuggestion() const { return !Assumptions.empty(); }
};

/// An entry of Infer's report, and what became of it.
struct InferEntry {
  std::string Type;
  std::string File;
  std::string Procedure;
  std::string Hash;
  int64_t Line = 0;
  std::vector<std::string> Ids; ///< Of the bugs that confirm it.
  std::string Unconfirmed;      ///< Why no bug confirms it, if none does.
};

/// A hint, and what the analysis makes of it; see Report/Answers.h.
struct AnsweredHint {
  Hint Given;
  std::optional<Location> Where; ///< Its innermost frame in the project.
  std::string Function;
  std::vector<std::string> Ids; ///< Of the sites of its bugs.
  /// If it has none: why, and the lines that show it.
  std::string Reason;
  std::vector<TraceStep> Evidence;
  bool IsRefuted = false;
  std::optional<FindingFate> Fate; ///< Under --verify.
};

struct Report {
  std::string Root;
  std::string Top; ///< The top of the project.
  bool HasRepairs = false;
  bool WasApplied = false;
  bool ListsHeldBack = false;
  std::vector<ReportedBug> Bugs; ///< The shown ones, then any held back.
  /// The bugs that a filter, a baseline or a comment hides.
  std::vector<ReportedBug> Hidden;
  std::vector<SiteFix> Series; ///< In the order in which they apply.
  /// By the real path of each patched file, where its functions start; sorted.
  std::map<std::string, std::vector<uint32_t>> FunctionOffsets;
  std::vector<Gap> Gaps;
  std::optional<std::vector<InferEntry>> Infer;
  std::optional<Verification> Verified;
  std::optional<std::vector<AnsweredHint>> Findings;
  size_t Units = 0;
  size_t Functions = 0;
  // Bugs that were found, and are not among Bugs.
  size_t Ignored = 0;
  size_t InBaseline = 0;
  size_t Filtered = 0;
  size_t Preexisting = 0; ///< The commit of --since has them too.

  llvm::ArrayRef<ReportedBug> shown() const {
    return llvm::ArrayRef<ReportedBug>(Bugs).take_until(
        [](const ReportedBug &Bug) { return Bug.isHeldBack(); });
  }
  llvm::ArrayRef<ReportedBug> heldBack() const {
    return llvm::ArrayRef<ReportedBug>(Bugs).drop_front(shown().size());
  }
  size_t count(Gap::Form Kind) const {
    return llvm::count_if(Gaps,
                          [&](const Gap &One) { return One.Kind == Kind; });
  }
  size_t count(Gap::Weight Matters) const {
    return llvm::count_if(
        Gaps, [&](const Gap &One) { return One.Matters == Matters; });
  }
  bool isIncomplete() const { return count(Gap::Weight::Missing) != 0; }
  /// The bug that has the site with this id.
  const ReportedBug &bugOf(llvm::StringRef Site) const {
    return *llvm::find_if(Bugs, [&](const ReportedBug &Bug) {
      return llvm::any_of(Bug.Sites,
                          [&](const BugPlace &One) { return One.Id == Site; });
    });
  }
  const ReportedBug &bugOf(const SiteFix &Fix) const { return bugOf(Fix.Site); }
};

} // namespace heapmend

#endif

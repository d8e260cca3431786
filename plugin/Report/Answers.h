// What became of each hint: the findings of --from, and the places of --at.

#ifndef HEAPMEND_REPORT_ANSWERS_H
#define HEAPMEND_REPORT_ANSWERS_H

#include "Report/Report.h"
#include "llvm/Support/raw_ostream.h"

namespace heapmend {

struct HintAnswer {
  enum class Form : uint8_t {
    Patch,
    Suggestion,
    Bug,         ///< It has neither, or none was sought.
    PossibleBug, ///< Likewise, and neither a run nor the analysis shows it.
    NotABug,
    NotFound,
    Hidden, ///< A filter, a baseline or a comment hides its bug.
    NotInProject,
    OutOfScope,
  };

  Form Kind = Form::NotFound;
  /// The ids of the reports that it is.
  std::vector<std::string> Bugs;
  std::string Reason; ///< Empty for a patch or a suggestion that is whole.

  /// As JSON has it: `not-a-bug`.
  const char *name() const;
};

HintAnswer answerOf(const Report &Results, const AnsweredHint &One);
/// `AddressSanitizer: heap-use-after-free (asan.log:12)`
std::string describeHint(const Hint &Given);
/// The answer in a sentence, for every format.
std::string describeAnswer(const HintAnswer &Given);
/// How many hints have each answer, in a sentence.
std::string tallyOfAnswers(const Report &Results);

/// A line for each hint, with the lines that show it to be no bug.
void writeAnswers(llvm::raw_ostream &Out, const Report &Results, bool Verbose);

} // namespace heapmend

#endif

// Reports for a person at a terminal, in the manner of a compiler.

#ifndef HEAPMEND_REPORT_TERMINAL_H
#define HEAPMEND_REPORT_TERMINAL_H

#include "Report/Report.h"
#include "llvm/Support/raw_ostream.h"

namespace heapmend {

/// A control character in a source must not reach the terminal as a command.
std::string printable(llvm::StringRef Text);

/// One line on standard error, after the program's name.
void tellUser(const llvm::Twine &Message);

/// On a terminal that has them, unless `NO_COLOR` is set.
void chooseColours(llvm::raw_fd_ostream &Out);

/// The warning, its trace and the rules that hold it back; with \p QuotesSteps,
/// each step's line too.
void writeBug(llvm::raw_ostream &Out, const ReportedBug &Bug, bool QuotesSteps);
void writeDiff(llvm::raw_ostream &Out, llvm::StringRef Diff);
/// What has to be confirmed of a suggestion, with the lines that bear on it.
void writeQuestions(llvm::raw_ostream &Out, llvm::ArrayRef<Assumption> Guesses,
                    llvm::StringRef Root, const Sources &Texts);

/// Each bug with its best patch or suggestions; with \p Verbose, the
/// alternatives in full too.
void writeBugs(llvm::raw_ostream &Out, const Report &Results,
               const Sources &Texts, bool Verbose);

/// One line for each bug that has no patch, with the reason.
void writeOutcomes(llvm::raw_ostream &Out, const Report &Results);

/// How to ask for the same bugs again, and what else was asked.
struct Invocation {
  std::string Arguments;     ///< Quoted for a shell, each after a space.
  std::string CompilerFlags; ///< Likewise, from the `--` on.
  bool WroteDiff = false;
  bool WroteCommits = false;
  bool Verbose = false;
  bool WasReviewed = false;
  bool HasFailed = false;
};

/// What was passed over, the counts, and what to run next.
void writeSummary(llvm::raw_ostream &Out, const Report &Results,
                  const Invocation &Asked);

/// One word for a POSIX shell.
std::string shellWord(llvm::StringRef Text);

} // namespace heapmend

#endif

// The files that a run can write; docs/formats.md describes them.

#ifndef HEAPMEND_REPORT_DOCUMENTS_H
#define HEAPMEND_REPORT_DOCUMENTS_H

#include "Report/Report.h"
#include "llvm/Support/Error.h"

namespace heapmend {

/// Of the JSON report, and of a baseline, which is a part of one.
constexpr int JsonFormatVersion = 1;

void writeJson(llvm::raw_ostream &Out, const Report &Results,
               const Sources &Texts);
/// With \p Bugs, and the gaps that are accepted.
void writeBaseline(llvm::raw_ostream &Out, const Report &Results,
                   llvm::ArrayRef<ReportedBug> Bugs);
void writeTimings(llvm::raw_ostream &Out, const Report &Results);
void writeSarif(llvm::raw_ostream &Out, const Report &Results,
                const Sources &Texts);
void writeHtml(llvm::raw_ostream &Out, const Report &Results,
               const Sources &Texts);

/// GitLab's code quality report. Paths start at \p Repository.
void writeCodeQuality(llvm::raw_ostream &Out, const Report &Results,
                      llvm::StringRef Repository);

/// Who signs a series of commits, and the directory that its paths start at.
struct Committer {
  std::string Name;
  std::string Address;
  std::string Repository;
};

/// A mailbox for `git am`, with one commit for each fix.
void writeCommits(llvm::raw_ostream &Out, const Report &Results,
                  const Sources &Texts, const Committer &By);
/// The first line of each commit there. git only recognises the line, and reads
/// nothing from it.
constexpr const char *StartOfCommit =
    "From heapmend Mon Sep 17 00:00:00 2001\n";

/// The overlay of \p Texts, for clang-apply-replacements. Fails for a patch
/// that is not UTF-8.
llvm::Error writeFixes(llvm::raw_ostream &Out, const Report &Results,
                       const Sources &Texts);

/// A source or a path may be in any encoding, and these documents hold Unicode
/// alone.
std::string asUnicode(llvm::StringRef Text);

} // namespace heapmend

#endif

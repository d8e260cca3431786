#include "Driver/Outputs.h"
#include "Driver/Destinations.h"
#include "Driver/Git.h"
#include "Driver/Project.h"
#include "Report/Terminal.h"
#include "Rewrite/Apply.h"
#include "Support/Paths.h"

using namespace llvm;

namespace heapmend {

/// Does nothing unless that output is wanted.
static Error writeDocumentTo(const OutputFiles &To, OutputKind Kind,
                             function_ref<void(raw_ostream &)> Fill) {
  auto Own = To.find(Kind);
  if (Own == To.end())
    return Error::success();
  std::string Contents;
  raw_string_ostream Out(Contents);
  Fill(Out);
  return writeOutput(Kind, Own->second, Contents);
}

static void warnOfUntracked(const Report &Results, const Sources &Texts,
                            const Committer &By) {
  // Commits may be written outside any repository.
  if (auto Tracked = expectedToOptional(trackedBelow(By.Repository)))
    for (const auto &[Path, Text] : Texts.overlay())
      if (!Tracked->count(Path))
        tellUser("`git am` will stop at " + relativePath(Path, Results.Root) +
                 ", which this repository does not track");
}

Error writePatches(const OutputFiles &To, const Report &Results,
                   const Sources &Texts, const Committer &By) {
  if (Error Problem = writeDocumentTo(To, OutputKind::Patch, [&](auto &Out) {
        // `git apply` and `patch` pass over what comes before a diff.
        if (Results.Verified && !Results.Series.empty())
          Out << "# " << printable(verificationInWords(Results)) << "\n";
        Out << diffBetween(Texts, {}, Texts.overlay(), Results.Root);
      }))
    return Problem;
  if (Error Problem = writeDocumentTo(To, OutputKind::Commits, [&](auto &Out) {
        warnOfUntracked(Results, Texts, By);
        writeCommits(Out, Results, Texts, By);
      }))
    return Problem;
  if (!To.count(OutputKind::Fixes))
    return Error::success();
  std::string Fixes;
  raw_string_ostream Out(Fixes);
  if (Error Problem = writeFixes(Out, Results, Texts))
    return Problem;
  return writeOutput(OutputKind::Fixes, To.at(OutputKind::Fixes), Fixes);
}

Error writeReports(const OutputFiles &To, const Report &Results,
                   ArrayRef<ReportedBug> ForBaseline, const Sources &Texts) {
  Error Problems = Error::success();
  auto Write = [&](OutputKind Kind, function_ref<void(raw_ostream &)> Fill) {
    Problems = joinErrors(std::move(Problems), writeDocumentTo(To, Kind, Fill));
  };
  Write(OutputKind::Json, [&](auto &Out) { writeJson(Out, Results, Texts); });
  Write(OutputKind::Sarif, [&](auto &Out) { writeSarif(Out, Results, Texts); });
  Write(OutputKind::CodeQuality, [&](auto &Out) {
    std::string Repository = repositoryAround(Results.Top);
    writeCodeQuality(Out, Results,
                     Repository.empty() ? Results.Top : Repository);
  });
  Write(OutputKind::Html, [&](auto &Out) { writeHtml(Out, Results, Texts); });
  Write(OutputKind::Baseline,
        [&](auto &Out) { writeBaseline(Out, Results, ForBaseline); });
  Write(OutputKind::Timings, [&](auto &Out) { writeTimings(Out, Results); });
  return Problems;
}

} // namespace heapmend

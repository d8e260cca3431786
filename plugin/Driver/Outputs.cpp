#include "Driver/Outputs.h"
#include "Report/Documents.h"
#include "Rewrite/Apply.h"
#include "Tree/Paths.h"
#include "Tree/Writing.h"
#include "llvm/Support/FileSystem.h"

using namespace llvm;

namespace heapmend {

static Error writeOutput(const std::string &Path, StringRef Contents) {
  if (Path != "-" && (sys::fs::is_regular_file(Path) || !sys::fs::exists(Path)))
    return writeAtomically(realPath("", Path), Contents);
  // A pipe or a device cannot be replaced.
  std::error_code Problem;
  outs().flush();
  raw_fd_ostream Out(Path, Problem);
  if (!Problem) {
    Out << Contents;
    Out.flush();
    Problem = Out.error();
    Out.clear_error();
  }
  return Problem ? createFileError(Path, Problem) : Error::success();
}

Error writePatches(const OutputFiles &To, const Report &Results,
                   const Sources &Texts) {
  if (!To.Patch.empty())
    if (Error Problem = writeOutput(
            To.Patch, diffBetween(Texts, {}, Texts.overlay(), Results.Root)))
      return Problem;
  if (To.Fixes.empty())
    return Error::success();
  std::string Fixes;
  raw_string_ostream Out(Fixes);
  if (Error Problem = writeFixes(Out, Results, Texts))
    return Problem;
  return writeOutput(To.Fixes, Fixes);
}

Error writeReports(const OutputFiles &To, const Report &Results,
                   ArrayRef<ReportedBug> ForBaseline, const Sources &Texts) {
  Error Problems = Error::success();
  auto Write = [&](const std::string &Path,
                   function_ref<void(raw_ostream &)> Fill) {
    if (Path.empty())
      return;
    std::string Contents;
    raw_string_ostream Out(Contents);
    Fill(Out);
    Problems = joinErrors(std::move(Problems), writeOutput(Path, Contents));
  };
  Write(To.Json, [&](raw_ostream &Out) { writeJson(Out, Results); });
  Write(To.Sarif, [&](raw_ostream &Out) { writeSarif(Out, Results, Texts); });
  Write(To.Html, [&](raw_ostream &Out) { writeHtml(Out, Results, Texts); });
  Write(To.Baseline,
        [&](raw_ostream &Out) { writeBaseline(Out, ForBaseline); });
  return Problems;
}

} // namespace heapmend

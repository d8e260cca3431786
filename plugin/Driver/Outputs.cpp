#include "Driver/Outputs.h"
#include "Report/Documents.h"
#include "Rewrite/Apply.h"
#include "Support/Paths.h"
#include "Support/Writing.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"

using namespace llvm;

namespace heapmend {

/// A pipe or a device cannot be.
static bool isReplaced(const std::string &Path) {
  return Path != "-" &&
         (sys::fs::is_regular_file(Path) || !sys::fs::exists(Path));
}

static Error writeOutput(const std::string &Path, StringRef Contents) {
  if (isReplaced(Path))
    return writeAtomically(realPath("", Path), Contents);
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

Error checkOutputs(const OutputFiles &To) {
  for (const std::string &Path : To.all()) {
    if (Path.empty() || !isReplaced(Path))
      continue;
    std::string Directory = sys::path::parent_path(realPath("", Path)).str();
    if (std::error_code Problem =
            sys::fs::access(Directory, sys::fs::AccessMode::Write))
      return createFileError(Path, Problem);
  }
  return Error::success();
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
  Write(To.Timings, [&](raw_ostream &Out) { writeTimings(Out, Results); });
  return Problems;
}

} // namespace heapmend

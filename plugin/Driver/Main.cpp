#include "Driver/Findings.h"
#include "Driver/Loader.h"
#include "Rewrite/Apply.h"
#include "Rewrite/Diff.h"
#include "Tree/Store.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/InitLLVM.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/PrettyStackTrace.h"
#include "llvm/Support/Process.h"

using namespace heapmend;
using namespace llvm;

namespace {

enum ExitStatus : uint8_t { Success = 0, BugsFound = 1, Failure = 2 };

/// `lib` beside the `bin` that holds this program, in a build or an install.
std::string libraryDirectory(const char *ProgramName) {
  static int Anchor;
  std::string Program = sys::fs::getMainExecutable(ProgramName, &Anchor);
  return realPath(sys::path::parent_path(Program), "../lib");
}

Expected<Configuration> findConfiguration(const Options &Given) {
  if (!Given.ConfigurationFile.empty())
    return readConfiguration(Given.ConfigurationFile);
  for (const std::string &Directory : {Given.Root, Given.Directory})
    if (std::string Path = Directory + "/.heapmend.yaml"; sys::fs::exists(Path))
      return readConfiguration(relativePath(
          realPath("", Directory) + "/.heapmend.yaml", realPath("", ".")));
  return Configuration();
}

Error writeOutput(const std::string &Path, StringRef Contents) {
  if (Path.empty())
    return Error::success();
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

Expected<ExitStatus> analyse(const Options &Given, StringRef Library) {
  Expected<Configuration> Settings = findConfiguration(Given);
  if (!Settings)
    return Settings.takeError();
  Sources Texts;
  Program Linked;
  Report Results;
  if (Error Problem = loadUnits(Given, Texts, Linked, Results))
    return Problem;
  if (Error Problem = loadModels(Library, *Settings, Linked))
    return Problem;
  Linked.link();
  Analysis Analysed(Linked, Settings->AllocationCanFail);
  Analysed.run(Given.Threads);

  // Standard output is kept for the document that was sent there.
  raw_fd_ostream &Out =
      Given.JsonFile == "-" || Given.PatchFile == "-" ? errs() : outs();
  Out.enable_colors(Out.has_colors() &&
                    StringRef(std::getenv("NO_COLOR")).empty());
  std::vector<ProcedureId> Shown = proceduresToShow(Linked, *Settings);
  dumpProcedures(Out, Analysed, Given, Shown);
  std::vector<Bug> Bugs =
      collectFindings(Analysed, Texts, Given, Shown, Results);

  Error Problem = Error::success();
  if (Given.Action == Options::Command::Repair) {
    RepairOptions How{
        {Given.Seed, Given.Uniform, Given.Explain ? &Out : nullptr},
        Given.Root,
        Given.Threads,
        [&](StringRef Path) { return Settings->excludes(Path); }};
    addRemedies(repairBugs(Linked, Analysed, Texts, Bugs, How, Results.Search),
                Results);
    // The diff comes first, so that it is not lost if a source cannot be
    // written.
    Problem = writeOutput(Given.PatchFile,
                          diffBetween(Texts, {}, Texts.overlay(), Given.Root));
    if (Given.Apply && !Problem) {
      Problem = writeOverlay(Texts);
      Results.WasApplied = !Problem;
    }
  }
  writeDiagnostics(Out, Results, Given.Verbose);
  writeSummaryLine(Out, Results, Given.Verbose);
  std::string Json;
  raw_string_ostream JsonStream(Json);
  writeJson(JsonStream, Results);
  Problem = joinErrors(std::move(Problem), writeOutput(Given.JsonFile, Json));
  if (Problem)
    return Problem;
  return Given.Action == Options::Command::Check && !Bugs.empty() ? BugsFound
                                                                  : Success;
}

Expected<ExitStatus> run(int Count, const char *const *Arguments) {
  Expected<Options> Given = parseCommandLine(Count, Arguments);
  if (!Given)
    return Given.takeError();
  std::string Library = libraryDirectory(Arguments[0]);
  if (Given->Action != Options::Command::Cflags)
    return analyse(*Given, Library);
  std::string Plugin = Library + "/heapmend.so";
  if (!sys::fs::exists(Plugin))
    return failure("the installation is incomplete: there is no " + Plugin);
  outs() << "-fplugin=" << Plugin << "\n";
  return Success;
}

} // namespace

int main(int Count, char **Arguments) {
  InitLLVM Runtime(Count, Arguments);
  setBugReportMsg("heapmend crashed. Please report it with the trace below.\n");
  ExitStatus Status = Failure;
  // On a thread of its own, for the deep stack.
  runInParallel(1, 1, [&](size_t) {
    if (Expected<ExitStatus> Result = run(Count, Arguments))
      Status = *Result;
    else
      handleAllErrors(Result.takeError(), [](const ErrorInfoBase &Problem) {
        errs() << "heapmend: error: " << Problem.message() << "\n";
      });
  });
  return Status;
}

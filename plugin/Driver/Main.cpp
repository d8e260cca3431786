#include "Driver/Commands.h"
#include "Support/Failure.h"
#include "Support/Parallel.h"
#include "Support/Paths.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/InitLLVM.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/PrettyStackTrace.h"
#ifdef HEAPMEND_MIMALLOC
#include <mimalloc.h>
#endif

using namespace heapmend;
using namespace llvm;

namespace {

/// `lib` beside the `bin` that holds this program, in a build or an install.
std::string libraryDirectory(const char *ProgramName) {
  static int Anchor;
  std::string Program = sys::fs::getMainExecutable(ProgramName, &Anchor);
  return realPath(sys::path::parent_path(Program), "../lib");
}

Expected<int> printFlag(StringRef Library) {
  std::string Plugin = joinedPath(Library, "heapmend.so");
  if (!sys::fs::exists(Plugin))
    return failure("the installation is incomplete: there is no " + Plugin);
  outs() << "-fplugin=" << Plugin << "\n";
  return Success;
}

Expected<int> run(ArrayRef<const char *> Arguments) {
  Expected<Options> Given = parseCommandLine(Arguments);
  if (!Given)
    return Given.takeError();
  std::string Library = libraryDirectory(Arguments[0]);
  switch (Given->Action) {
  case Options::Command::Cflags:
    return printFlag(Library);
  case Options::Command::Run:
    return watchBuild(*Given, Library);
  case Options::Command::Capture:
    return captureDatabase(*Given);
  default:
    return analyse(*Given, Library);
  }
}

} // namespace

int main(int Count, const char **Arguments) {
#ifdef HEAPMEND_MIMALLOC
  // Each search needs again the pages that the last one has freed.
  mi_option_disable(mi_option_allow_decommit);
#endif
  InitLLVM Runtime(Count, Arguments);
  setBugReportMsg("heapmend crashed. Please report it with the trace below.\n");
  int Status = Failure;
  // On a thread of its own, for the deep stack.
  runInParallel(1, 1, [&](size_t) {
    handleAllErrors(run({Arguments, Arguments + Count}).moveInto(Status),
                    [](const ErrorInfoBase &Problem) {
                      errs()
                          << "heapmend: error: " << Problem.message() << "\n";
                    });
    outs().flush();
    if (std::error_code Problem = outs().error()) {
      outs().clear_error();
      errs() << "heapmend: error: standard output: " << Problem.message()
             << "\n";
      Status = Failure;
    }
  });
  return Status;
}

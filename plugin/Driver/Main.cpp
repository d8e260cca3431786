#include "Driver/Commands.h"
#include "Support/Crashes.h"
#include "Support/Parallel.h"
#include "Support/Paths.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/InitLLVM.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/PrettyStackTrace.h"
#include "llvm/Support/Process.h"
#include <cstdlib>
#include <mutex>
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

/// What a task had allocated cannot be had back, so this ends the run. It must
/// allocate nothing.
[[noreturn]] void runOutOfMemory() {
  static std::mutex First;
  First.lock();
  std::fputs("heapmend: error: out of memory; raise the limit, or use fewer "
             "threads with -j\n",
             stderr);
  std::_Exit(Failure);
}

/// LLVM aborts when a stream is destroyed with an error. Output that is lost
/// fails the run; a lost message does not, as with a compiler.
void settleStandardStreams() {
  outs().flush();
  if (std::error_code Problem = outs().error()) {
    errs() << "heapmend: error: standard output: " << Problem.message() << "\n";
    std::_Exit(Failure);
  }
  errs().clear_error();
  // Standard output may be destroyed first.
  errs().tie(nullptr);
}

void prepareStandardStreams() {
  // The next file to be opened would take the place of one that is closed.
  std::ignore = sys::Process::FixupStandardFileDescriptors();
  // Where both go to one log, a message must not land inside a buffered line.
  errs().tie(&outs());
  // --help and --version never return to main.
  std::atexit(settleStandardStreams);
}

Expected<int> run(ArrayRef<const char *> Arguments) {
  Expected<Options> Given = parseCommandLine(Arguments);
  if (!Given)
    return Given.takeError();
  return Given->Action->Run(*Given, libraryDirectory(Arguments[0]));
}

} // namespace

int main(int Count, const char **Arguments) {
#ifdef HEAPMEND_MIMALLOC
  // Each search needs again the pages that the last one has freed.
  mi_option_disable(mi_option_allow_decommit);
#endif
  InitLLVM Runtime(Count, Arguments);
  prepareStandardStreams();
  setBugReportMsg(HowToReport);
  std::set_new_handler(runOutOfMemory);
  install_bad_alloc_error_handler(
      [](void *, const char *, bool) { runOutOfMemory(); });
  int Status = Failure;
  // On a thread of its own, for the deep stack.
  runInParallel(1, 1, [&](size_t) {
    handleAllErrors(run({Arguments, Arguments + Count}).moveInto(Status),
                    [](const ErrorInfoBase &Problem) {
                      errs()
                          << "heapmend: error: " << Problem.message() << "\n";
                    });
  });
  return Status;
}

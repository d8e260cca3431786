// What `heapmend run` preloads into every process of a build. It replaces no
// function: it only notes the command line of a compiler as that starts.

#include "Capture/CompilerNames.h"
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <fcntl.h>
#include <sys/auxv.h>
#include <unistd.h>

namespace {

/// The build's PATH need not be heapmend's, which runs the compiler again.
const char *pathOfProgram(const char *Name) {
  // NOLINTNEXTLINE(performance-no-int-to-ptr): the kernel gives it as a number.
  const auto *Path = reinterpret_cast<const char *>(getauxval(AT_EXECFN));
  const char *Slash = Path ? std::strrchr(Path, '/') : nullptr;
  return Slash && std::strcmp(Slash + 1, Name) == 0 ? Path : Name;
}

void appendRecord(const char *Log, int Count, char **Arguments) {
  char *Directory = getcwd(nullptr, 0);
  char *Record = nullptr;
  size_t Size = 0;
  if (FILE *Out = Directory ? open_memstream(&Record, &Size) : nullptr) {
    std::fprintf(Out, "%d%c%s%c", Count, 0, Directory, 0);
    std::fprintf(Out, "%s%c", pathOfProgram(Arguments[0]), 0);
    for (int Index = 1; Index < Count; ++Index)
      std::fprintf(Out, "%s%c", Arguments[Index], 0);
    // One write, so that the records of parallel compiles do not mix. The log
    // is gone if this process has outlived the build.
    int File =
        std::fclose(Out) == 0 ? open(Log, O_WRONLY | O_APPEND | O_CLOEXEC) : -1;
    if (File >= 0) {
      if (write(File, Record, Size) != static_cast<ssize_t>(Size))
        std::fprintf(stderr, "heapmend: a compile is not captured: %s: %s\n",
                     Log, std::strerror(errno));
      close(File);
    }
  }
  std::free(Record);
  std::free(Directory);
}

/// The GNU C library gives a constructor the arguments of `main`.
[[gnu::constructor]] void observe(int Count, char **Arguments) {
  const char *Log = std::getenv(heapmend::CommandLogVariable);
  if (!Log || Count < 2)
    return;
  heapmend::ProgramName Name(Arguments[0]);
  int Error = errno;
  if (Name.isCompiler() || Name.isLauncher())
    appendRecord(Log, Count, Arguments);
  errno = Error;
}

} // namespace

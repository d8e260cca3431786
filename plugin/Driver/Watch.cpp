// `heapmend run`: the commands come from the observer, which is preloaded into
// a build. A cache hit or a remote compile still starts with such a command.

#include "Capture/CompilerNames.h"
#include "Driver/Capturing.h"
#include "Driver/Commands.h"
#include "Support/Failure.h"
#include "Support/Paths.h"
#include "Tree/Store.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/FileUtilities.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/Signals.h"
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

using namespace llvm;

namespace heapmend {
namespace {

/// As a shell reports a command that a signal ended.
constexpr int SignalledBase = 128;

void extendVariable(const char *Name, const std::string &Entry) {
  StringRef Old(std::getenv(Name));
  setenv(Name, (Old.empty() ? Entry : Old.str() + ":" + Entry).c_str(), 1);
}

/// A name that is free, in a directory whose own name LD_PRELOAD can hold: it
/// is split at spaces and colons.
std::string scratchName(StringRef Extension) {
  SmallString<128> Directory;
  sys::path::system_temp_directory(/*erasedOnReboot=*/true, Directory);
  if (Directory.find_first_of(" :%") != StringRef::npos ||
      !sys::path::is_absolute(Directory))
    Directory = "/tmp";
  SmallString<128> Name;
  sys::fs::createUniquePath(Directory + "/heapmend-%%%%%%%%%%%%" + Extension,
                            Name,
                            /*MakeAbsolute=*/false);
  return Name.str().str();
}

Expected<int> execute(std::vector<std::string> Command) {
  std::vector<char *> Arguments;
  Arguments.reserve(Command.size() + 1);
  for (std::string &Argument : Command)
    Arguments.push_back(Argument.data());
  Arguments.push_back(nullptr);
  pid_t Child = 0;
  if (int Code = posix_spawnp(&Child, Arguments[0], nullptr, nullptr,
                              Arguments.data(), environ))
    return failure("cannot run '" + Command[0] + "': " + std::strerror(Code));
  int Status = 0;
  while (waitpid(Child, &Status, 0) < 0)
    if (errno != EINTR)
      return failure("cannot wait for '" + Command[0] +
                     "': " + std::strerror(errno));
  return WIFEXITED(Status) ? WEXITSTATUS(Status)
                           : SignalledBase + WTERMSIG(Status);
}

std::vector<CompileCommand> commandsIn(StringRef Log) {
  auto Next = [&] {
    StringRef Field;
    std::tie(Field, Log) = Log.split('\0');
    return Field;
  };
  std::vector<CompileCommand> Commands;
  for (size_t Count = 0;
       to_integer(Next(), Count, 10) && Count <= Log.size();) {
    StringRef Directory = Next();
    std::vector<std::string> Arguments(Count);
    for (std::string &Argument : Arguments)
      Argument = Next();
    Commands.emplace_back(Directory, Arguments);
  }
  return Commands;
}

} // namespace

Expected<int> watchBuild(const Options &Given, StringRef Library) {
  std::string Observer = joinedPath(Library, "heapmend/observer.so");
  if (!sys::fs::exists(Observer))
    return failure("the installation is incomplete: there is no " + Observer);
  FileRemover RemoveLink;
  if (Observer.find_first_of(" :") != std::string::npos) {
    std::string Link = scratchName(".so");
    if (std::error_code Problem = sys::fs::create_link(Observer, Link))
      return createFileError(Link, Problem);
    RemoveLink.setFile(Observer = Link);
  }
  std::string Log = scratchName(".log");
  int Descriptor = -1;
  if (std::error_code Problem = sys::fs::openFileForWrite(
          Log, Descriptor, sys::fs::CD_CreateNew, sys::fs::OF_None, 0600))
    return createFileError(Log, Problem);
  close(Descriptor);
  FileRemover RemoveLog(Log);
  sys::RemoveFileOnSignal(Log);

  setenv(CommandLogVariable, Log.c_str(), 1);
  extendVariable("LD_PRELOAD", Observer);
  // A sanitised program of the build would refuse to start after a preload.
  extendVariable("ASAN_OPTIONS", "verify_asan_link_order=0");
  if (std::string Store = storeFromEnvironment(); !Store.empty())
    setenv("HEAPMEND_DIR", realPath("", Store).c_str(), 1);
  Expected<int> Status = execute(Given.BuildCommand);
  if (!Status)
    return Status;

  ErrorOr<std::unique_ptr<MemoryBuffer>> Seen = MemoryBuffer::getFile(Log);
  if (!Seen)
    return createFileError(Log, Seen.getError());
  Expected<size_t> Held =
      captureCommands(commandsIn((*Seen)->getBuffer()), Given);
  if (!Held)
    return Held.takeError();
  if (*Held == 0 && *Status == 0)
    errs() << "heapmend: the command compiled no C that could be captured; if "
              "the build was up to "
              "date, clean it first\n";
  return Status;
}

} // namespace heapmend

#include "Driver/Verification/ShellSession.h"
#include "Support/Failure.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/Path.h"
#include <chrono>
#include <csignal>
#include <fcntl.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <thread>
#include <unistd.h>

using namespace llvm;

namespace heapmend {
namespace {

using SessionClock = std::chrono::steady_clock;

constexpr std::chrono::milliseconds SessionPoll(20);
/// For make to delete a half-written target, and a test its files.
constexpr std::chrono::seconds TimeToCleanUp(2);
/// A process that hangs in the kernel must not keep the sources patched.
constexpr std::chrono::seconds TimeToDie(5);
constexpr size_t MaxOutputBytes = 64 << 20;
constexpr size_t PipeBytes = 64 << 10;
constexpr int ShellSignalBase = 128;
constexpr int ShellNotFound = 127;

/// A process group would not do: Ninja and `timeout` make groups of their own.
std::vector<pid_t> membersOfSession(pid_t Id) {
  std::vector<pid_t> Members;
  std::error_code Problem;
  for (sys::fs::directory_iterator Entry("/proc", Problem), End;
       !Problem && Entry != End; Entry.increment(Problem)) {
    pid_t Process = 0;
    if (!to_integer(sys::path::filename(Entry->path()), Process, 10) ||
        getsid(Process) != Id)
      continue;
    // The state follows the name, which may hold anything.
    auto Status = MemoryBuffer::getFileAsStream(Entry->path() + "/stat");
    if (Status &&
        (*Status)->getBuffer().rsplit(") ").second.take_front() != "Z")
      Members.push_back(Process);
  }
  return Members;
}

void signalSession(pid_t Id, int Signal) {
  for (pid_t Member : membersOfSession(Id))
    if (getpgid(Member) != Id)
      kill(Member, Signal);
  kill(-Id, Signal);
}

[[noreturn]] void becomeShell(const std::string &Command, int Output) {
  setsid();
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
  dup2(Output, STDOUT_FILENO);
  dup2(Output, STDERR_FILENO);
  for (int Signal = 1; Signal < NSIG; ++Signal)
    std::signal(Signal, SIG_DFL);
  sigset_t None;
  sigemptyset(&None);
  sigprocmask(SIG_SETMASK, &None, nullptr);
  execl("/bin/sh", "sh", "-c", "--", Command.c_str(), nullptr);
  std::perror("/bin/sh");
  _exit(ShellNotFound);
}

} // namespace

Expected<ShellSession> ShellSession::start(const std::string &Command) {
  // If it were ignored, the shell would leave no status.
  std::signal(SIGCHLD, SIG_DFL);
  int Ends[2];
  pid_t Child = pipe2(Ends, O_CLOEXEC) == 0 ? fork() : -1;
  if (Child < 0)
    return failure(Twine("cannot start the command: ") + std::strerror(errno));
  if (Child == 0)
    becomeShell(Command, Ends[1]);
  close(Ends[1]);
  fcntl(Ends[0], F_SETFL, O_NONBLOCK);
  // Until the session exists, a signal to it would miss the shell.
  for (pid_t Session = getsid(Child); Session >= 0 && Session != Child;
       Session = getsid(Child)) {
    siginfo_t Ended{};
    if (waitid(P_PID, Child, &Ended, WEXITED | WNOHANG | WNOWAIT) != 0 ||
        Ended.si_pid != 0)
      break;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return ShellSession(Child, Ends[0]);
}

/// Returns whether there was anything to read.
bool ShellSession::collect(CommandRun &Into) {
  char Bytes[PipeBytes];
  ssize_t Count = Output < 0 ? -1 : read(Output, Bytes, sizeof Bytes);
  if (Count == 0)
    close(std::exchange(Output, -1));
  if (Count <= 0)
    return false;
  if (Into.Output.size() >= MaxOutputBytes) {
    Into.Output.erase(MaxOutputBytes / 4, MaxOutputBytes / 2);
    Into.IsCut = true;
  }
  Into.Output.append(Bytes, Count);
  return true;
}

CommandRun ShellSession::finish(unsigned Seconds, int Lifeline) {
  CommandRun Ran;
  auto Limit = SessionClock::now() + std::chrono::seconds(Seconds);
  // The shell is reaped last, so that no other process can get its number.
  for (siginfo_t Ended{};
       waitid(P_PID, Leader, &Ended, WEXITED | WNOHANG | WNOWAIT) == 0 &&
       Ended.si_pid == 0 && Ran.Ended == CommandRun::End::Exited;) {
    if (SessionClock::now() >= Limit) {
      Ran.Ended = CommandRun::End::TimedOut;
      break;
    }
    pollfd Watched[] = {{Lifeline, POLLIN, 0}, {Output, POLLIN, 0}};
    poll(Watched, std::size(Watched), SessionPoll.count());
    collect(Ran);
    if (Watched[0].revents != 0)
      Ran.Ended = CommandRun::End::Abandoned;
  }
  end(Leader);
  // A daemon that has left the session may write for ever.
  for (size_t Reads = 0; Reads < MaxOutputBytes / PipeBytes && collect(Ran);)
    ++Reads;
  int Status = 0;
  waitpid(Leader, &Status, Ran.Ended == CommandRun::End::Exited ? 0 : WNOHANG);
  Ran.Status = WIFEXITED(Status) ? WEXITSTATUS(Status)
                                 : ShellSignalBase + WTERMSIG(Status);
  return Ran;
}

void ShellSession::end(pid_t Id) {
  signalSession(Id, SIGTERM);
  auto Began = SessionClock::now();
  while (!membersOfSession(Id).empty() &&
         SessionClock::now() < Began + TimeToCleanUp + TimeToDie) {
    if (SessionClock::now() >= Began + TimeToCleanUp)
      signalSession(Id, SIGKILL);
    std::this_thread::sleep_for(SessionPoll);
  }
  // For a system with no /proc.
  kill(-Id, SIGKILL);
}

} // namespace heapmend

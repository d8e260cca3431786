#include "Driver/Verification/Watchdog.h"
#include "Driver/Verification/ReadWatch.h"
#include "Report/Terminal.h"
#include "Support/Encoding.h"
#include "Support/Failure.h"
#include "Support/Parallel.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Errno.h"
#include <poll.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

using namespace llvm;

namespace heapmend {

template <class IO> static void fields(IO &Io, CommandRun &V) {
  Io(V.Ended, V.Status, V.Output, V.IsCut, V.Unread);
}

namespace {

constexpr int Interrupts[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT};
constexpr int InterruptPollMilliseconds = 50;

/// While it lives, an interrupt waits, and can be seen waiting.
class HeldInterrupts {
public:
  HeldInterrupts() {
    sigemptyset(&Held);
    for (int Signal : Interrupts)
      if (struct sigaction Now{};
          sigaction(Signal, nullptr, &Now) == 0 && Now.sa_handler != SIG_IGN)
        sigaddset(&Held, Signal);
    pthread_sigmask(SIG_BLOCK, &Held, &Before);
  }
  HeldInterrupts(const HeldInterrupts &) = delete;
  ~HeldInterrupts() { pthread_sigmask(SIG_SETMASK, &Before, nullptr); }

  bool isOneWaiting() const {
    sigset_t Waiting;
    sigpending(&Waiting);
    return any_of(Interrupts, [&](int Signal) {
      return sigismember(&Waiting, Signal) && sigismember(&Held, Signal) &&
             !sigismember(&Before, Signal);
    });
  }

private:
  sigset_t Held;
  sigset_t Before;
};

/// Returns whether heapmend was still there.
bool sendAll(int Socket, StringRef Bytes) {
  while (!Bytes.empty()) {
    ssize_t Sent = send(Socket, Bytes.data(), Bytes.size(), MSG_NOSIGNAL);
    if (Sent < 0)
      return false;
    Bytes = Bytes.drop_front(Sent);
  }
  return true;
}

/// Returns the files whose patches the command has undone.
Expected<std::vector<std::string>> takePatchesOut(SourceJournal &Journal) {
  Expected<SourceJournal::Restoration> Done = Journal.restore();
  if (!Done)
    return Done.takeError();
  if (!Done->Conflicts.empty())
    return failure(join(Done->Conflicts, "; "));
  return std::move(Done->Reverted);
}

/// Sets \p Session as soon as there is one, and sends it.
Error patchRunAndRestore(const VerifyOptions &Given, SourceJournal &Journal,
                         const Sources &Texts, int Socket, pid_t &Session,
                         CommandRun &Ran) {
  if (Error Problem = Journal.patch(Texts, Given.Root))
    return Problem;
  ReadWatch Reads(Texts.overlay());
  setenv(VerifyingVariable, Journal.path().c_str(), 1);
  Expected<ShellSession> Shell = ShellSession::start(Given.Command);
  if (!Shell)
    return joinErrors(Shell.takeError(), takePatchesOut(Journal).takeError());
  sendAll(Socket, encode(Session = Shell->id()));
  Ran = Shell->finish(Given.Seconds, Socket);
  Ran.Unread = Reads.unread();
  Expected<std::vector<std::string>> Undone = takePatchesOut(Journal);
  if (!Undone)
    return Undone.takeError();
  append_range(Ran.Unread, *Undone);
  return Error::success();
}

/// Sends the session's id or 0, then what went wrong, then the run.
[[noreturn]] void becomeWatchdog(const VerifyOptions &Given,
                                 SourceJournal &Journal, const Sources &Texts,
                                 int Socket) {
  DeferredSignals ForGood;
  // A kill of heapmend's process group must not reach it.
  setsid();
  pid_t Session = 0;
  CommandRun Ran;
  std::string Problem =
      toString(patchRunAndRestore(Given, Journal, Texts, Socket, Session, Ran));
  if (Session == 0)
    sendAll(Socket, encode(Session));
  if (!sendAll(Socket, encode(Problem, Ran))) {
    Journal.removeIfEmpty();
    if (!Problem.empty())
      tellUser(Problem);
  }
  _exit(0);
}

std::string hearWatchdog(int Socket, const HeldInterrupts &Held) {
  std::string Heard;
  for (char Bytes[BUFSIZ];;) {
    if (Held.isOneWaiting())
      shutdown(Socket, SHUT_WR);
    pollfd Watched{Socket, POLLIN, 0};
    if (poll(&Watched, 1, InterruptPollMilliseconds) <= 0)
      continue;
    ssize_t Count = sys::RetryAfterSignal(-1, read, Socket, +Bytes, BUFSIZ);
    if (Count <= 0)
      return Heard;
    Heard.append(Bytes, Count);
  }
}

Expected<CommandRun> superviseWatchdog(const VerifyOptions &Given,
                                       SourceJournal &Journal,
                                       const Sources &Texts,
                                       const HeldInterrupts &Held) {
  // The watchdog would write its copy of the buffer too.
  outs().flush();
  int Ends[2];
  pid_t Child = socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, Ends) == 0
                    ? fork()
                    : -1;
  if (Child < 0)
    return failure(Twine("cannot start the command: ") + std::strerror(errno));
  if (Child == 0) {
    close(Ends[0]);
    becomeWatchdog(Given, Journal, Texts, Ends[1]);
  }
  close(Ends[1]);
  std::string Heard = hearWatchdog(Ends[0], Held);
  close(Ends[0]);
  sys::RetryAfterSignal(-1, waitpid, Child, nullptr, 0);

  Reader<> In(Heard);
  pid_t Session = 0;
  std::string Problem;
  CommandRun Ran;
  In(Session, Problem, Ran);
  if (!In.succeeded()) {
    if (Session != 0)
      ShellSession::end(Session);
    Problem = "the process that watched the command was killed";
  }
  if (Problem.empty())
    return Ran;
  // The journal is empty, unless the watchdog could not finish.
  if (std::string More = toString(takePatchesOut(Journal).takeError());
      !More.empty() && More != Problem)
    Problem += "; " + More;
  return failure(Problem);
}

} // namespace

Expected<CommandRun> runUnderWatchdog(const VerifyOptions &Given,
                                      SourceJournal &Journal,
                                      const Sources &Texts) {
  // Under nohup, heapmend outlives the signal that it gave up a run for.
  while (true) {
    if (Error Problem = Journal.renew())
      return Problem;
    HeldInterrupts Held;
    Expected<CommandRun> Ran = superviseWatchdog(Given, Journal, Texts, Held);
    if (!Ran && Held.isOneWaiting()) {
      // The interrupt comes before any caller could say it.
      std::string Why = toString(Ran.takeError());
      tellUser(Why);
      return failure(Why);
    }
    if (!Ran || Ran->Ended != CommandRun::End::Abandoned)
      return Ran;
  }
}

} // namespace heapmend

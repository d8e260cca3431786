// Runs a shell command in a session of its own, and ends all that it started.

#ifndef HEAPMEND_DRIVER_VERIFICATION_SHELLSESSION_H
#define HEAPMEND_DRIVER_VERIFICATION_SHELLSESSION_H

#include "llvm/Support/Error.h"
#include <sys/types.h>

namespace heapmend {

struct CommandRun {
  enum class End : uint8_t { Exited, TimedOut, Abandoned };

  End Ended = End::Exited;
  int Status = 0;     ///< As a shell gives it: 128 and the number of a signal.
  std::string Output; ///< Of both streams, as they came.
  bool IsCut = false; ///< The middle of the output is missing.
  /// The patched files that it never opened, or whose patches it undid.
  std::vector<std::string> Unread;
};

class ShellSession {
public:
  /// With no standard input and no terminal.
  /// \pre This process has one thread.
  static llvm::Expected<ShellSession> start(const std::string &Command);

  pid_t id() const { return Leader; }

  /// Waits until the shell exits, \p Seconds have passed, or \p Lifeline can be
  /// read. Then it ends the session.
  CommandRun finish(unsigned Seconds, int Lifeline);

  /// Returns when no process of the session is left.
  static void end(pid_t Id);

private:
  ShellSession(pid_t Leader, int Output) : Leader(Leader), Output(Output) {}

  bool collect(CommandRun &Into);

  pid_t Leader;
  int Output;
};

} // namespace heapmend

#endif

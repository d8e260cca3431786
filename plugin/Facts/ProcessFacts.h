// What a call may do to the process, where a close or a release could meet it:
//
//   int fail(void) { return -errno; }    // reads errno, so no close before it
//
// The functions of POSIX are known by name. One of the program's has the bits
// of those that it may call.

#ifndef HEAPMEND_FACTS_PROCESSFACTS_H
#define HEAPMEND_FACTS_PROCESSFACTS_H

#include "SIL/Program.h"
#include "llvm/ADT/STLExtras.h"

namespace heapmend {

class ProgramFacts;
struct FunctionView;

class ProcessFacts {
public:
  enum Action : uint16_t {
    /// It may read the `errno` that was set before the call.
    ReadsErrno = 1,
    Forks = 2, ///< It may return in a child too.
    Jumps = 4, ///< It may leave by `longjmp`.
    /// It may close standard input, output or error.
    Vacates = 8,
    OpensFile = 16,
    /// It may open a socket, a pipe or anything else that is no file.
    OpensChannel = 32,
    OpensCommand = 64,
    Closes = 128,
    /// It may make a socket listen or connect, and then gives 0.
    Connects = 256,

    // These are of one function alone.
    ReadsToNull = 512,      ///< It gives null or 0 at the end of a stream.
    ReadsToNegative = 1024, ///< It gives a negative number there.
    /// A caller may have closed a standard descriptor just before.
    FillsVacancy = 2048,
  };

  /// Finds what needs no other facts.
  void findInText(const Program &Linked);
  /// \pre \p Facts is complete but for this.
  void findActions(const Program &Linked, const ProgramFacts &Facts);

  bool has(ProcedureId Id, uint16_t Any) const {
    return Id < Actions.size() && (Actions[Id] & Any) != 0;
  }
  /// The actions of a Call node, with those that its arguments show.
  uint16_t ofCall(const FunctionView &In, const ProgramFacts &Facts,
                  NodeId Call) const;
  /// A function that may take a lock with `fcntl` or `lockf`, or NoId. The
  /// process loses such a lock when it closes any descriptor of the file.
  ProcedureId recordLocker() const { return RecordLocker; }
  /// Whether some format of `scanf` and its like has a `%p`.
  bool scansAddresses() const { return ScansAddresses; }
  /// Of all that a proof may learn here about the procedure.
  uint64_t digest(ProcedureId Id) const;

private:
  void findVacancies(const FunctionView &In, const ProgramFacts &Facts);
  uint16_t inherited(const FunctionView &In, const ProgramFacts &Facts) const;

  std::vector<uint16_t> Actions;
  ProcedureId RecordLocker = NoId;
  uint64_t NameOfLocker = 0;
  bool ScansAddresses = false;
};

/// Whether the node is a call that may take a record lock.
bool takesRecordLock(const FunctionView &In, NodeId Id);
/// Whether the node is a library's call whose result is used, so that a later
/// look at `errno` is about that call.
bool setsErrno(const FunctionView &In, const ProgramFacts &Facts, NodeId Id);
/// Whether the Call node gives the address of `errno` for an assignment.
bool assignsErrno(const FunctionView &In, NodeId Call);

} // namespace heapmend

#endif

// What a call may do to the process, where a close or a release could meet it:
//
//   int fail(void) { return -errno; }    // reads errno, so no close before it
//
// The functions of POSIX are known by name. One of the program's has the bits
// of those that it may call.

#ifndef HEAPMEND_FACTS_PROCESSFACTS_H
#define HEAPMEND_FACTS_PROCESSFACTS_H

#include "SIL/Locations.h"
#include "llvm/ADT/STLExtras.h"
#include <map>
#include <set>

namespace heapmend {

class ProgramFacts;
struct FunctionView;

/// The highest of the standard descriptors.
constexpr int64_t StandardError = 2;

class ProcessFacts {
public:
  enum Action : uint32_t {
    /// It may read the `errno` that was set before the call.
    ReadsErrno = 1,
    Forks = 1 << 1, ///< It may return in a child too.
    Jumps = 1 << 2, ///< It may leave by `longjmp`, or end its thread.
    /// It may close standard input, output or error.
    Vacates = 1 << 3,
    OpensFile = 1 << 4,
    /// It may make a socket, a pipe or the like, which has no peer as yet.
    OpensChannel = 1 << 5,
    OpensCommand = 1 << 6,
    /// It may open what others have a part in from the start, as `accept`,
    /// `dup` and `fmemopen` do.
    OpensShared = 1 << 7,
    Closes = 1 << 8,
    /// It may make a socket listen or connect, and then gives 0.
    Connects = 1 << 9,
    Locks = 1 << 10,   ///< It may take or drop a lock, if only for a while.
    Signals = 1 << 11, ///< It may signal a process, or wait for one.
    /// It may give a stream a buffer or another file, or tell its descriptor.
    Entangles = 1 << 12,
    Removes = 1 << 13, ///< It may delete, rename or empty a file.
    /// It may leave text in the buffer of a stream that is no standard one.
    Buffers = 1 << 14,
    Creates = 1 << 15, ///< It may create or empty a file by opening it.
    /// It may do so if its last argument is such a mode.
    CreatesByMode = 1 << 16,
    /// It may change what a library keeps between calls, as `localtime` does.
    Refills = 1 << 17,

    // These are of one function alone.
    ReadsToNull = 1 << 18,     ///< It gives null or 0 at the end of a stream.
    ReadsToNegative = 1 << 19, ///< It gives a negative number there.
    /// It opens by a path, and shows signs of a device or a FIFO.
    MeetsDevice = 1 << 20,

    Opens = OpensFile | OpensChannel | OpensCommand | OpensShared,
  };

  /// What other code shows of the files that a function opens.
  enum class Hint : uint8_t {
    Device,  ///< A caller names a device, or its file makes a FIFO.
    Vacancy, ///< A near caller closes a standard descriptor first.
  };
  struct Sign {
    ProcedureId In = NoId;
    NodeId Node = NoId;
    uint64_t NameOfIn = 0;
  };

  /// Finds what needs no other facts.
  void findInText(const Program &Linked);
  /// \pre \p Facts is complete but for this.
  void findActions(const Program &Linked, const ProgramFacts &Facts);

  bool has(ProcedureId Id, uint32_t Any) const {
    return Id < Actions.size() && (Actions[Id] & Any) != 0;
  }
  /// The actions of a Call node, with those that its arguments show.
  uint32_t ofCall(const FunctionView &In, const ProgramFacts &Facts,
                  NodeId Call) const;
  /// A function that may take a lock with `fcntl` or `lockf`, or NoId. The
  /// process loses such a lock when it closes any descriptor of the file.
  ProcedureId recordLocker() const { return RecordLocker; }
  /// Whether the program makes a stream whose reads and writes call it back.
  bool hasCustomStreams() const { return HasCustomStreams; }
  /// Its In is NoId if there is none.
  Sign signOf(Hint Kind, ProcedureId Opener) const;
  /// Whether some format of `scanf` and its like has a `%p`.
  bool scansAddresses() const { return ScansAddresses; }
  /// Whether a signal's handler may look at the global or the field.
  bool isSeenByHandler(MemoryLocation Place) const {
    return PlacesOfHandlers.count(Place) != 0;
  }
  /// Of all that a proof may learn here about the procedure.
  uint64_t digest(ProcedureId Id) const;

private:
  void findRefills(const FunctionView &In, const ProgramFacts &Facts);
  void tellOpeners(const FunctionView &In, const ProgramFacts &Facts);
  void markOpeners(const FunctionView &In, const ProgramFacts &Facts,
                   NodeId Call, Hint Kind, Sign Shown, unsigned Depth);
  uint32_t inherited(const FunctionView &In, const ProgramFacts &Facts) const;

  std::vector<uint32_t> Actions;
  ProcedureId RecordLocker = NoId;
  uint64_t NameOfLocker = 0;
  bool ScansAddresses = false;
  bool HasCustomStreams = false;
  std::set<MemoryLocation> PlacesOfHandlers;
  uint64_t DigestOfHandlers = 0;
  std::map<std::pair<Hint, ProcedureId>, Sign> Signs;
};

/// The name in POSIX of the library's function that the node calls, or empty.
llvm::StringRef libraryCalledBy(const FunctionView &In, NodeId Id);
/// Whether the node names, makes or handles a device or a FIFO.
bool showsDevice(const FunctionView &In, NodeId Id);
/// Whether the node is a call that may take a record lock.
bool takesRecordLock(const FunctionView &In, NodeId Id);

} // namespace heapmend

#endif

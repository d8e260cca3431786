// The paths of the original from where a file is opened to where an edit closes
// it, and what on them may rely on the file.

#ifndef HEAPMEND_PROOF_OPENFILE_H
#define HEAPMEND_PROOF_OPENFILE_H

#include "Facts/Flow/Interpreter.h"
#include "Proof/CallOutcomes.h"
#include "llvm/ADT/BitVector.h"

namespace heapmend {

class OpenFile {
public:
  OpenFile(flow::Interpreter &Machine, const ProgramFacts &Facts,
           const flow::Code &Whole, NodeId Origin, NodeId Close)
      : Machine(Machine), Facts(Facts), Whole(Whole), Origin(Origin),
        Close(Close), FromOrigin(pathsFrom(Origin, NoStops)) {}

  // A question that gives a node gives NoId if it finds none.

  // OpenFile.cpp
  /// Whether the original closes the file or hands it on at the end of its main
  /// path, and so does not mean to leave it open.
  bool isSettledOnMainPath() const;

  // FileKinds.cpp: whether another party notices the close.
  /// What stands in the way of a close after which the original goes on.
  NodeId doubtOfKind() const;
  /// A call after whose success the close cuts a socket that the original, on
  /// no path after such a success, gives up.
  NodeId connection() const;
  /// What shows that the path names a device or a FIFO, in any function.
  ProgramPoint deviceSign() const;

  // ChildProcesses.cpp: those that inherit the file, or write to it.
  /// A fork whose child may come to the close.
  NodeId fork() const;
  /// A call that may start a process while the file is open.
  NodeId spawn() const;
  /// A caller's call that may start a process once the function has succeeded.
  ProgramPoint heir() const;
  /// Whether each path to the close has read the stream to its end.
  bool isAtEnd() const { return isAtEndBy(Close); }
  /// Whether the original closes the stream only where a single read has found
  /// it at its end, and so never waits for what may still come.
  bool isNeverAwaited() const;
  /// A call that may keep a command from having ended.
  NodeId doubtOfEnd() const;

  // DescriptorNumbers.cpp
  /// A call that closes a standard descriptor before the file is opened.
  NodeId vacancy() const;
  /// An earlier close of what may be a standard descriptor.
  NodeId possibleVacancy() const;
  /// A comparison of the descriptor with another, for which it may stand.
  /// With \p IsKnown, one with a constant counts too.
  NodeId testOfNumber(bool IsKnown) const;

  // CloseEffects.cpp: what else goes or changes with the close.
  /// A call that may take a lock in the mapping, and may still hold it.
  NodeId heldLock() const;
  /// A store of a pointer into the object, whose release would free it too.
  NodeId storeOfPointer() const;
  /// A call that may tie other code or memory to the stream, or change its file
  /// behind the text that the close flushes.
  NodeId entanglement() const;
  /// A call after which the file, or its space, lasts only while it is open.
  NodeId lossOfName() const;
  /// A later look at `errno` that is not surely about a later call.
  NodeId lookAtErrno() const;

private:
  uint32_t actionsOf(NodeId Call) const;
  NodeId useOfChannel() const;
  uint32_t channelVariable(llvm::ArrayRef<NodeId> Parents) const;
  bool isReadInLoop() const;
  bool onlyFailsAfter(NodeId Id) const;
  /// Whether the call gets a variable that the close gets.
  bool sharesVariable(NodeId Call) const;
  bool sharesPath(NodeId Call) const;
  NodeId firstCall(llvm::function_ref<bool(NodeId)> Matches) const;
  /// The results with which the call may run between the open and the close.
  IntervalSet resultsOnTheWay(NodeId Call) const;
  std::vector<NodeId> callsThat(uint32_t Any) const;
  std::vector<NodeId> callsOnStream(uint32_t Any) const;
  bool isAtEndBy(NodeId Call) const;
  CallOutcomes pathsFrom(NodeId From, const llvm::BitVector &Stops) const {
    CallOutcomes Paths(Whole.Blocks, From, Stops);
    Machine.charge(Paths.work());
    return Paths;
  }

  flow::Interpreter &Machine;
  const ProgramFacts &Facts;
  const flow::Code &Whole;
  NodeId Origin;
  NodeId Close;
  const llvm::BitVector NoStops;
  CallOutcomes FromOrigin;
};

} // namespace heapmend

#endif

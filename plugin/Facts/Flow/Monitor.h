// Watches an Interpreter. It is told of everything that may happen, on any
// path, and may put marks of its own into the state.

#ifndef HEAPMEND_FACTS_FLOW_MONITOR_H
#define HEAPMEND_FACTS_FLOW_MONITOR_H

#include "Facts/Allocator.h"
#include "Facts/Flow/State.h"
#include <set>

namespace heapmend::flow {

/// Where a block comes from.
struct AllocationSite {
  Allocator Kind;
  NodeId Node = NoId; ///< The call in the outermost function that led to it.
  ProcedureId Maker = NoId; ///< What that node calls.
  /// It is behind a call through a pointer with several targets, so it may
  /// never run.
  bool IsOneOfSeveral = false;
  /// It was made out of sight, and stands for its parts too.
  bool IsOpaque = false;
  /// It is a block from outside that `realloc` was given.
  bool IsResized = false;
  /// The names of the functions that have given the width of its header.
  std::set<llvm::StringRef> HeaderWidths{};
};

/// How far from the outermost function something happens.
struct Position {
  unsigned Calls = 0; ///< How many calls deep, not counting those of models.
  bool IsInModel = false;
  /// For a load: the function that does it, and its node there.
  ProcedureId In = NoId;
  NodeId Node = NoId;
};

enum class Use : uint8_t { Copy, Test, Dereference, Pass, Return };

/// A hook that returns false ends the path.
class Monitor {
public:
  virtual ~Monitor() = default;

  /// Whether the run may as well stop.
  virtual bool isDone() const { return false; }
  /// Whether to step into the call although no block of the state is at stake.
  virtual bool wantsDetail(const State &, llvm::ArrayRef<Value>) const {
    return false;
  }

  /// Whether what the outermost function does now is of no interest, unless it
  /// is given a block that is.
  virtual bool ignores(const State &) const { return false; }
  /// Whether a HeapSummary may stand in for a call that is not stepped into.
  virtual bool takesSummaries(const State &) const { return true; }
  virtual bool stopsAt(NodeId) const { return false; }
  /// At the start of a statement that stopsAt() names: adds the states that go
  /// on.
  virtual void atStatement(State At, NodeId, std::vector<State> &Next) {
    Next.push_back(std::move(At));
  }
  using CallRunner = llvm::function_ref<void(State, std::vector<State> &)>;
  /// At a call in the outermost function: adds the states after it.
  virtual void aroundCall(const Instruction &, State At,
                          std::vector<State> &Next, CallRunner Run) {
    Run(std::move(At), Next);
  }
  /// The outermost function goes round a loop that has no test.
  virtual void onEndlessLoop(State &) {}

  virtual void onUse(State &, const Value &, Use, Position) {}
  /// Before a division of integers.
  virtual void onDivision(State &, const Value & /*Divisor*/) {}
  /// After a load. The monitor may make the value, and its copies, refer to an
  /// object.
  virtual void onLoad(State &, const Value & /*Pointer*/, const Access &,
                      Value &, Position) {}
  /// Before onAssignment, for a monitor that only looks.
  virtual void beforeAssignment(State &, uint32_t /*Variable*/) {}
  /// Before a variable of the outermost function is assigned. False leaves it
  /// as it is.
  virtual bool onAssignment(State &, Value & /*Slot*/, const Value &) {
    return true;
  }
  /// Before onStore, for a monitor that only looks.
  virtual void beforeStore(State &, const Value & /*Pointer*/,
                           const Access * /*How*/, const Value &, Position) {}
  /// Before the facts of a callee stand in for its stores.
  virtual void beforeUnseenStores(State &, const FunctionFacts &) {}
  /// \p How is null for a write of more than one scalar. False skips the write.
  virtual bool onStore(State &, const Value & /*Pointer*/,
                       const Access * /*How*/, const Value &, Position) {
    return true;
  }
  /// Before any call; the callee is NoId if it is not known.
  virtual void onCall(State &, ProcedureId, llvm::ArrayRef<Value>, Position) {}
  /// The outermost function's call has returned.
  virtual void afterCall(State &) {}
  /// Before the facts stand in for a call, and for a model's own effects.
  virtual void onOpaqueCall(State &, const FunctionFacts &,
                            llvm::ArrayRef<Value>, llvm::ArrayRef<Argument>,
                            Position) {}
  /// \pre It may be other than null, and is not known to dangle.
  virtual void onRelease(State &, const Value &, Allocator, Position) {}
  /// A model hands the value to code out of sight. False skips that.
  virtual bool onKeep(State &, const Value &) { return true; }

  /// Every run that the state stands for goes wrong here. True goes on all the
  /// same, which only a second release allows.
  virtual bool onFault(State &, const Value & /*Pointer*/, Position) {
    return false;
  }
  /// Nothing in the state refers to the block any more.
  virtual void onGone(State &, const Object &) {}
  /// A value or an object that the monitor has marked Barred has escaped.
  virtual void onBreach(State &) {}
  /// A call does not return. \p MaySucceed: its exit status may be 0.
  virtual void onEnd(State &, bool /*MaySucceed*/) {}
  /// The outermost function returns, and all that is visible has escaped.
  virtual void onReturn(State &, const Value &) {}
};

} // namespace heapmend::flow

#endif

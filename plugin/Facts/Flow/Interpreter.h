// Flow-sensitive facts of one function: an abstract interpreter that covers
// every path. It steps into the callees that handle the function's own blocks,
// and lets their FunctionFacts stand in for the rest.
//
// No path is dropped. Too many states are joined, loops run to a fixed point,
// and a run that uses up its work says so.

#ifndef HEAPMEND_FACTS_FLOW_INTERPRETER_H
#define HEAPMEND_FACTS_FLOW_INTERPRETER_H

#include "Facts/Flow/Monitor.h"
#include "Facts/Sharing/HeapSummaries.h"
#include "Facts/TrustedFunctions.h"
#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/DenseSet.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/ADT/UniqueVector.h"
#include <functional>
#include <map>
#include <set>

namespace heapmend::flow {

/// A function, or a statement of one, ready to run.
struct Code {
  FunctionView View;
  Graph Blocks;
  llvm::DenseMap<NodeId, MemoryLocation>
      Initialised; ///< See initialisedFields.
  /// By call, the slots that are live after it. Only for a callee that is
  /// stepped into.
  std::vector<llvm::BitVector> LiveAfter = {};
};

/// All runs of one interpreter number the allocation sites alike, so a run can
/// go on from the states of another. For one thread.
class Interpreter {
public:
  /// \p NoteRead is told of each procedure whose body or facts are used.
  Interpreter(const Program &Linked, const ProgramFacts &Facts,
              std::function<void(ProcedureId)> NoteRead)
      : Linked(Linked), Facts(Facts), NoteRead(std::move(NoteRead)),
        Summaries(Linked, Facts, this->NoteRead) {}

  /// For tests: takes the summary of every callee that it otherwise would only
  /// of a large one.
  void preferSummaries() { PrefersSummaries = true; }

  /// \p NoteCallers is told of each procedure whose callers are searched.
  void consult(TrustedFunctions Said,
               std::function<void(ProcedureId)> NoteCallers) {
    Trusted = std::move(Said);
    NoteSearch = std::move(NoteCallers);
  }
  /// For a Call node and one of its arguments, the offsets of the owning fields
  /// that the call fills and does no more with; none if it may do more.
  using FilledFields = std::function<llvm::SmallVector<int64_t, 4>(
      const FunctionView &, NodeId, NodeId)>;
  void consult(FilledFields OfSlots) { FilledBySlot = std::move(OfSlots); }
  const TrustedFunctions &trusted() const { return Trusted; }
  /// For a monitor that looks at the program itself.
  void noteRead(ProcedureId Id) const { NoteRead(Id); }
  llvm::ArrayRef<ProcedureId> callersOf(ProcedureId Id) const {
    NoteSearch(Id);
    return Facts.callersOf(Id);
  }

  Code lower(const FunctionView &Whole) const;
  Code lower(const Code &Whole, NodeId Statement) const;

  /// These return whether every path was followed within \p MaxWork.
  bool runFromEntry(const Code &Whole, Monitor &Watching, size_t MaxWork);
  bool resume(const Code &Whole, NodeId Statement, std::vector<State> From,
              Monitor &Watching, size_t MaxWork);

  /// Runs a statement for a monitor, during a run. A `return` leaves its value
  /// in a last slot.
  std::vector<State> runFragment(const Code &Part, State From);
  void collect(State &At);
  /// The value of a scalar variable of the outermost function.
  Value valueOf(State &At, const Code &Whole, uint32_t Variable);

  /// The object of a variable of the outermost function, if it is in memory.
  ObjectId objectOf(uint32_t Variable);
  /// Makes an object of a block from outside, for a monitor that knows \p Given
  /// to be the one reference to it. \p Borrowing are its fields that may point
  /// to memory of others.
  void claim(State &At, Value &Given, Allocator Kind,
             const std::set<MemoryLocation> &Borrowing);
  /// The model whose static variable holds the block, or NoId.
  ProcedureId modelHolding(const State &At, ObjectId Block) const;
  /// \pre It is no variable.
  const AllocationSite &siteOf(ObjectId Block) const {
    return Sites[Block / 2];
  }
  /// Whether some run has stepped into it, and not taken that back for its
  /// cost. Of any other callee, no run knows which result it gives.
  bool hasEntered(ProcedureId Id) const { return Entered.count(Id) != 0; }
  /// No run is to step into it.
  void leaveOpen(ProcedureId Id) { Costly.insert(Id); }
  /// Whether some run has stepped into it, or gone by its heap graph.
  bool hasFollowed(ProcedureId Id) const {
    return hasEntered(Id) || Summaries.has(Id);
  }

  size_t work() const { return Work; }
  /// Counts work that a monitor has spared the run by recalling its outcome.
  void charge(size_t Saved) { Work += Saved; }
  bool isStopped() const { return Work > Limit || Watcher->isDone(); }

private:
  using States = std::vector<State>;

  struct Frame {
    const Code &In;
    size_t Base = 0;      ///< Its first slot.
    uint64_t Context = 0; ///< A hash of the calls that led to it.
    const Frame *Caller = nullptr;
    Position Where;
    ProcedureId Maker = NoId;    ///< What the outermost function called.
    bool IsOneOfSeveral = false; ///< As in AllocationSite.
    /// Within a model: the library of the model that the program itself called,
    /// and the arguments of that call.
    UnitId Library = StandardLibrary;
    llvm::ArrayRef<Argument> Declared;

    Position at(NodeId Node) const {
      return {Where.Calls, Where.IsInModel, In.View.Id, Node};
    }
  };

  /// The states that have reached the head of a loop.
  struct Invariant {
    State All;
    uint64_t Ownership = 0;
    unsigned Changes = 0;
  };

  /// A call, with its arguments evaluated.
  struct Invocation {
    const Instruction &Step;
    const CallSite &Site;
    llvm::ArrayRef<Argument> Declared;
    llvm::SmallVector<Value, 4> Values;
    bool HasSeveralTargets;
  };

  // Interpreter.cpp: control flow.
  bool runWhole(const Code &Whole, BlockId First, size_t Skipped, States From,
                Monitor &Watching, size_t MaxWork);
  /// Returns the states that leave, each with its result in a last slot.
  States run(const Frame &Now, BlockId First, size_t Skipped, States From);
  void tidy(const Frame &Now, const Block &Entered, State &At);
  /// Uses up the work if that many states at one block are too much to keep.
  void giveUpPast(size_t Weight, size_t Count);
  void reduce(States &All, size_t Most, bool KeepsResults);
  States absorb(std::vector<Invariant> &Known, States Arrived);
  void leave(const Frame &Now, BlockId Id, State At,
             std::map<BlockId, States> &Pending, States &Ends);
  void checkBreach(State &At);

  // Instructions.cpp
  Value read(const Frame &Now, State &At, Operand Of, Use How);
  void assign(const Frame &Now, State &At, const Instruction &Step, Value New);
  void execute(const Frame &Now, const Instruction &Step, State At,
               States &Out);
  bool dereference(const Frame &Now, State &At, Value &Pointer);
  /// Tells the monitor of a store, and returns whether to make it.
  bool announceStore(const Frame &Now, State &At, const Value &Pointer,
                     const Access *How, const Value &New);
  bool access(const Frame &Now, State &At, const Instruction &Step);
  Value load(State &At, const Value &Pointer, const Access &How);
  ObjectId siteFor(uint64_t Key, const AllocationSite &Made = {});
  Value addressOf(const Frame &Now, State &At, const Instruction &Step);
  void endVariable(const Frame &Now, State &At, uint32_t Index);

  // Invocation.cpp
  void call(const Frame &Now, const Instruction &Step, State At, States &Out);
  bool isWorthEntering(const Frame &Now, const State &At, ProcedureId Callee,
                       const Invocation &Call) const;
  bool fillsOwnStruct(const State &At, ProcedureId Callee,
                      const Invocation &Call) const;
  bool enter(const Frame &Now, const State &At, ProcedureId Callee,
             const Invocation &Call, States &Out);
  void pass(const Frame &Now, State &At, const Value &Passed);
  bool passArguments(const Frame &Now, State &At, const Invocation &Call,
                     bool IsLibrary, bool OnlyVarargs);
  void applyFacts(const Frame &Now, State &At, const FunctionFacts &Theirs,
                  const Invocation &Call, bool OnlyBorrows);
  void overwrite(const Frame &Now, State &At, const Value &Pointer,
                 const Argument &Declared);

  // ModelCalls.cpp
  void readArguments(const Frame &Now, State &At, const CallSite &Site,
                     ProcedureId Model);
  void runCallbacks(const Frame &Now, State &At, const Callees &Called,
                    const Invocation &Call);
  static void admitEveryResult(const Frame &Now, const Instruction &Step,
                               States &Ends);
  llvm::SmallVector<ProcedureId, 1> modelsCalled(const Frame &Now,
                                                 const CallSite &Site,
                                                 const Callees &Called) const;

  // Literals.cpp
  Name nameOfLiteral(const Frame &Now, NodeId Literal);
  /// The text from the pointer on, if it is known.
  std::optional<llvm::StringRef> literalAt(const Value &Pointer) const;
  std::optional<Value> compareLiterals(const Invocation &Call) const;

  // BlockHeaders.cpp
  void noteHeader(const Frame &Now, const Instruction &Step, Value &Pointer);
  bool mayEnterHeader(const Frame &Now, const Instruction &Step,
                      const Value &Pointer, const Value &Index) const;
  static void spoilHeader(State &At, const Value &Pointer);

  // Lending.cpp
  void lend(const Frame &Now, State &At, Invocation &Call, size_t Index);
  void lendArguments(const Frame &Now, State &At, Invocation &Call);
  void fillStructs(const Frame &Now, State &At, Invocation &Call);

  // Summarised.cpp
  class SummarisedCall;
  bool applySummary(const Frame &Now, State &At, ProcedureId Callee,
                    const Invocation &Call);

  // Intrinsics.cpp
  void callIntrinsic(const Frame &Now, State At, Intrinsic Kind,
                     Invocation &Call, States &Out);
  Allocator allocatorOf(const Frame &Now, const Invocation &Call,
                        size_t FamilyAt) const;
  bool isHandle(const State &At, ObjectId Id) const;
  Value allocate(State &At, uint64_t Key, const AllocationSite &Made);
  void retarget(State &At, const Value &Given, ObjectId Id);
  Value acquire(const Frame &Now, State &At, const Invocation &Call,
                Allocator Kind);
  void exposeResized(const Frame &Now, State &At, const Value &Old) const;
  bool release(const Frame &Now, State &At, const Invocation &Call);
  void claim(const Frame &Now, State &At, const Invocation &Call);
  bool transfer(const Frame &Now, State &At, Intrinsic Kind, Invocation &Call);

  const Program &Linked;
  const ProgramFacts &Facts;
  std::function<void(ProcedureId)> NoteRead;
  std::function<void(ProcedureId)> NoteSearch = [](ProcedureId) {};
  TrustedFunctions Trusted;
  FilledFields FilledBySlot;
  sharing::HeapSummaries Summaries;
  std::map<ProcedureId, Code> Lowered;
  llvm::SetVector<ProcedureId> Entered;
  /// Callees that have once taken more than their share of work.
  llvm::DenseSet<ProcedureId> Costly;
  std::map<uint64_t, ObjectId> SiteIds;
  std::vector<AllocationSite> Sites;
  llvm::UniqueVector<std::tuple<ProcedureId, NodeId, std::string>> Literals;

  Monitor *Watcher = nullptr;
  size_t Work = 0;
  size_t Limit = 0;
  bool PrefersSummaries = false;
};

} // namespace heapmend::flow

#endif

// Runs a function's graph on sets of states, all paths in lockstep.

#ifndef HEAPMEND_PULSE_EXECUTION_EXECUTOR_H
#define HEAPMEND_PULSE_EXECUTION_EXECUTOR_H

#include "Pulse/Domain/Merge.h"
#include "Pulse/Summaries/Summary.h"

namespace heapmend {

/// Where an executor gets the summaries of callees.
class SummarySource {
public:
  virtual ~SummarySource() = default;

  /// Null if there is none to use. A summary outlives the source's journals.
  virtual const Summary *find(ProcedureId Callee,
                              const Specialisation &Known = {}) = 0;
  /// Of the Call node, if its target is not known. It lasts as the source does.
  virtual const Contract &contractOf(ProcedureId Callee, NodeId Call) = 0;
  /// Whether there is some field that the Call node cannot write.
  virtual bool hasWriteSet(NodeId Call) = 0;
  /// Whether it may write \p Place, another node of the same function.
  virtual bool mayWrite(NodeId Call, NodeId Place) = 0;
  /// Whether the place is a member of a struct, and no element of an array.
  virtual bool isField(NodeId Place) = 0;
};

/// Is shown the states around each step of a run.
class StepObserver {
public:
  virtual ~StepObserver() = default;

  /// \p Next is null for the branch or the return that ends a block.
  virtual void before(llvm::ArrayRef<State> Paths, NodeId Node,
                      const Instruction *Next) = 0;
  virtual void after(llvm::ArrayRef<State> Paths, const Instruction &Done) = 0;
};

struct RunOptions {
  /// States with like heaps are joined past the first number, those with unlike
  /// heaps past the second.
  size_t MaxStates = 16;
  size_t MaxHeaps = 32;
  /// Instructions times states. As it runs low, fewer states are kept.
  size_t MaxWork = 2000000;
  /// A run ends at this much work, without keeping fewer states as it comes
  /// near.
  size_t StopsAt = SIZE_MAX;
  bool AllocationCanFail = true;
  /// What is held at its return is not lost, and all its inputs can occur.
  bool IsMain = false;
  /// What `main` holds at its return is lost after all.
  bool ReportsLeaksAtExit = false;
  /// One bit per parameter that is declared `nonnull`.
  uint32_t NonNullParameters = 0;
  /// Every call of it is in sight, as in StaticFacts::isClosed.
  bool IsClosed = false;
  /// Only code outside the program calls it.
  bool IsEntry = false;
  /// The statics of other units are not followed; with NoId, all are.
  UnitId Unit = NoId;

  /// The user has overruled some contract.
  bool HasOverrides = false;
  /// If set, it is a focused run.
  const Focus *Aim = nullptr;
  /// A probe is a focused run that takes the caller to keep the block after
  /// every call, to find out what Focus::Owning is.
  bool IsProbe = false;
  /// If set, the variable of this test is null. In all else the run is plain.
  const NullTest *Supposed = nullptr;

  /// As Journal::Followed.
  RuleSet Followed;
  /// If set, no other use of a pointer that is not tested is a finding.
  NodeId UntestedAt = NoId;
  StepObserver *Observer = nullptr;

  /// Keep lost objects in the states, and statements in their histories.
  bool KeepsRecords = false;
  /// Go on after a use of released memory as if it had not been released,
  /// which shows what the code was meant to do.
  bool ToleratesStale = false;
  /// A fragment is being tried, so objects that nothing holds are not lost yet.
  bool IsTrial = false;
  /// Save the states that reach these statements.
  llvm::ArrayRef<NodeId> Probes;
  /// The nodes from this one on belong to a candidate patch.
  NodeId FirstAddedNode = NoId;
  /// A path ends with a Leave once each of these objects has one of the flags
  /// in Fates.
  llvm::ArrayRef<TermId> Watched;
  unsigned Fates = 0;
};

class Executor {
public:
  Executor(const Program &Linked, const StaticFacts &Facts, Journal &Log,
           SummarySource &Callees, const Graph &Code, size_t NodeCount,
           const RunOptions &Options);

  /// Each of these may be called once.
  Run runFromEntry(const Specialisation &Known = {});
  /// From the start of \p Statement, on a state saved there; NoId is the start
  /// of the graph.
  Run resume(NodeId Statement, State Saved);

  /// The leaks of \p Path, as if its objects were lost at \p Node.
  std::vector<Finding> findLosses(State Path, NodeId Node);

  Memory &heap() { return Heap; }

private:
  using States = std::vector<State>;
  class Application;
  class ContractCall;

  // Executor.cpp: blocks and branches.
  Run finish();
  void runRange(BlockId First, BlockId Last);
  void runBlock(BlockId Id, size_t FirstInstruction = 0);
  bool isHurried() const { return Work > Options.MaxWork / 50; }
  void reduce(States &Arrived, const Block &At);
  void leave(State Path, const Block &From);
  void branch(State Path, const Block &From);
  bool contradictsEarlierVersion(const State &Path, Value Condition,
                                 bool Truth) const;
  void blurBlocksBesideZero(State &Path, TermId Tested);
  void end(State Path, Outcome::Form Kind, NodeId Node);

  // Loops.cpp
  void runLoop(BlockId Head);
  void widen(State &Path, BlockId Head,
             llvm::ArrayRef<std::pair<SlotId, TermId>> HeldAtEntry);
  void assumeLoopTest(State &Path, BlockId Head);
  Value forgetPointer(State &Path, Value Old, bool IsCursor, Value Forgotten);

  // Instructions.cpp
  Value read(const State &In, Operand From) const {
    return From.isSlot() ? In.Slots[From.Slot] : Value::constant(From.Constant);
  }
  Value number(const State &In, Operand From) const {
    return In.Path.resolve(Terms, read(In, From));
  }
  /// False if the path ends here.
  bool step(State &Path, const Instruction &Next);
  Value compute(State &Path, const Instruction &Next);
  void inspect(const State &Path, Value Tested, NodeId Node);
  bool isSettled(State &Path, NodeId Node);
  void endLifetime(State &Path, uint32_t Index, bool IsBeginning);
  /// A term named by the node, the pass of each loop around it, and \p Index.
  Value named(TermKind Kind, NodeId Node, int64_t Index, Scalar Type);
  Cause causeAt(const State &Path, NodeId Node) const;

  // Faults.cpp
  /// Checks a pointer before it is used. False if the path ends in an error.
  bool require(State &Path, Value Pointer, Need Wanted, const Cause &Where);
  void reportUntested(const State &Path, Value Pointer, const Cause &Where);
  bool release(State &Path, Value Pointer, Family Kind, const Cause &Where);
  void report(const State &Path, BugKind Kind, Value Culprit, CauseId Origin,
              const Cause &Where, RuleSet Assumed = {});
  Assumptions assumptionsOf(const State &Path, BugKind Kind, TermId Root,
                            const Cause &Origin, const Cause &Where);
  /// Null if the node is no call.
  const CallSite *siteOfCall(NodeId Call) const;
  bool isFoundByCallee(const State &Path, TermId Node, NodeId Fault) const;
  bool mayBeDrained(const State &Path, TermId Node, const Cause &Release,
                    NodeId Fault) const;
  bool fail(State &Path, BugKind Kind, Value Culprit, CauseId Origin,
            const Cause &Where);
  bool isLinked(const State &Path, TermId Node) const;
  void reportDangling(const State &Path, NodeId Node);
  bool isInescapable(const Finding &Found) const;
  bool wasLent(const Finding &Found) const;
  bool needsParticularInputs(const Finding &Found) const;
  void settleLatency();

  // Hazards.cpp
  void noteHazard(BugSite Site, ProcedureId Through, const Formula *Path);

  // Leaks.cpp
  void noteTest(State &Path, TermId Subject);
  void claim(State &Path, TermId Root, const Cause &Where);
  void collectClaimed(State &Path, NodeId Node);
  void collect(State &Path, NodeId Node, bool IsEndOfProgram);
  void noteLossesBeforeExit();
  bool endsProcess(NodeId Call);

  // FocusedLeaks.cpp
  bool isInFocus(const Object &Known) const;
  BlockId firstBlockPastSites() const;
  bool hasNothingToFind(BlockId From) const;
  std::optional<Address> addressOfField(State &Path);
  void inherit(State &Path);
  void reportDanglingField(State &Path, NodeId Node);
  void unsetField(State &Entry);
  void assumeFilled(State &Path, Address At, Value Count);
  void giveUpLocalField(State &Path, NodeId Node);
  void giveUpField(State &Path, const Instruction &Next);
  void dropScratch(State &Path);
  void collectInherited(State &Path, NodeId Node);
  void noteOwning(const State &Path, TermId Root, OwningResults &Into);
  void noteUse(State &Path, TermId Root);
  void noteRelease(const State &Path, TermId Root);
  void noteClearing(const State &Path, const Contract &Called,
                    llvm::ArrayRef<Value> Arguments);
  void noteSide(State &Path, const Block &From);
  NodeId defenceOnPath(const Finding &Found) const;
  bool isFailedStatus(const State &Path, TermId Subject) const;
  void noteFates(const State &Path, NodeId Node,
                 llvm::ArrayRef<TermId> Dropped);
  void liftNeedlessDoubts();

  // TestedNulls.cpp
  void supposeNull(States &Paths);
  void passNullTest(State &Path, const Block &From);

  // ContractCall.cpp
  bool needsContract(const State &Path, const Instruction &Next,
                     ProcedureId Callee, llvm::ArrayRef<Value> Arguments);
  void callByContract(State Path, const Instruction &Next, ProcedureId Callee,
                      llvm::ArrayRef<Value> Arguments, States &Out);

  // Calls.cpp
  void call(State Path, const Instruction &Next, States &Out);
  void dispatch(State Path, const Instruction &Next, States &Out);
  ProcedureId targetOf(State &Path, const CallSite &Site);
  const Summary *summaryFor(State &Path, ProcedureId Callee,
                            llvm::ArrayRef<Value> Arguments);
  Value inputAt(const State &Path, const InputPath &Input,
                llvm::ArrayRef<Value> Arguments);
  void noteCalledInput(Value Pointer);
  bool passVarargs(State &Path, const Instruction &Next, ProcedureId Callee);
  bool callUnknown(State &Path, const Instruction &Next, ProcedureId Callee);
  void giveAway(State &Path, Value Pointer, TermId Epoch, Marking Kept,
                bool MayKeep = true);

  // WriteSets.cpp
  void notePlace(Address At, NodeId Place);
  llvm::SmallVector<Cell, 8> fieldsSparedBy(const State &Path,
                                            const Instruction &Call);
  void restore(State &After, llvm::ArrayRef<Cell> Unwritten);

  // Intrinsics.cpp
  void callIntrinsic(State Path, const Instruction &Next, ProcedureId Callee,
                     States &Out);
  bool transfer(State &Path, const Instruction &Next, Intrinsic Kind,
                llvm::ArrayRef<Value> Arguments, const Cause &Where);
  Value pureResult(const State &Path, NodeId Node, int64_t Index,
                   ProcedureId Function, Scalar Type, Value Left, Value Right);

  // Application.cpp
  void apply(const State &Path, const Instruction &Next, ProcedureId Callee,
             const Summary &Footprint, llvm::ArrayRef<Value> Arguments,
             States &Out);

  const Program &Linked;
  const StaticFacts &Facts;
  Journal &Log;
  TermTable &Terms;
  SummarySource &Callees;
  const Graph &Code;
  RunOptions Options;
  Memory Heap;

  Run Result;
  std::vector<States> Waiting; ///< By block.
  /// The Site of the current pass of the innermost loop.
  TermId Pass = NoTerm;
  /// When the innermost loop and its current pass began, by the journal's
  /// clock; 0 outside loops.
  uint32_t LoopBegan = 0;
  uint32_t PassBegan = 0;
  /// When a getter ran. What it writes is its cache, and no change of state.
  llvm::DenseSet<uint32_t> GetterTimes;
  /// By array: when a call could first have moved it.
  llvm::DenseMap<TermId, uint32_t> FirstMoves;
  /// By its DataEpoch, the call that has read a text from outside.
  llvm::DenseMap<TermId, NodeId> InputReaders;
  /// By address: a node that has read or written there.
  llvm::DenseMap<std::pair<TermId, int64_t>, NodeId> Places;
  size_t Work = 0;
  /// No block from this one on acquires the object in focus.
  BlockId PastSites = NoId;
  /// By node: some path got past it without an error.
  llvm::BitVector Survived;
  /// The losses, as in State::Losses, after which a loop has gone on.
  uint64_t Repeated = 0;
  /// By node: some path lost nothing there, though it had no failure.
  llvm::BitVector Spared;
  /// Some path released the block in focus, or handed it on.
  bool WasDisposed = false;
  /// Some path released it after a test of something else.
  bool WasReleasedSometimes = false;
  /// By the result of a contract: its values where no allocation fails.
  llvm::DenseMap<TermId, IntervalSet> WithoutFailure;
  /// Whether a branch out of a loop has had both sides open in this pass.
  bool LoopTestForked = false;
  bool IsInWidenedPass = false;
  bool ReadsVarargs = false;
};

} // namespace heapmend

#endif

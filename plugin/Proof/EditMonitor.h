// Watches a run of a ghost program for the first obligation that it breaks.

#ifndef HEAPMEND_PROOF_EDITMONITOR_H
#define HEAPMEND_PROOF_EDITMONITOR_H

#include "Ownership/Sole/SoleReferences.h"
#include "Proof/GhostProgram.h"
#include "Proof/OriginalRun.h"
#include "Proof/ProofResult.h"
#include "Proof/ReleaseEvidence.h"

namespace heapmend {

/// A place that new code reads, whose block nothing else refers to.
struct OwnedPlace {
  sharing::OwningPlace Place;
  const sharing::SoleReference *Facts;
  uint32_t Variable = NoId; ///< For a list, the variable that holds the node.
};

class EditMonitor : public flow::Monitor {
public:
  struct Context {
    flow::Interpreter &Machine;
    const ProgramFacts &Facts;
    const Ownership &Known;
    const OriginalRun &Original;
    const ErrorConvention &Failing;
    const GhostProgram &Ghost;
    const flow::Code &Whole;
    /// By variable: the original does not name it after the hole.
    const llvm::BitVector &IsDead;
    llvm::ArrayRef<OwnedPlace> Owned;
    llvm::ArrayRef<AssumedRelease> Assumed;
  };

  explicit EditMonitor(const Context &Given) : In(Given) {}

  /// After the run.
  ProofResult verdict() const;
  /// The results that a new exit has been seen to give.
  const std::set<int64_t> &exitValues() const { return ExitValues; }

private:
  using State = flow::State;
  using Value = flow::Value;
  using Position = flow::Position;

  /// The bits of a state's Phase.
  enum Phase : uint16_t {
    Editing = 1,
    Touched = 2,  ///< The edit has done something on this path.
    Diverged = 4, ///< The versions differ, which only a fault excuses.
    Excused = 8,  ///< The original has gone wrong.
    Parted = 16,  ///< The patch has left; this is the original going on.
    Exiting = 32,
    Closed = 64, ///< New code has closed a descriptor.
    /// A moved release has run, and has not yet matched a release of the
    /// original.
    Unfunded = 128,
    Acted = 256, ///< A removed statement has done more than release.
    /// A removed statement has assigned to the function's own memory.
    Assigned = 512,
    Dropped = 1024, ///< A removed statement has released something.
    /// The original has stored, for others, a pointer that the patch resets.
    HandedOutNull = 2048,
    /// New code has closed something, and no call has set `errno` since.
    SpoiledErrno = 4096,
    /// A removed statement has closed a file, which the patch has yet to do.
    StillOpen = 16384,
    Outdated = 32768, ///< What the patch has read early may have changed since.
  };

  /// A watch's tag. Any other is the procedure that has to release the value.
  enum Tag : uint32_t {
    Debt = NoId,         ///< The original has released it, so the patch has to.
    Argument = NoId - 1, ///< It is an argument of a removed statement.
    Tested = NoId - 2,   ///< The original tests it where the patch has null.
    /// New code has read through it, as the original has to before any test.
    Presumed = NoId - 3,
    ReadEarly = NoId - 4, ///< The patch has read through it, to save the value.
    Saved = NoId - 5,     ///< It is a pointer that such a read has given.
    /// Vacated - N: new code has taken the block that this struct holds in the
    /// place Context::Owned[N].
    Vacated = NoId - 6,
  };

  // EditMonitor.cpp: what holds of every edit.
  bool isDone() const override { return Failure.has_value(); }
  bool wantsDetail(const State &At,
                   llvm::ArrayRef<Value> Arguments) const override;
  bool ignores(const State &At) const override {
    return In.Original.ignores(At);
  }
  bool takesSummaries(const State &At) const override {
    return roleOf(At) == Role::Original;
  }
  bool stopsAt(NodeId Statement) const override {
    return In.Ghost.Markers.count(Statement) != 0;
  }
  void atStatement(State At, NodeId Statement,
                   std::vector<State> &Next) override;
  void onEndlessLoop(State &At) override;
  void onUse(State &At, const Value &Used, flow::Use How,
             Position Where) override;
  void onDivision(State &At, const Value &Divisor) override;
  bool onFault(State &At, const Value &Pointer, Position Where) override;
  void onGone(State &At, const flow::Object &Gone) override;
  void onBreach(State &At) override {
    fail(Obligation::IsNotUsedLater, At.Now);
  }
  void onEnd(State &At, bool MaySucceed) override;
  void onReturn(State &At, const Value &Result) override;
  void onCall(State &At, ProcedureId Callee, llvm::ArrayRef<Value> Arguments,
              Position Where) override;
  void onRelease(State &At, const Value &Given, Allocator Kind,
                 Position Where) override;
  void onLoad(State &At, const Value &Pointer, const flow::Access &How,
              Value &Held, Position Where) override;
  void beforeStore(State &At, const Value &Pointer, const flow::Access *How,
                   const Value &New, Position Where) override;
  void beforeUnseenStores(State &At, const FunctionFacts &Does) override;
  static void watchOnce(State &At, const flow::Watch &New);
  void fail(Obligation Broken, NodeId At, unsigned Count = 1);
  /// Goes on as if the guess held, where fail() would end the run. \p Evidence
  /// are nodes of the original function.
  void assume(GuessRule Rule, NodeId At, llvm::ArrayRef<NodeId> Evidence,
              std::string Subject = "");
  Role roleOf(const State &At) const { return In.Ghost.Roles[At.Now]; }
  bool isNewCode(const State &At) const {
    return roleOf(At) == Role::Added || roleOf(At) == Role::Leaving;
  }
  /// Whether the code that runs now is the patch's, and not run here by the
  /// original.
  bool isOffOriginalPath(const State &At) const {
    return isNewCode(At) || roleOf(At) == Role::Moved || (At.Phase & Exiting);
  }
  void touch(State &At);
  /// Whether the program's own code is running: a callee, or a copy of one of
  /// the function's loops.
  bool isProgramsOwn(const State &At, Position Where) const {
    return Where.Calls != 0 || In.Ghost.IsOwnLoop[At.Now];
  }
  bool mayDangle(const State &At, const flow::Object &One,
                 Position Where) const;
  void checkSafety(State &At, const Value &Used, flow::Use How, Position Where);
  void checkDivergence(const State &At);

  // NewEffects.cpp: the stores and calls of new code.
  bool onAssignment(State &At, Value &Slot, const Value &New) override;
  bool onStore(State &At, const Value &Pointer, const flow::Access *How,
               const Value &New, Position Where) override;
  void onOpaqueCall(State &At, const FunctionFacts &Does,
                    llvm::ArrayRef<Value> Arguments,
                    llvm::ArrayRef<heapmend::Argument> Declared,
                    Position Where) override;
  bool onKeep(State &At, const Value &Given) override;
  void afterCall(State &At) override;
  void barReleased(State &At, bool BarsAltered);
  bool replace(State &At, Value &Old, const Value &New);
  void occupy(State &At, llvm::ArrayRef<flow::ObjectId> Objects);

  // NewReleases.cpp
  bool checkOwnership(State &At, const Value &Given, Position Where);
  void checkNotRemembered(const State &At, flow::ObjectId Id);
  bool settlesAccount(const flow::State &At, MemoryLocation Place) const;
  void checkHeaders(const flow::State &At, llvm::ArrayRef<flow::Value> Given);
  void assumeOwnPart(const State &At, const Value &Part);
  void checkNewRelease(State &At, const Value &Given, Allocator Kind,
                       Position Where);
  bool checkOpaqueRelease(State &At, const FunctionFacts &Does,
                          llvm::ArrayRef<Value> Arguments, Position Where);

  // NewCloses.cpp
  void checkNewClose(State &At, const Value &Given, flow::ObjectId Id);
  void checkNewDescriptorClose(State &At, const Value &Given,
                               flow::ObjectId Id);
  void assumeUnlocked(NodeId Origin);
  void checkErrno(State &At);

  // Destructors.cpp
  void checkUnseenDestructor(const State &At, const FunctionFacts &Does);
  void checkLibraryState(const State &At);
  void checkExtents(const State &At);
  void noteNewEffect(const State &At);

  // ValidStructs.cpp
  bool keepsCount(const CountedArray &Invariant);
  void takeElementAsSet(const Value &Pointer, const flow::Access &How,
                        Value &Held, Position Where);
  void noteLostParts(const State &At, const Value &Given, Position Where);

  // AssumedReleases.cpp
  void aroundCall(const Instruction &Step, State At, std::vector<State> &Next,
                  CallRunner Run) override;

  // OwnedPlaces.cpp
  void claimOldBlock(State &At, const Value &Pointer, const flow::Access &How,
                     Value &Held, Position Where);
  void assumeSoleOwner(const OwnedPlace &Owned, ProgramPoint Doubt);
  const OwnedPlace *vacatedBy(const flow::Watch &One) const {
    return Vacated - One.Tag < In.Owned.size() ? &In.Owned[Vacated - One.Tag]
                                               : nullptr;
  }
  void claimUnlinkedNodes(State &At);
  void refill(State &At, const Value &Holder, MemoryLocation Place);
  void checkVacatedUnread(const State &At, ProcedureId Callee,
                          llvm::ArrayRef<Value> Arguments, Position Where);

  // EarlyReads.cpp
  /// Of the edits in several places, only the saving of a value removes
  /// nothing.
  bool readsEarly(const State &At) const {
    return roleOf(At) == Role::Added && In.Ghost.IsScattered &&
           !In.Ghost.Removes;
  }
  void beforeAssignment(State &At, uint32_t Variable) override;
  static void forgetEarlyReads(State &At);
  void noteEarlyRead(State &At, const Value &Pointer, const flow::Access &How,
                     const Value &Held, Position Where);
  void checkEarlyReads(State &At, const Value &Pointer, const flow::Access *How,
                       const Value &New);
  void checkEarlyReads(State &At, const FunctionFacts &Does);
  void checkSavedValue(const State &At);

  // RemovedReleases.cpp
  void remove(State At, const Marker &Removal, std::vector<State> &Next);
  bool noteRemoved(const State &After);
  static bool isDebt(const flow::Watch &One) {
    return (One.Tag == Debt || One.Tag < NoId / 2) && !One.Held.isConstant();
  }
  static bool refersTo(State &At, const flow::Watch &One, const Value &Given);
  void noteRemovedStore(State &At, const Value &Pointer);
  void postponeEffects(State &At);
  void checkStillOpen(State &At, ProcedureId Callee,
                      llvm::ArrayRef<Value> Arguments);
  void checkPartsStay(const State &At,
                      llvm::function_ref<bool(MemoryLocation)> MayWrite);
  void checkDebtsAreNotLeft(const State &At, ProcedureId Callee,
                            Position Where);
  void repay(State &At, const Value &Given, uint32_t By);
  void checkDebtsCanBePaid(State &At, const flow::Value &Faulty);

  // NewExits.cpp
  void noteHandedOut(State &At, const Value &Pointer, const Value &Stored);
  void checkHandedOut(const State &At, const Value &Result);
  void checkExit(const State &At, const Value &Result);

  Context In;
  std::optional<Unproved> Failure;
  std::vector<Guess> Guesses;
  std::set<int64_t> ExitValues;
  /// By site: blocks that a path loses, and that a destructor releases on some.
  std::map<flow::ObjectId, Unproved> Lost;
  std::set<flow::ObjectId> Swept;
  bool HasEffect = false;
  bool HasParted = false;
  bool HasFaulted = false;
  /// The function's own objects that the running call was given, with their
  /// parts.
  llvm::SmallVector<flow::ObjectId, 4> Destroyed;
  /// Those objects without their parts.
  llvm::SmallVector<flow::ObjectId, 4> Handed;
  /// The names of the running call's arguments.
  llvm::SmallVector<flow::Name, 4> HandedNames;
  bool ReplacesWithPointer = false;
  /// The program's function that new code is calling on such objects, or NoId.
  ProcedureId Destructor = NoId;
  /// What the running call has called last, or NoId if that is not known.
  ProcedureId InnerCallee = NoId;
  /// The new calls whose effects have been guessed at.
  std::set<NodeId> GuessedDestructors;
  /// By the new call and the nodes that made its blocks.
  std::set<std::pair<NodeId, std::vector<NodeId>>> CheckedExtents;
  /// By the node that opens the file and the one that closes it.
  std::set<std::pair<NodeId, NodeId>> CheckedCloses;
  std::map<const CountedArray *, bool> KeptCounts;
  /// By the site of an array: the fields that new code has read it from, each
  /// with the function that did.
  std::map<uint32_t, std::set<std::pair<MemoryLocation, ProcedureId>>>
      ArrayReaders;

  /// What the removed statement that is running has done, on any path.
  struct {
    ProcedureId Callee = NoId;
    std::vector<bool> IsReleased; ///< By watch.
    bool ReleasesParts = false;
    bool Closes = false;
    bool StoresElsewhere = false; ///< Outside of what it is given.
  } Removed;
  /// What the callees of removed statements read.
  std::set<MemoryLocation> ReadByRemoved;
  /// What the patch reads early, and whether that is a list's link.
  std::map<MemoryLocation, bool> EarlyReads;
  std::map<ProcedureId, bool> IsResumed; ///< By model.
};

} // namespace heapmend

#endif

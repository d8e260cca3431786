// The search for doubts about an edit. For this folder's sources only.

#ifndef HEAPMEND_REPAIR_BUILDS_DOUBTFINDER_H
#define HEAPMEND_REPAIR_BUILDS_DOUBTFINDER_H

#include "Repair/Builds/Adaptation.h"
#include "Repair/Builds/Doubts.h"
#include "Repair/Builds/Holders.h"
#include "Repair/Builds/PathsOfEdit.h"
#include "Repair/Localisation/FixSiteContext.h"

namespace heapmend {

class DoubtFinder {
public:
  DoubtFinder(const FixSiteContext &At, FunctionBuilds &Builds,
              const Edit &Change, const Adaptation &Adapted);

  Doubts run();

private:
  static constexpr unsigned MaxCalleeDepth = 3;

  /// A callee, its parameters that lead to the object, whether its result does,
  /// the globals that do, and whether a caller has taken a holder for bytes.
  using Visit = std::tuple<ProcedureId, std::vector<uint32_t>, bool,
                           std::set<GlobalId>, bool>;

  // Doubts.cpp: the edit's object, and what bears on it in any function.
  void doubt(ProcedureId In, uint32_t Offset);
  bool hasBody(ProcedureId Id) const {
    return Of.Linked.isProjectCode(Id) &&
           Of.Linked.definition(Id)->Body != NoId;
  }
  void forEachNewNode(llvm::function_ref<void(NodeId)> Visitor) const;
  llvm::BitVector objectsOfEdit() const;
  uint32_t endOfMovedTest() const;
  bool runsWithEdit(uint32_t Offset) const;
  static bool steers(const Variation &One, const FunctionView &In);
  bool suitsRelease(const MacroFamily &Allocators) const;
  bool releasesHere(const Variation &One, const FunctionView &In) const;
  bool takesObject(const FunctionView &In, const Holders &Held,
                   NodeId Id) const;
  bool bearsOnObject(const Variation &One, const FunctionView &In,
                     const Holders &Held) const;

  // TrustedAllocators.cpp
  bool onlyReturnsBlocks() const;
  bool isTrusted(ProcedureId Callee) const;
  llvm::ArrayRef<Variation> variationsOfCallee(ProcedureId Id);

  // DoubtsInFunction.cpp
  bool isFirstUse(const Variation &One, const Holders &Held) const;
  bool crashesInEachBuild(const Variation &One, const Holders &Held) const;
  bool isNewlySkipped(const Variation &One) const;
  bool bearsOnEdit(const Variation &One, const Holders &Held);
  void checkFunction(const Holders &Held);

  // DoubtsInCallees.cpp
  bool onlyDisarmsFrees() const;
  uint32_t birthOf(const llvm::BitVector &Objects) const;
  uint32_t sureUseOf(const Holders &Held) const;
  uint32_t lastUseIn(const FunctionView &In, const Holders &Held,
                     unsigned Depth) const;
  void checkRivals(ProcedureId Id, const FunctionView &Caller, NodeId Call);
  llvm::StringRef arithmeticAt(const Variation &One,
                               const FunctionView &In) const;
  bool leavesNumbersOpen(const Variation &One, const FunctionView &In) const;
  void checkResult(ProcedureId Id, const FunctionView &Caller, NodeId Call);
  void checkCalls(const FunctionView &In, const Holders &Held, unsigned Depth,
                  bool HasBytes = false);
  bool onlyInspects(const FunctionView &In, const Holders &Held);
  void checkCallee(const Visit &Next, unsigned Depth);
  void checkEffects(ProcedureId Id, const FunctionView &Caller, NodeId Call,
                    unsigned Depth);
  void checkIdleCalls();

  // DoubtsInFlags.cpp
  void noteFlags(const FunctionView &In, const Holders *Held, uint32_t End);
  bool namesFlag(llvm::ArrayRef<WrittenToken> Code, ProcedureId In,
                 unsigned Depth = 0);
  bool setsFlag(llvm::ArrayRef<WrittenToken> Code, ProcedureId In,
                unsigned Depth);
  bool overwritesFlag(llvm::ArrayRef<WrittenToken> Code,
                      const FunctionView &In) const;
  void checkSetter(ProcedureId Id, unsigned Depth);
  void checkSetters(const FunctionView &In, unsigned Depth);

  // DoubtsInEdit.cpp
  bool isUsedAlready(llvm::function_ref<bool(const Node &)> Matches);
  void checkName(llvm::StringRef Name);
  bool isOfFileScope(llvm::ArrayRef<WrittenToken> Code, size_t Index) const;
  void checkText();
  void addFamiliesOf(ProcedureId Destructor, unsigned Depth);
  void checkNewCall(NodeId Call);
  void checkMentions(ProcedureId Near, llvm::StringRef Name);
  void checkReadersOfCopy(llvm::StringRef Name);
  void checkOwner(NodeId Place);

  const FixSiteContext &At;
  const BugContext &Of;
  FunctionBuilds &Builds;
  const Edit &Change;
  const Adaptation &Adapted;
  const FunctionView Patched;
  const uint32_t Site;
  const PathsOfEdit Paths;
  /// No call before this offset gets the object.
  uint32_t Birth = 0;
  /// Text from this offset on runs alike with and without the edit.
  const uint32_t Horizon;
  /// Holds in each build that has the edit.
  Outcomes Given;
  /// The edit keeps some code from running.
  const bool Skips;
  /// Of the varying allocators that the edit releases with; none if it has no
  /// release.
  std::optional<std::set<MacroFamily>> Families;
  std::set<ProcedureId> NewCallees;
  std::set<Visit> Visited;
  std::set<ProcedureId> CheckedResults;
  /// The globals and fields that may decide what becomes of the object, each
  /// with its name.
  std::map<MemoryLocation, llvm::StringRef> Flags;
  /// Some function on the way has taken the address of one.
  bool IsFlagAddressed = false;
  std::set<ProcedureId> FlagReaders;
  /// Each with the least depth at which it was checked.
  std::map<ProcedureId, unsigned> CheckedSetters;
  bool OnlyReturnsBlocks = false;
  Doubts Found;
};

} // namespace heapmend

#endif

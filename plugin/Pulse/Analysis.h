// Pulse over a whole program: callees first, on several threads.
//
// A procedure uses the summaries of those before it in the call graph's order
// and no others, so the results do not depend on the number of threads.
// Procedures that call each other are analysed in rounds, where a call against
// the order uses the round before, until the outlines of their summaries stay
// the same.

#ifndef HEAPMEND_PULSE_ANALYSIS_H
#define HEAPMEND_PULSE_ANALYSIS_H

#include "Pulse/Execution/Executor.h"
#include "Pulse/Records.h"
#include "Pulse/Schedule.h"
#include "Support/Parallel.h"
#include <array>
#include <map>
#include <mutex>

namespace heapmend {

class Cache;
class SummaryProvider;

struct AnalysisSettings {
  bool AllocationCanFail = true;
  /// What `main` still holds when it returns counts as lost.
  bool ReportsLeaksAtExit = false;
  OwnershipOverrides Overrides;
  unsigned Threads = 1;
  /// The procedures whose bugs include those that rest on rules. It takes a
  /// second run of each, and changes no other result.
  llvm::BitVector WithHeldBack;
};

/// What a copy of the analysis has been asked for, by procedure.
struct Reading {
  explicit Reading(size_t Count)
      : Results(Count), Bodies(Count), Users(Count), Roles(Count) {}

  llvm::BitVector Results;
  llvm::BitVector Bodies; ///< It was analysed again.
  llvm::BitVector Users;  ///< Who calls it, or uses its summary.
  llvm::BitVector Roles;  ///< Whether it releases anything.
};

class Analysis {
public:
  /// The results that an update replaced.
  using Replaced = std::map<ProcedureId, ProcedureResult>;

  Analysis(const Program &Linked, AnalysisSettings Settings);
  /// A copy of a finished analysis, for one thread that edits \p Linked, a copy
  /// of its program. It notes what is read in \p Log.
  Analysis(const Analysis &Finished, const Program &Linked, Reading *Log);

  /// Has run() take from \p Kept every result whose inputs are unchanged, and
  /// add the others.
  void reuse(Cache &Kept, const Fingerprints &Names);
  /// Ticks for each procedure of the project.
  void run(unsigned Threads, Tick Finished);
  size_t countProjectCode() const;

  /// Analyses \p Edited again, and each procedure whose inputs that changes.
  /// Returns those whose users had to follow.
  std::vector<ProcedureId> update(llvm::ArrayRef<ProcedureId> Edited,
                                  Replaced &Old);
  /// Whether the procedure's users have to be analysed again, now that \p Old
  /// is no longer its result. If it was edited any change counts, else only one
  /// of its interface.
  bool differsFrom(ProcedureId Id, const ProcedureResult &Old,
                   bool IsEdited) const;
  /// A hash of all that the procedure's users may have read of it.
  uint64_t digestOf(ProcedureId Id) const;
  bool isSpecialised(ProcedureId Id) const;

  const ProcedureResult &operator[](ProcedureId Id) const {
    noteRead(Id);
    return Results[Id];
  }
  /// The findings of the procedure that rest on rules, whatever the settings.
  std::vector<Bug> heldBackIn(ProcedureId Id) const;
  /// Adds those to its bugs. \pre The analysis has run.
  void includeHeldBack(ProcedureId Id);
  /// The findings of a run that takes \p Presumed for true, and follows every
  /// rule.
  std::vector<Bug> presumedIn(ProcedureId Id, const Suspect &Presumed) const;
  using MoreBugs =
      std::function<std::vector<Bug>(const Analysis &, ProcedureId)>;
  /// Adds those to its bugs, now and after each update. \pre The analysis has
  /// run.
  void extend(ProcedureId Id, MoreBugs More);
  /// Whether the bug is within reach of the program's calls; see Hazards.h.
  bool canHappen(const Bug &Found) const;
  /// Records that the procedure was read, for code that looks at its body or
  /// its facts.
  void noteRead(ProcedureId Id) const { note(&Reading::Results, Id); }
  /// Whether some effect of the procedure releases something. If none does,
  /// only that fact counts as read.
  bool releases(ProcedureId Id) const;
  /// The procedures that name \p Id in a call.
  llvm::ArrayRef<ProcedureId> callers(ProcedureId Id) const;
  const Program &program() const { return Linked; }
  const StaticFacts &facts() const { return Shape->Facts; }
  const ProgramFacts &programFacts() const { return Shape->MayDo; }
  const Ownership &ownership() const { return Shape->Owners; }
  const OwnershipOverrides &overrides() const {
    return Shape->Settings.Overrides;
  }
  const TrustedFunctions &trusted() const {
    return Shape->Settings.Overrides.Trusted;
  }
  const CallGraph &callGraph() const { return Shape->Calls; }
  RunOptions optionsFor(ProcedureId Id) const;

private:
  friend SummaryProvider;

  /// The facts about the whole program, which patches leave as they are.
  struct Structure {
    Structure(const Program &Linked, AnalysisSettings Given)
        : Settings(std::move(Given)), Facts(Linked), Calls(Linked, Facts),
          MayDo(Linked, Facts, Settings.Threads),
          Owners(Linked, Calls, MayDo, Settings.Overrides) {}
    AnalysisSettings Settings;
    StaticFacts Facts;
    CallGraph Calls;
    ProgramFacts MayDo;
    Ownership Owners;
  };

  void note(llvm::BitVector Reading::*Kind, ProcedureId Id) const {
    if (Log && Id < (Log->*Kind).size())
      (Log->*Kind).set(Id);
  }
  ProcedureResult analyse(ProcedureId Id, const Specialisation &Known,
                          unsigned Depth, unsigned Round) const;
  void runRound(ProcedureId Id, unsigned Round);
  bool hasSameInputs(ProcedureId Id, unsigned Round) const;
  ProcedureResult &resultOf(ProcedureId Id, unsigned Round) {
    return Round == LastRound ? Results[Id] : (*Drafts[Id])[Round];
  }
  ProcedureResult execute(ProcedureId Id, const Specialisation &Known,
                          SummaryProvider &Callees) const;
  const ProcedureResult &awaited(ProcedureId Id, unsigned Round) const;
  /// What \p Caller sees in \p Round of \p Callee, which is in its cycle.
  const ProcedureResult &inCycle(ProcedureId Caller, ProcedureId Callee,
                                 unsigned Round) const;
  uint64_t digestOfSurroundings(ProcedureId Id) const;
  ProcedureResult recall(uint64_t Key, SummaryProvider &Callees,
                         llvm::function_ref<ProcedureResult()> Compute) const;
  void addFocusedLeaks(ProcedureId Id, RuleSet Followed,
                       ProcedureResult &Into) const;
  bool hasHeldBack(ProcedureId Id) const {
    const llvm::BitVector &Wanted = Shape->Settings.WithHeldBack;
    return Id < Wanted.size() && Wanted[Id];
  }
  void addHeldBack(ProcedureId Id, ProcedureResult &Into) const;
  ProcedureResult specialised(ProcedureId Id, const Specialisation &Known,
                              unsigned Depth) const;
  void forgetSpecialisationsOf(ProcedureId Changed);

  const Program &Linked;
  std::shared_ptr<const Structure> Shape;
  Cache *Kept = nullptr;
  const Fingerprints *Names = nullptr;
  Reading *Log = nullptr;
  Schedule *Running = nullptr; ///< Set while run() is at work.

  std::vector<ProcedureResult> Results;
  std::map<ProcedureId, MoreBugs> Extensions;
  /// Of a recursive procedure, the rounds before the last.
  using EarlierRounds = std::array<ProcedureResult, LastRound>;
  std::vector<std::shared_ptr<EarlierRounds>> Drafts;
  mutable std::mutex Lock; ///< Guards Specialisations.
  mutable std::map<std::tuple<ProcedureId, unsigned, Specialisation>,
                   ProcedureResult>
      Specialisations;
};

/// The summaries that one procedure may use.
class SummaryProvider : public SummarySource {
public:
  SummaryProvider(const Analysis &Whole, ProcedureId Self)
      : Whole(Whole), Self(Self) {}

  const Summary *find(ProcedureId Callee,
                      const Specialisation &Known = {}) override {
    return lookUp(Callee, Known).Footprint.get();
  }
  const Contract &contractOf(ProcedureId Callee, NodeId Call) override;
  bool hasWriteSet(NodeId Call) override { return writerAt(Call) != nullptr; }
  bool mayWrite(NodeId Call, NodeId Place) override;
  bool isField(NodeId Place) override;
  /// Lets it use a procedure that comes later in the order.
  void admit(ProcedureId Callee);
  /// Admits the callees that a patch has added, which had no say in the order.
  void admitAddedCallees();

private:
  friend Analysis;
  struct Found {
    std::shared_ptr<const Summary> Footprint;
    uint64_t Digest = 0;
  };

  const Found &lookUp(ProcedureId Callee, const Specialisation &Known);
  const FunctionFacts *writerAt(NodeId Call);
  bool isSettled(ProcedureId Callee);
  bool getsSameAnswer(const Question &Earlier);
  std::vector<ProcedureId> uses() const;

  const Analysis &Whole;
  ProcedureId Self;
  unsigned Depth = 0;
  unsigned Round = LastRound;
  bool IsTentative = false;
  std::vector<ProcedureId> Admitted;
  llvm::DenseMap<ProcedureId, Found> Seen;
  std::map<std::pair<ProcedureId, Specialisation>, Found> SeenSpecial;
  llvm::DenseSet<ProcedureId> Uses;
  llvm::DenseSet<ProcedureId> Contracts;
  std::map<NodeId, Contract> IndirectCalls;
  std::vector<Question> Asked;
};

} // namespace heapmend

#endif

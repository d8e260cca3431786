// Pulse over a whole program: callees first, on several threads.
//
// A procedure uses the summaries of those before it in the call graph's order
// and no others, so the results do not depend on the number of threads.

#ifndef HEAPMEND_PULSE_ANALYSIS_H
#define HEAPMEND_PULSE_ANALYSIS_H

#include "Pulse/Execution/Executor.h"
#include "Pulse/Records.h"
#include "SIL/CallGraph.h"
#include "Support/Parallel.h"
#include <condition_variable>
#include <map>

namespace heapmend {

class Cache;
class SummaryProvider;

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

  Analysis(const Program &Linked, bool AllocationCanFail);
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
  /// Whether its users could tell its result from \p Old.
  bool differsFrom(ProcedureId Id, const ProcedureResult &Old) const;
  bool isSpecialised(ProcedureId Id) const;

  const ProcedureResult &operator[](ProcedureId Id) const {
    noteRead(Id);
    return Results[Id];
  }
  /// For whoever reads more of a procedure than its result.
  void noteRead(ProcedureId Id) const { note(&Reading::Results, Id); }
  /// Whether some effect releases something. A "no" reads nothing else.
  bool releases(ProcedureId Id) const;
  /// The procedures that name \p Id in a call.
  llvm::ArrayRef<ProcedureId> callers(ProcedureId Id) const;
  const Program &program() const { return Linked; }
  const StaticFacts &facts() const { return Shape->Facts; }
  const CallGraph &callGraph() const { return Shape->Calls; }
  RunOptions optionsFor(ProcedureId Id) const;

private:
  friend SummaryProvider;

  /// Edits do not change these.
  struct Structure {
    explicit Structure(const Program &Linked)
        : Facts(Linked), Calls(Linked, Facts) {}
    StaticFacts Facts;
    CallGraph Calls;
  };

  void note(llvm::BitVector Reading::*Kind, ProcedureId Id) const {
    if (Log && Id < (Log->*Kind).size())
      (Log->*Kind).set(Id);
  }
  ProcedureResult analyse(ProcedureId Id, const Specialisation &Known,
                          unsigned Depth) const;
  ProcedureResult execute(ProcedureId Id, const Specialisation &Known,
                          SummaryProvider &Callees) const;
  const ProcedureResult &awaited(ProcedureId Id) const;
  bool mayRetain(ProcedureId Callee, unsigned Parameter) const;
  void finish(ProcedureId Id);
  ProcedureResult specialised(ProcedureId Id, const Specialisation &Known,
                              unsigned Depth) const;
  void forgetSpecialisationsOf(ProcedureId Changed);

  const Program &Linked;
  std::shared_ptr<const Structure> Shape;
  bool AllocationCanFail;
  Cache *Kept = nullptr;
  const Fingerprints *Names = nullptr;
  Reading *Log = nullptr;

  std::vector<ProcedureResult> Results;
  mutable std::mutex Lock;
  mutable std::condition_variable SomeDone;
  std::vector<bool> IsDone;
  /// Only while run() lasts.
  mutable std::optional<llvm::DenseMap<std::pair<ProcedureId, unsigned>, bool>>
      Retains;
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
  bool mayRetain(ProcedureId Callee, unsigned Parameter) override;
  /// Lets it use a procedure that comes later in the order.
  void admit(ProcedureId Callee);
  /// Admits the callees that a patch has added, which had no say in the order.
  void admitAddedCallees();
  /// Gives a call of the procedure itself this summary.
  void recurseOn(std::shared_ptr<const Summary> Earlier) {
    Own.Footprint = std::move(Earlier);
  }

private:
  friend Analysis;
  struct Found {
    std::shared_ptr<const Summary> Footprint;
    uint64_t Digest = 0;
  };

  const Found &lookUp(ProcedureId Callee, const Specialisation &Known);
  bool getsSameAnswer(const Question &Earlier);
  std::vector<ProcedureId> uses() const;

  const Analysis &Whole;
  ProcedureId Self;
  unsigned Depth = 0;
  std::vector<ProcedureId> Admitted;
  /// For a recursive call, what a first round made of the procedure.
  Found Own;
  llvm::DenseMap<ProcedureId, Found> Seen;
  std::map<std::pair<ProcedureId, Specialisation>, Found> SeenSpecial;
  llvm::DenseSet<ProcedureId> Uses;
  llvm::DenseMap<std::pair<ProcedureId, unsigned>, bool> Retains;
  std::vector<Question> Asked;
};

} // namespace heapmend

#endif

// Pulse over a whole program: callees first, on several threads.
//
// A procedure uses the summaries of those before it in the call graph's order
// and no others, so the results do not depend on the number of threads.

#ifndef HEAPMEND_PULSE_ANALYSIS_H
#define HEAPMEND_PULSE_ANALYSIS_H

#include "Pulse/Bug.h"
#include "Pulse/Executor.h"
#include "SIL/CallGraph.h"
#include "Tree/Parallel.h"
#include <condition_variable>
#include <map>

namespace heapmend {

struct ProcedureResult {
  /// Null if the analysis did not get to the end, or never started.
  std::shared_ptr<const Summary> Footprint;
  std::vector<Bug> Bugs;
  /// The procedures whose summaries it depends on; sorted.
  std::vector<ProcedureId> Uses;
  std::vector<std::pair<ProcedureId, ProcedureId>> Pairings;
  uint8_t Approximations = 0;
};

class Analysis {
public:
  /// The results that an update replaced, to compare with or to restore.
  using Replaced = std::map<ProcedureId, ProcedureResult>;

  Analysis(const Program &Linked, bool AllocationCanFail);

  /// Ticks for each procedure of the project.
  void run(unsigned Threads, Tick Finished);
  size_t countProjectCode() const;

  /// Analyses \p Edited again, and each procedure whose inputs that changes.
  /// Adds to \p Old what it does not hold yet.
  void update(llvm::ArrayRef<ProcedureId> Edited, Replaced &Old);
  void restore(Replaced &&Old);

  const ProcedureResult &operator[](ProcedureId Id) const {
    return Results[Id];
  }
  const Program &program() const { return Linked; }
  const StaticFacts &facts() const { return Facts; }
  const CallGraph &callGraph() const { return Calls; }
  RunOptions optionsFor(ProcedureId Id) const;

  /// The summaries that one procedure may use.
  class View : public SummarySource {
  public:
    View(const Analysis &Whole, ProcedureId Self) : Whole(Whole), Self(Self) {}

    const Summary *find(ProcedureId Callee,
                        const Specialisation &Known = {}) override;
    bool mayRetain(ProcedureId Callee, unsigned Parameter) override;
    /// Lets it use a procedure that comes later in the order.
    void admit(ProcedureId Callee) {
      Admitted.push_back(Callee);
      if (!Seen.lookup(Callee))
        Seen.erase(Callee);
    }
    /// Admits the callees that a patch has added, which had no say in the
    /// order.
    void admitAddedCallees();
    /// Gives a call of the procedure itself this summary.
    void recurseOn(const Summary *Earlier) { Own = Earlier; }

  private:
    friend Analysis;
    const Analysis &Whole;
    ProcedureId Self;
    unsigned Depth = 0;
    std::vector<ProcedureId> Admitted;
    /// For a recursive call, what a first round made of the procedure.
    const Summary *Own = nullptr;
    llvm::DenseMap<ProcedureId, std::shared_ptr<const Summary>> Seen;
    std::map<std::pair<ProcedureId, Specialisation>,
             std::shared_ptr<const Summary>>
        SeenSpecial;
    llvm::DenseSet<ProcedureId> Uses;
    llvm::DenseMap<std::pair<ProcedureId, unsigned>, bool> Retains;
  };

private:
  ProcedureResult analyse(ProcedureId Id, const Specialisation &Known,
                          unsigned Depth) const;
  std::shared_ptr<const Summary> awaited(ProcedureId Id) const;
  ProcedureResult specialised(ProcedureId Id, const Specialisation &Known,
                              unsigned Depth) const;
  void forgetSpecialisationsOf(ProcedureId Changed);

  const Program &Linked;
  StaticFacts Facts;
  CallGraph Calls;
  bool AllocationCanFail;

  std::vector<ProcedureResult> Results;
  mutable std::mutex Lock;
  mutable std::condition_variable SomeDone;
  std::vector<bool> IsDone;
  mutable std::map<std::tuple<ProcedureId, unsigned, Specialisation>,
                   ProcedureResult>
      Specialisations;
};

} // namespace heapmend

#endif

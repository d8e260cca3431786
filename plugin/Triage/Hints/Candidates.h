// The findings that may answer a hint, each made on request and only once.

#ifndef HEAPMEND_TRIAGE_HINTS_CANDIDATES_H
#define HEAPMEND_TRIAGE_HINTS_CANDIDATES_H

#include "Triage/Hints/Presumptions.h"
#include "Triage/Triage.h"
#include <deque>

namespace heapmend {

struct Candidate {
  Bug Found;
  /// 0 for a bug that is shown. It grows with each rule that has to be lifted,
  /// and with what has to be presumed.
  unsigned Doubt = 0;
  uint64_t PresumptionKey = 0;
};

using Candidates = std::vector<const Candidate *>;

class CandidatePool {
public:
  CandidatePool(const Analysis &Analysed, llvm::ArrayRef<ProcedureId> Shown);

  /// Of the whole program.
  const Candidates &shown() const { return AllShown; }
  const Candidates &shownIn(ProcedureId Id) { return ShownByProcedure[Id]; }
  const Candidates &heldBackIn(ProcedureId Id);
  /// What comes of those presumptions that are \p Wanted.
  Candidates presumedIn(ProcedureId Id,
                        llvm::function_ref<bool(const Presumption &)> Wanted);

private:
  struct Trial {
    Presumption Asked;
    std::optional<Candidates> Found;
  };

  const Candidate *add(Bug Found, unsigned Doubt, uint64_t Key = 0);

  const Analysis &Analysed;
  std::deque<Candidate> All;
  Candidates AllShown;
  std::map<ProcedureId, Candidates> ShownByProcedure;
  std::map<ProcedureId, Candidates> HeldBack;
  std::map<ProcedureId, std::vector<Trial>> Trials;
};

/// Adds the candidates to the analysis. \p ByHint has those that answer each.
VouchedBugs adopt(Analysis &Analysed, llvm::ArrayRef<Candidates> ByHint);

} // namespace heapmend

#endif

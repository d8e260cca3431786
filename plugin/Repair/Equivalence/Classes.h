// Sorts candidates into classes by what they do to the saved states, and judges
// each class once: the paper's RefineEquivClasses.

#ifndef HEAPMEND_REPAIR_EQUIVALENCE_CLASSES_H
#define HEAPMEND_REPAIR_EQUIVALENCE_CLASSES_H

#include "Logic/Solver.h"
#include "Repair/Equivalence/CandidateEvaluator.h"
#include "Repair/Equivalence/Verdict.h"
#include <unordered_map>

namespace heapmend {

struct PatchClass {
  Verdict Judged;
  size_t Size = 0; ///< Members.
  /// The smallest member, which is the one to validate.
  Derivation Representative;
  unsigned LeastSize = ~0U;

  unsigned rank() const { return LeastSize + Judged.Doubt; }
};

class Classifier {
public:
  Classifier(FixSiteContext &At, const Ingredients &Parts,
             const ErrorConvention &Failing)
      : At(At), Parts(Parts), Failing(Failing), Tries(At, Parts) {}

  /// Returns the index of the candidate's class.
  size_t classify(const Candidate &Next, const Derivation &Drawn);
  llvm::ArrayRef<PatchClass> classes() const { return Classes; }

private:
  // Classes.cpp: what can be told at the site.
  Verdict judge(const Candidate &Next, const Trial &Tried);

  // Plausibility.cpp: what the rest of the function makes of it.
  struct Version {
    Function Body;
    Graph Code;
  };
  void judgeConsequences(const Candidate &Next, const Trial &Tried,
                         Verdict &Into);
  void judgeUnchangedPath(const Candidate &Next, const Version &Patched,
                          const Touch &Touched, Verdict &Into);
  void judgeNewExit(const Candidate &Next, const Version &Patched,
                    const Touch &Touched, Verdict &Into);
  bool needsExit(const Candidate &Next, const Run &Original,
                 size_t Index) const;
  unsigned countNewBugs(const Run &Patched,
                        llvm::ArrayRef<Finding> Known) const;
  bool makeSameCalls(const Run &Original, const Run &Patched) const;
  unsigned countSkippedDuties(const Version &Patched, const State &Final,
                              HistoryId Start) const;

  // Lifetimes.cpp: harm that leaves no fault behind.
  unsigned countOrphans(const Candidate &Next, const Touch &Touched);
  bool releasesOnlyWhatIsLost(const Touch &Touched);
  bool hingesOnUnseenOwner(const Candidate &Next, const Version &Patched,
                           const Touch &Touched);
  bool resetHidesUse(const Touch &Touched);
  bool hasUnseenUse(const Touch &Touched);
  bool dropsLivePointer(const Touch &Touched) const;

  FixSiteContext &At;
  const Ingredients &Parts;
  const ErrorConvention &Failing;
  CandidateEvaluator Tries;
  /// By a body and what it does to one state: the flaw that follows.
  std::unordered_map<uint64_t, Verdict> Refuted;
  Solver Implication;
  std::unordered_map<uint64_t, size_t> BySignature;
  std::vector<PatchClass> Classes;
};

} // namespace heapmend

#endif

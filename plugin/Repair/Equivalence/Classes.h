// Sorts candidates into classes by what they do to the saved states, and judges
// each class once: the paper's RefineEquivClasses.

#ifndef HEAPMEND_REPAIR_EQUIVALENCE_CLASSES_H
#define HEAPMEND_REPAIR_EQUIVALENCE_CLASSES_H

#include "Repair/Builds/OtherBuilds.h"
#include "Repair/Equivalence/CandidateEvaluator.h"
#include "Repair/Equivalence/Verdict.h"
#include <list>
#include <map>
#include <unordered_map>

namespace heapmend {

struct PatchClass {
  Verdict Judged;
  size_t Size = 0; ///< The number of its members.
  /// The smallest member, which is the one to validate.
  Derivation Representative;
  unsigned LeastSize = ~0U;

  unsigned rank() const { return LeastSize + Judged.Doubt; }
};

class Classifier {
public:
  Classifier(FixSiteContext &At, const Ingredients &Parts, OtherBuilds &Others)
      : At(At), Parts(Parts), Others(Others), Tries(At, Parts) {}

  /// Returns the index of the candidate's class.
  size_t classify(const Candidate &Next, const Derivation &Drawn);
  llvm::ArrayRef<PatchClass> classes() const { return Classes; }

private:
  /// Candidates that do the same to the saved states.
  struct Effect {
    Trial Example;
    Verdict Judged; ///< By Pulse, before any proof.
    /// The class of the candidates that are proved, or need no proof.
    size_t Proved = NoId;
    /// The class of the candidates that the proof has refused.
    size_t Refused = NoId;
    /// By what they rely on, the classes of those that rest on guesses.
    std::map<Reliance, size_t> Assumed{};
    unsigned Refusals = 0; ///< The proofs that have not succeeded outright.
  };

  // Classes.cpp: what can be told at the site, and the proof.
  bool releasesNeededObject(const Touch &Touched);
  bool releasesAnything(const Touch &Touched) const;
  Verdict judge(const Candidate &Next, const Trial &Tried);
  Effect &effectOf(const Candidate &Next, Trial Tried);
  ProofResult prove(const Candidate &Next, const Trial &Tried);
  size_t classOfUnproved(const Candidate &Next, Effect &Own, ProofResult Found);
  size_t classOf(const Candidate &Next, Effect &Own);
  bool isSmallerThan(const Candidate &Next, size_t Class) const {
    return Class == NoId || Next.Size < Classes[Class].LeastSize;
  }

  // Plausibility.cpp: whether the bug is gone from the rest of the function.
  struct Version {
    Function Body;
    Graph Code;
  };
  struct PathsAroundSite {
    bool HaveBug;
    /// Of the run that showed it. Each use counts that again, so that budgets
    /// end a search at the same candidate.
    size_t Work;
  };
  void judgePlausibility(const Candidate &Next, const Trial &Tried,
                         Verdict &Into);
  void judgeOngoingPath(const Candidate &Next, const Version &Patched,
                        const Touch &Touched, Verdict &Into);
  void judgeNewExit(const Candidate &Next, const Version &Patched,
                    const Touch &Touched, Verdict &Into);
  bool leavesOtherPaths(const Candidate &Next, const Version &Patched);
  unsigned countNewBugs(const Run &Patched,
                        llvm::ArrayRef<Finding> Known) const;
  unsigned countOrphans(const Candidate &Next, const Touch &Touched);
  bool hasOnly(const Candidate &Next, Step::Role Kind) const;

  FixSiteContext &At;
  const Ingredients &Parts;
  OtherBuilds &Others;
  CandidateEvaluator Tries;
  /// Flaws that are known already, by a hash of a candidate's statements and of
  /// what they do to one state.
  std::unordered_map<uint64_t, Verdict> Refuted;
  std::unordered_map<uint64_t, std::list<Effect>> ByOutline;
  std::unordered_map<uint64_t, Effect *> BySignature;
  std::optional<PathsAroundSite> OtherPaths;
  std::vector<PatchClass> Classes;
};

} // namespace heapmend

#endif

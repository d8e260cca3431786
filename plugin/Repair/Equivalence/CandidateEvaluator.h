// Runs candidates on the saved states of one location.
//
// On one state, most candidates come down to a few things once the conditions
// that the state decides are taken out. Each of those is run once.

#ifndef HEAPMEND_REPAIR_EQUIVALENCE_CANDIDATEEVALUATOR_H
#define HEAPMEND_REPAIR_EQUIVALENCE_CANDIDATEEVALUATOR_H

#include "Repair/Synthesis/Language.h"
#include <unordered_map>

namespace heapmend {

/// What a candidate did to one saved state, on the paths where it did anything.
struct Touch {
  /// One path through the candidate, with a hash of what it changed, or 0 for
  /// nothing.
  struct Case {
    Formula Path;
    uint64_t Change = 0;
  };
  size_t Index = 0;
  std::vector<Case> Cases;
  std::vector<Outcome> Paths;
  bool IsWhole = true; ///< No path of the state was left as it was.
  uint64_t Changes = 0;
  /// A hash of the changes that leaves out their conditions.
  uint64_t Outline = 0;
  bool HasError = false;
};

struct Trial {
  /// They last as long as the CandidateEvaluator does.
  std::vector<std::reference_wrapper<const Touch>> Touches;
  /// Equal only for candidates with one effect.
  uint64_t Signature = 0;
  /// Equal for candidates that make the same changes, under whichever
  /// conditions.
  uint64_t Outline = 0;
  bool HasError = false;
};

class CandidateEvaluator {
public:
  CandidateEvaluator(FixSiteContext &At, const Ingredients &Parts)
      : At(At), Parts(Parts) {}

  Trial tryOut(const Candidate &Next);
  /// Whether the two make each change under conditions that imply each other,
  /// as `a || b` and `b || a` do. \pre Their outlines are equal.
  bool areEquivalent(const Trial &A, const Trial &B) const;

private:
  enum class Truth : uint8_t { False, True, Open };

  /// What is left of a candidate on one state.
  struct Residue {
    size_t Index;
    NodeId FirstOwnNode;
    uint64_t Hash = 0; ///< 0 as long as nothing is left.
    /// A step has run, so the saved state no longer decides conditions.
    bool HasActed = false;
  };

  Truth truthOf(NodeId Atom, size_t Index);
  Truth reduceCondition(NodeId Id, Residue &Into);
  void reduceStatement(NodeId Id, Residue &Into);
  Touch run(const Candidate &Next, const Graph &Fragment, size_t Index);
  uint64_t changeOf(const Candidate &Next, const Outcome &End,
                    size_t Index) const;

  FixSiteContext &At;
  const Ingredients &Parts;
  llvm::DenseMap<NodeId, std::vector<Truth>> Truths;
  std::unordered_map<uint64_t, Touch> Known;
};

} // namespace heapmend

#endif

// The search for one hint's bug. For this folder's sources only.

#ifndef HEAPMEND_TRIAGE_HINTS_MATCHER_H
#define HEAPMEND_TRIAGE_HINTS_MATCHER_H

#include "Triage/Hints/Candidates.h"
#include "Triage/Hints/Placement.h"

namespace heapmend {

struct Whereabouts;

class HintMatcher {
public:
  HintMatcher(const Analysis &Analysed, const Sources &Texts,
              llvm::ArrayRef<ProcedureId> Shown, CandidatePool &Pool,
              const Hint &Given, const PlacedHint &Placed)
      : Linked(Analysed.program()), Known(Analysed.ownership()), Texts(Texts),
        Shown(Shown), Pool(Pool), Given(Given), Placed(Placed) {}

  Candidates run();

private:
  /// How badly a finding fits the hint; nothing if it is another bug.
  using Misfit = std::optional<unsigned>;
  using Measure = llvm::function_ref<Misfit(const Bug &)>;

  // Matching.cpp
  /// Whether it is of the sort that is being sought, and of the pointer that
  /// the hint names.
  bool mayBe(const Bug &Found) const;
  bool seeks(BugKind Sort);
  const Function &bodyOf(const Bug &Found) const {
    return *Linked.definition(Found.In);
  }
  bool isAt(const PlacedFrame &Frame, ProcedureId In, NodeId Node) const;
  /// The index of the frame that stands at the node.
  Misfit depthIn(const PlacedStack &Stack, ProcedureId In, NodeId Node) const;
  unsigned linesBetween(ProcedureId In, uint32_t A, uint32_t B) const;
  Misfit isInPointedFunction(const Bug &Found) const;
  /// Takes every shown bug that fits. Returns whether any has been taken.
  bool takeShown(Measure Fit);
  void consider(const Candidates &More, Measure Fit);
  /// Takes the best of those considered, with the other sites of its cause.
  bool takeBest();
  unsigned leastMisfit() const;

  // AllocationMatching.cpp
  void matchAllocation();
  void matchLibraryAllocation();
  void followIntoFields(const Whereabouts &Block);
  bool holdsOneOf(ProcedureId In, const Suspect &Question,
                  const Whereabouts &Block) const;

  // LossMatching.cpp
  unsigned distanceOfField(const Bug &Found, const PlacedFrame &Frame) const;
  Misfit distanceOfLoss(const Bug &Found, const PlacedFrame &Frame) const;
  void matchLoss();

  // FaultMatching.cpp
  unsigned doubtOfNull(const Bug &Found) const;
  Misfit distanceOfUse(const Bug &Found, const PlacedFrame &Frame) const;
  void matchNull();
  bool isTestedOnFaultStack(MemoryLocation Field) const;
  void matchStale();

  const Program &Linked;
  const Ownership &Known;
  const Sources &Texts;
  llvm::ArrayRef<ProcedureId> Shown;
  CandidatePool &Pool;
  const Hint &Given;
  const PlacedHint &Placed;
  std::vector<std::pair<const Candidate *, unsigned>> Considered;
  BugKind Sought = BugKind::MemoryLeak;
  Candidates Taken;
};

/// Each frame costs runs of its function, and a bug is seldom further up.
constexpr size_t MaxFramesSearched = 8;

} // namespace heapmend

#endif

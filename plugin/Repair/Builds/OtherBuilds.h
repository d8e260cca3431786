// A patch lands in every build of its file. So an edit that is proved for the
// bug's own is proved again: in each other compilation that was captured, and
// in a function that stands for all that the text allows. What that function
// cannot stand for is a guess.

#ifndef HEAPMEND_REPAIR_BUILDS_OTHERBUILDS_H
#define HEAPMEND_REPAIR_BUILDS_OTHERBUILDS_H

#include "Repair/Builds/Adaptation.h"
#include "Repair/Builds/Transplant.h"
#include "Repair/Localisation/FixSiteContext.h"

namespace heapmend {

/// For the edits at one site.
class OtherBuilds {
public:
  OtherBuilds(FixSiteContext &At, FunctionBuilds &Builds)
      : At(At), Of(At.Of), Builds(Builds) {}

  /// The answer for all builds, given \p Own for the bug's.
  ProofResult check(const Edit &Change, ProofResult Own);
  /// The edit with the directives and the lines that other builds need.
  Edit written(const Edit &Change) { return adapted(Change).Written; }

private:
  struct Version {
    Version(const FixSiteContext &At, const FunctionView &To);

    Transplant Moved;
    /// An interpreter knows a block by its node, which here may be another.
    flow::Interpreter Machine;
    RecordedCalls Recorded;
    std::optional<RefinementCheck> Proof;
  };

  Adaptation adapted(const Edit &Change);
  std::optional<ProofResult> prove(const FunctionView &In,
                                   const ErrorConvention &Failing,
                                   sharing::SoleReferences &Owners,
                                   const Edit &Change,
                                   const std::set<ProcedureId> &LeftOpen = {});
  std::vector<uint32_t> placesBearingOn(const Edit &Change, const AnyBuild &Any,
                                        bool OnlyUnseen) const;
  void assume(GuessRule Rule, llvm::ArrayRef<uint32_t> Offsets,
              ProofResult &Into) const;
  void checkAnyBuild(const Edit &Change, const AnyBuild &Any,
                     const Adaptation &Adapted, ProofResult &Into);
  void checkDoubts(const Edit &Change, const AnyBuild &Any,
                   const Adaptation &Adapted, ProofResult &Into);
  void checkConfigurations(const Edit &Change, const Adaptation &Adapted,
                           ProofResult &Into);

  FixSiteContext &At;
  const BugContext &Of;
  FunctionBuilds &Builds;
  /// By the function, and the callees that its proof does not step into.
  std::map<std::pair<const Function *, std::set<ProcedureId>>, Version>
      Versions;
  /// What the edit at hand relies on in the bug's own build.
  std::vector<Guess> OwnGuesses;
};

} // namespace heapmend

#endif

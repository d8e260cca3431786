// The search for one bug's patches: the inner loop of the paper's Main.

#ifndef HEAPMEND_REPAIR_EQUIVALENCE_SEARCH_H
#define HEAPMEND_REPAIR_EQUIVALENCE_SEARCH_H

#include "Assumptions/Assumption.h"
#include "Repair/Equivalence/Statistics.h"
#include "Repair/Ingredients/Ingredients.h"
#include "Repair/Synthesis/Learning.h"
#include "Repair/Synthesis/SearchOptions.h"
#include "Rewrite/TextEdit.h"
#include <set>

namespace heapmend {

/// The representative of a plausible class.
struct Proposal {
  TextEdit Change;
  std::string Effect;
  /// Equal for proposals that do the same, wherever and however guarded.
  std::string Behaviour;
  /// Empty if it is proved.
  std::vector<Assumption> Assumptions;
  Reliance Relies;
  unsigned Rank = 0;
  size_t ClassSize = 0;
  bool IsPartial = false; ///< As in Verdict.
  /// It respells an argument of a macro, which may turn that into a string.
  bool RespellsMacroArgument = false;
  LearningCurve Learned; ///< What the grammar learned at its location.

  bool isProved() const { return Assumptions.empty(); }
};

struct SearchResult {
  std::vector<Proposal> Proposals; ///< By their guesses, then by size.
  std::string WhyNone;
  /// No patch of another bug would give this one a chance.
  bool IsSettled = false;
  /// At the location whose candidates came nearest to a patch.
  LearningCurve Learned;
  SearchStatistics Cost;
  /// Other procedures whose uncompiled text bears on the result.
  std::set<ProcedureId> TextsRead;
};

SearchResult searchPatches(const BugContext &Of, const Pairings &Pairs,
                           const SearchOptions &Options);

} // namespace heapmend

#endif

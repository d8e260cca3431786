// The language of patches, as a grammar over one location's ingredients.
//
// clang-format off
//   Patch   = INSERT Command | COND false | COND Guard | MOVE target
//           | SAVE value | GOTO label | SKIP Guard uses
//   Command = Body | if Guard Body | if Guard Body else Body | while Guard Body
//   Body    = Step | Exit | Step Body | (if Guard Step) Body
//   Guard   = Atom | Atom && Guard | Atom || Guard | Number relation Number
// clang-format on

#ifndef HEAPMEND_REPAIR_SYNTHESIS_LANGUAGE_H
#define HEAPMEND_REPAIR_SYNTHESIS_LANGUAGE_H

#include "Repair/Ingredients/Ingredients.h"
#include "Repair/Synthesis/Grammar.h"

namespace heapmend {

struct Candidate {
  Edit Change;
  /// The statement to run on saved states: the commands, or a jump where a
  /// guarded statement is skipped. NoId for an edit that cannot be tried apart
  /// from its function.
  NodeId Trial = NoId;
  /// The nodes before this one are ingredients, and outlast the candidate.
  NodeId FirstNode = 0;
  std::vector<uint32_t> Steps;
  std::vector<uint32_t> Exits;
  unsigned Atoms = 0; ///< The number of conditions in its guards.
  unsigned Size = 0;
  /// Equal for derivations of one text.
  std::string Key;
};

std::vector<Grammar::Rule> rulesFor(FixSiteContext &At,
                                    const Ingredients &Parts);

/// Adds the candidate's nodes to the draft. Steps are put in their proper order
/// and never repeated.
Candidate buildCandidate(FixSiteContext &At, const Ingredients &Parts,
                         const Grammar &Rules, const Derivation &Drawn);

/// The names of the nonterminals, by symbol.
llvm::ArrayRef<const char *> symbolNames();

} // namespace heapmend

#endif

// A guess as an analysis makes it, in terms of nodes. It lasts as long as the
// program stays as it is; an Assumption is the same in a user's terms.

#ifndef HEAPMEND_ASSUMPTIONS_GUESS_H
#define HEAPMEND_ASSUMPTIONS_GUESS_H

#include "Assumptions/Rules.h"
#include "SIL/Program.h"

namespace heapmend {

struct ProgramPoint {
  ProcedureId In = NoId;
  NodeId Node = NoId;
  uint32_t Offset = NoId; ///< In place of a node, for text that has none.

  explicit operator bool() const { return In != NoId; }
  bool operator==(ProgramPoint Other) const {
    return In == Other.In && Node == Other.Node && Offset == Other.Offset;
  }
};

struct Guess {
  GuessRule Rule{};
  /// In the function at hand; NoId for the place of the edit.
  NodeId At = NoId;
  /// What it is about, as C spells it, if the rule's text has a `$subject`.
  std::string Subject;
  std::vector<ProgramPoint> Evidence;
  /// How many things it takes on trust. Of two edits with as many guesses, the
  /// one with less is the nearer to a proof.
  unsigned Weight = 1;
  /// What fills the `$declared` of the rule's declaration.
  std::string Declared = {};
};

/// Adds \p New, or its evidence to the same guess if that was made before.
void addGuess(std::vector<Guess> &To, Guess New);

/// The number of guesses and their weight, by which fewer come first.
using Reliance = std::pair<size_t, unsigned>;
Reliance relianceOn(llvm::ArrayRef<Guess> Guesses);

} // namespace heapmend

#endif

// The places where a function is known to be fit to fail: its entry, and the
// tests of the failure exits that it has. Each comes with the effects that lie
// between it and a hole.

#ifndef HEAPMEND_PROOF_KNOWNEXITS_H
#define HEAPMEND_PROOF_KNOWNEXITS_H

#include "Conventions/ErrorConvention.h"
#include "Proof/EffectGraph.h"

namespace heapmend {

struct KnownExit {
  const EarlyExit *Exit = nullptr; ///< Null for the entry.
  /// It comes after the hole, with no effect in between.
  bool IsAhead = false;
  /// The effects that may have run at the hole, and not where it is taken.
  std::vector<NodeId> Since;

  NodeId test() const { return Exit ? Exit->If : NoId; }
};

/// The entry comes first.
std::vector<KnownExit> knownExitsAround(const flow::Interpreter &Machine,
                                        const ProgramFacts &Facts,
                                        const EffectGraph &In, NodeId Hole,
                                        const ErrorConvention &Failing);

/// Whether every path from the hole comes to \p Test with nothing new for
/// others to see, unless it takes one of \p Others first.
bool leadsQuietlyTo(const EffectGraph &In, NodeId Hole, NodeId Test,
                    llvm::ArrayRef<EarlyExit> Others);

} // namespace heapmend

#endif

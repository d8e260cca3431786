// What speaks for a release that cannot be proved: the project releases the
// same kind of object in the same way, after the same calls with the same
// outcomes.
//
//   send(data);
//   if (done) { free(data); return 0; }
//   /* free(data)? */ return 1;

#ifndef HEAPMEND_PROOF_RELEASEEVIDENCE_H
#define HEAPMEND_PROOF_RELEASEEVIDENCE_H

#include "Assumptions/Guess.h"
#include "Facts/Flow/Interpreter.h"
#include <optional>

namespace heapmend {

/// A call that an edit adds, which is taken on trust and not run.
struct AssumedRelease {
  NodeId Call = NoId;
  uint32_t Variable = NoId;
  /// Nothing shows that the callee can take a null.
  bool NeedsNonNull = false;
  Guess Reason;
  /// The calls for which it has precedents.
  std::vector<NodeId> Answered;
};

/// Nothing unless \p Call, a new release of a variable at \p Hole of \p Opened,
/// has a precedent for each thing that may have been done with the object, and
/// the function does not use the object again. The guess has a declaration if
/// all that is in doubt is whether some callees only borrow it.
std::optional<AssumedRelease> evidenceFor(flow::Interpreter &Machine,
                                          const ProgramFacts &Facts,
                                          const flow::Code &Opened, NodeId Hole,
                                          const FunctionView &Edited,
                                          NodeId Call);

} // namespace heapmend

#endif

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
#include "Ownership/Ownership.h"
#include "Proof/Holder.h"
#include <optional>

namespace heapmend {

struct ReportedLoss;

/// A call that an edit adds, which is taken on trust and not run.
struct AssumedRelease {
  enum class Null : uint8_t {
    Accepted,
    Unexpected, ///< The project makes the same call with no test.
    Refused,
  };

  AssumedRelease(const ReleaseCall &New, const ProgramFacts &Facts);

  NodeId Call;
  uint32_t Position;
  uint64_t Shape; ///< Of the argument that is released.
  Null Nulls;     ///< What is known of a null for the argument.
  /// The argument is the address of a field, whose struct lives on.
  bool IsEmbedded = false;
  /// Only a run can show that nothing uses the object afterwards.
  bool NeedsRun = false;
  /// None if the ownership model vouches for it.
  std::vector<Guess> Reasons;
  /// The calls for which it has precedents.
  std::vector<NodeId> Answered;
};

/// Nothing unless \p Call, a new release at \p Hole of \p Opened, has a
/// precedent for each thing that may have been done with the object, but for
/// calls of the program's own functions, and the function does not use the
/// object again. The guess has a declaration if all that is in doubt is whether
/// some callees only borrow it. Failing precedents, \p Lost may speak for it.
std::optional<AssumedRelease>
evidenceFor(flow::Interpreter &Machine, const ProgramFacts &Facts,
            const Ownership &Known, const flow::Code &Opened, NodeId Hole,
            const FunctionView &Edited, NodeId Call, const ReportedLoss *Lost);

} // namespace heapmend

#endif

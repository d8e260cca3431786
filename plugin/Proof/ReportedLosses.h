// A hint as evidence for a release that has no precedent. A run, an analyser or
// a person has seen the block lost, so it may be the function's to release.
// That is only ever a guess: it makes a suggestion, and proves nothing.

#ifndef HEAPMEND_PROOF_REPORTEDLOSSES_H
#define HEAPMEND_PROOF_REPORTEDLOSSES_H

#include "Proof/ReleaseEvidence.h"

namespace heapmend {

struct ReportedLoss {
  /// The call that gives the block, or the place that gives it up; or NoId.
  NodeId Origin = NoId;
  /// The field that had it before the function ran, if one did.
  std::optional<MemoryLocation> Field;
};

/// Nothing if the function itself shares the object, or has it from its caller.
std::optional<AssumedRelease>
evidenceOfReport(flow::Interpreter &Machine, const ProgramFacts &Facts,
                 const flow::Code &Opened, NodeId Hole, const ReleaseCall &New,
                 const ReportedLoss &Lost);

} // namespace heapmend

#endif

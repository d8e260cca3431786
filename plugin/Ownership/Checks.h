// How far the bodies bear out a contract or an owning field. Each question goes
// to the analysis that a proof would ask, so it is put only on request.

#ifndef HEAPMEND_OWNERSHIP_CHECKS_H
#define HEAPMEND_OWNERSHIP_CHECKS_H

#include "Facts/Sharing/HeapSummaries.h"
#include "Ownership/Ownership.h"

namespace heapmend {

/// For one thread. \pre Each procedure that is asked about has a body.
class OwnershipChecks {
public:
  OwnershipChecks(const Program &Linked, const ProgramFacts &Facts,
                  const Ownership &Known, const OwnershipOverrides &Said)
      : Linked(Linked), Facts(Facts), Known(Known), Said(Said),
        Summaries(Linked, Facts, [](ProcedureId) {}) {}

  /// That nothing but the caller holds what it returns.
  Support ofOwnedResult(ProcedureId Id);
  /// That it only releases, and does nothing else that lasts.
  Support ofDestructor(ProcedureId Id) const;
  /// That it neither keeps nor releases the argument, or stores in it any block
  /// that is not new.
  Support ofBorrowing(ProcedureId Id, uint32_t Argument);
  /// That nothing else refers to the field's block.
  Support ofOwningField(const FieldHabits &Habits) const;

private:
  const Program &Linked;
  const ProgramFacts &Facts;
  const Ownership &Known;
  const OwnershipOverrides &Said;
  sharing::HeapSummaries Summaries;
};

} // namespace heapmend

#endif

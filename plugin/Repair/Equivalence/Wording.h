// What a search has found, in words for a report.

#ifndef HEAPMEND_REPAIR_EQUIVALENCE_WORDING_H
#define HEAPMEND_REPAIR_EQUIVALENCE_WORDING_H

#include "Assumptions/Assumption.h"
#include "Conventions/ErrorConvention.h"
#include "Repair/Equivalence/Verdict.h"
#include "Repair/Localisation/BugContext.h"
#include "Tree/Edit.h"

namespace heapmend {

/// Starts with a verb, as in "runs `free(p);` before `return -1`".
std::string describeEdit(const BugContext &Of, const Draft &Open,
                         const Edit &Change);

/// For a guess of the proof of an edit at the draft's site.
Assumption describeGuess(const BugContext &Of, const Draft &Open,
                         const Guess &Made);

/// For a search in which no candidate got as far as its proof.
std::string whyNone(const BugContext &Of, const ErrorConvention &Failing,
                    Verdict::Flaw Nearest, bool HasLocation, bool HasRelease);

} // namespace heapmend

#endif

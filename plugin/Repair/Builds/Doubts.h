// What the proof in an AnyBuild does not vouch for: text that depends on the
// configuration, and that bears on an edit or on its object.

#ifndef HEAPMEND_REPAIR_BUILDS_DOUBTS_H
#define HEAPMEND_REPAIR_BUILDS_DOUBTS_H

#include "Repair/Builds/Adaptation.h"
#include "Repair/Localisation/FixSiteContext.h"
#include "llvm/ADT/BitVector.h"

namespace heapmend {

/// A question names no more places than this.
constexpr size_t MaxDoubts = 3;

/// By variable, and then by global: those whose objects the edit is about.
llvm::BitVector variablesOfEdit(const Draft &Open, const Edit &Change);

struct Doubts {
  /// The first few places of such text: in the function, in the edit's own
  /// text, in the callees that make or get its object, and in the users of a
  /// place that it releases.
  std::vector<ProgramPoint> Places;
  /// Those in callees that differ only in a number that they give or use. A
  /// proof that does not step into these callees settles them.
  std::vector<ProgramPoint> OfResults;
};

Doubts doubtsAbout(const FixSiteContext &At, FunctionBuilds &Builds,
                   const Edit &Change, const Adaptation &Adapted);

} // namespace heapmend

#endif

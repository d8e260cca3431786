// The meta-domain: what is left of a path's end once it is seen from outside,
// and the comparison of two runs in it.

#ifndef HEAPMEND_REPAIR_EQUIVALENCE_FOOTPRINT_H
#define HEAPMEND_REPAIR_EQUIVALENCE_FOOTPRINT_H

#include "Logic/Solver.h"
#include "Pulse/Finding.h"

namespace heapmend {

class FootprintComparison {
public:
  /// With \p IgnoresGlobals, stores to globals may differ, as an allocator's
  /// own bookkeeping does when a release is added or removed.
  FootprintComparison(const Journal &Log, Solver &Implication,
                      bool IgnoresGlobals)
      : Terms(Log.Terms), Implication(Implication),
        IgnoresGlobals(IgnoresGlobals) {}

  /// Whether every path of each run has a path in the other that implies it or
  /// is implied by it, with the same exit, the same result, the same visible
  /// stores, and the same objects of the caller released.
  bool areIndistinguishable(const Run &Original, const Run &Patched);

private:
  bool isAccountedFor(const Outcome &End, const Run &In, bool EndIsOriginal);
  bool agree(const Outcome &Original, const Outcome &Patched) const;
  bool isVisible(const State &In, const Cell &One) const;
  bool areAlike(Value A, Value B) const;

  const TermTable &Terms;
  Solver &Implication;
  bool IgnoresGlobals;
};

} // namespace heapmend

#endif

// The terms that a path can still meet, and the removal of what it knows about
// the others.

#ifndef HEAPMEND_PULSE_DOMAIN_LIVETERMS_H
#define HEAPMEND_PULSE_DOMAIN_LIVETERMS_H

#include "Pulse/Domain/Memory.h"
#include "llvm/ADT/DenseSet.h"

namespace heapmend {

/// The terms that values of a state are built from.
class LiveTerms {
public:
  explicit LiveTerms(const TermTable &Terms) : Terms(Terms) {}

  void add(Value Held);
  void addHeap(const State &Of);
  /// Whether the path can meet the term again. Across a return, the result of
  /// a pure function cannot be met again unless it is held.
  bool canRecur(TermId Id, bool AcrossReturn) const;

private:
  const TermTable &Terms;
  llvm::SmallDenseSet<TermId, 128> Held;
};

/// Drops the cells and records of the objects that the path can no longer name.
/// Each join leaves some behind, when it forgets the pointer that led to them.
void discardUnreachable(const TermTable &Terms, const Memory &Heap,
                        State &Path);

} // namespace heapmend

#endif

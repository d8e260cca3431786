// What a path says about a few named values, by quantifier elimination in Z3.

#ifndef HEAPMEND_LOGIC_PROJECTION_H
#define HEAPMEND_LOGIC_PROJECTION_H

#include "Logic/Formula.h"
#include <memory>

namespace heapmend {

/// `Left Op Right + Constant`, where both sides index the projected values and
/// Right may be NoId.
struct ProjectedAtom {
  uint32_t Left = 0;
  Operator Op = Operator::Equal;
  uint32_t Right = NoId;
  int64_t Constant = 0;

  bool operator==(const ProjectedAtom &Other) const {
    return Left == Other.Left && Op == Other.Op && Right == Other.Right &&
           Constant == Other.Constant;
  }
};

/// Starts Z3 on the first question, which costs more than many answers. Earlier
/// questions can change an answer, so work that is to be repeatable starts with
/// a projector of its own. Not to be shared between threads.
class Projector {
public:
  Projector();
  ~Projector();

  /// Eliminates every term from \p Path in favour of names for \p Values, and
  /// returns the atoms of the result that a guard could spell. Empty if the
  /// problem is too large.
  std::vector<ProjectedAtom> project(const TermTable &Terms,
                                     const Formula &Path,
                                     llvm::ArrayRef<Value> Values);

private:
  struct Engine;
  std::unique_ptr<Engine> Lazy;
};

} // namespace heapmend

#endif

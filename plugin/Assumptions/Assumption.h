// A guess that a result rests on, as a question for the maintainer:
//
//   May 'save' fail at line 12 without running line 15?

#ifndef HEAPMEND_ASSUMPTIONS_ASSUMPTION_H
#define HEAPMEND_ASSUMPTIONS_ASSUMPTION_H

#include "Assumptions/Rules.h"
#include <string>
#include <tuple>
#include <vector>

namespace heapmend {

/// A line of a file as it is on disk.
struct SourceLine {
  std::string Path; ///< Absolute, with symbolic links resolved.
  uint32_t Line = 0;

  bool operator==(const SourceLine &Other) const {
    return Path == Other.Path && Line == Other.Line;
  }
  bool operator<(const SourceLine &Other) const {
    return std::tie(Path, Line) < std::tie(Other.Path, Other.Line);
  }
};

struct Assumption {
  GuessRule Rule{};
  SourceLine Place;
  std::vector<SourceLine> Evidence; ///< Sorted.
  std::string Question;
  /// The lines of .heapmend.yaml that would settle it; empty if none would.
  std::string Declaration;

  /// Fills in the rule's texts.
  static Assumption of(GuessRule Rule, llvm::StringRef Function,
                       llvm::StringRef Subject, SourceLine Place,
                       std::vector<SourceLine> Evidence,
                       llvm::StringRef Declared = "");
};

/// Adds those of \p More that ask something new.
void addAssumptions(std::vector<Assumption> &To,
                    const std::vector<Assumption> &More);

/// For Support/Encoding.h.
template <class IO> void fields(IO &Io, SourceLine &V) { Io(V.Path, V.Line); }
template <class IO> void fields(IO &Io, Assumption &V) {
  Io(V.Rule, V.Place, V.Evidence, V.Question, V.Declaration);
}

} // namespace heapmend

#endif

// Which builds compile each byte of a function:
//
//   #ifdef SMALL
//   #elif LEVEL > 1
//     trace(p);      // those where !defined(SMALL) && LEVEL > 1

#ifndef HEAPMEND_REWRITE_CONDITIONALS_H
#define HEAPMEND_REWRITE_CONDITIONALS_H

#include "Tree/Tree.h"
#include "llvm/ADT/StringRef.h"
#include <set>
#include <string>

namespace heapmend {

/// Outcomes that all hold: the number of a test, and whether it is true. Tests
/// that are spelled differently count as independent.
using BuildCondition = std::set<std::pair<uint32_t, bool>>;

BuildCondition both(BuildCondition One, const BuildCondition &Other);
BuildCondition inCommon(const BuildCondition &One, const BuildCondition &Other);
/// What \p Wanted asks beyond \p Known.
BuildCondition beyond(const BuildCondition &Wanted,
                      const BuildCondition &Known);
bool contradicts(const BuildCondition &One, const BuildCondition &Other);

class Conditionals {
public:
  /// From one `#if`, `#elif`, `#else` or `#endif` to the next.
  struct Stretch {
    uint32_t Begin = 0;
    BuildCondition When;
    bool IsNever = false; ///< As after `#if 0`.
    /// Where an `#if` and its `#else` each only set one variable by one
    /// allocator of libc, as in `fd = open(...);`, every build does so, and
    /// When is that of the text around them. This is then the offset after the
    /// `=`.
    uint32_t EndOfSharedTarget = 0;
  };

  Conditionals(llvm::StringRef Text, ByteRange Range);

  llvm::ArrayRef<Stretch> stretches() const { return Stretches; }
  size_t indexAt(uint32_t Offset) const;
  const BuildCondition &at(uint32_t Offset) const {
    return Stretches[indexAt(Offset)].When;
  }
  /// By stretch: whether the build of \p Body has code there.
  std::vector<bool> compiledIn(const Function &Body) const;
  llvm::StringRef spellingOf(uint32_t Test) const {
    return Tests[Test].Spelling;
  }
  /// The line that opens text for just those builds.
  std::string directiveFor(const BuildCondition &When) const;

private:
  struct Test {
    std::string Spelling;
    /// How often the function has redefined a macro in it before.
    size_t Redefinitions = 0;
  };

  void mergeAlikeBranches(llvm::StringRef Text,
                          llvm::ArrayRef<ByteRange> Lines);
  Stretch narrowed(Stretch Outer, llvm::StringRef Spelling, bool Holds);

  std::vector<Stretch> Stretches;
  std::vector<Test> Tests;
  std::vector<llvm::StringRef> Redefined;
};

} // namespace heapmend

#endif

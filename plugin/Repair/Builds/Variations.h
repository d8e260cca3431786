// The places where a function's text depends on the configuration, each with
// all that it may do in any build:
//
//   #ifdef HISTORY
//     last = line;      // a statement under an `#if`
//   #endif
//     NOTE(line);       // a name that an `#if` defines, at whatever depth

#ifndef HEAPMEND_REPAIR_BUILDS_VARIATIONS_H
#define HEAPMEND_REPAIR_BUILDS_VARIATIONS_H

#include "Facts/ProgramFacts.h"
#include "Repair/Builds/UnitText.h"

namespace heapmend {

/// The tests that choose between a macro's definitions. Allocators that are
/// chosen alike belong together in each build.
using MacroFamily = std::set<Outcomes>;

/// With none of the flags from Acts on, it only compares, measures and prints.
struct Variation {
  ByteRange Range;
  /// It is a macro with its arguments, or a constant; else text under an `#if`.
  bool IsName = false;
  /// This build evaluates some variable in it.
  bool RunsHere = false;
  /// Set if it varies only by such allocators, and acquires or releases here.
  std::optional<MacroFamily> Allocators{};
  /// It gives a number, and to more than a function of libc.
  bool GivesNumber = false;
  /// That number is all of a test, so this build lacks one of its branches.
  bool PicksBranch = false;

  /// It calls something else, or stores to more than a number of its function.
  bool Acts = false;
  /// It calls `free`, `fclose` or `close`.
  bool Releases = false;
  /// It copies a string or calls `memset`.
  bool Fills = false;
  /// It assigns to anything.
  bool Sets = false;
  bool Jumps = false;
  /// It changes what other text means: it is part of a statement, hides a
  /// variable, pastes a name together or jumps out of sight.
  bool IsIrregular = false;

  /// The names in its own text, and those that only its macros have.
  std::set<llvm::StringRef> Names{};
  std::set<llvm::StringRef> HiddenNames{};

  bool onlyReads() const {
    return !Acts && !Releases && !Fills && !Sets && !Jumps && !IsIrregular;
  }
};

std::vector<Variation> variationsIn(const FunctionView &In,
                                    const ProgramFacts &Facts, UnitText &Files);

/// Whether the macro differs between the builds with \p Known. One that stands
/// in for a function of libc is taken to keep to its contract.
bool isVaryingMacro(llvm::StringRef Name, const Outcomes &Known,
                    const Program &Linked, UnitText &Files);

/// Set if the macro varies only by wrappers, and these are all chosen alike. In
/// each definition, a wrapper renames a function or is one call, not of
/// `alloca`.
std::optional<MacroFamily> familyOf(llvm::StringRef Macro,
                                    const Outcomes &Known,
                                    const Program &Linked, UnitText &Files);

} // namespace heapmend

#endif

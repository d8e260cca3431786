// The places where a function's text depends on the configuration, each with
// all that it may do in any build:
//
//   #ifdef HISTORY
//     last = line;      // a statement under an `#if`
//   #endif
//     NOTE(line);       // a name that an `#if` defines, at whatever depth

#ifndef HEAPMEND_REPAIR_BUILDS_VARIATIONS_H
#define HEAPMEND_REPAIR_BUILDS_VARIATIONS_H

#include "Repair/Builds/Escapes.h"

namespace heapmend {

/// The tests that choose between a macro's definitions. Allocators that are
/// chosen alike belong together in each build.
using MacroFamily = std::set<Outcomes>;

struct Variation {
  ByteRange Range;
  /// It is a macro with its arguments, or a constant; else text under an `#if`.
  bool IsName = false;
  /// This build evaluates some variable in it.
  bool RunsHere = false;
  /// Set if it varies only by such allocators, and acquires or releases here.
  std::optional<MacroFamily> Allocators{};
  /// It is a name whose value may be another, and no row of statements.
  bool GivesValue = false;
  /// It is a part of an expression, and no statement.
  bool IsOperand = false;
  /// It is all of a test, so this build lacks one of its branches.
  bool PicksBranch = false;
  /// Its number goes on to a test, a place, a result or a callee of the
  /// project.
  bool MayDecide = false;

  /// It does more than compare, measure, log and set a number of its function.
  bool Acts = false;
  /// It acts by nothing but such as `p++`, on strings of its function.
  bool OnlySteps = false;
  /// In some builds only.
  bool Jumps = false;
  bool Strays = false; ///< It jumps so, and not by `return`.
  bool Loops = false;
  /// It changes what the text in its range means: it is part of a statement,
  /// hides a variable, or picks one's storage.
  bool IsIrregular = false;
  bool Pastes = false;
  /// It includes a file, jumps out of sight, or may repeat the next statement.
  bool IsOpaque = false;

  /// Those in its own text and in its macros.
  std::set<llvm::StringRef> Names{};
  /// The variables among them that it may keep, release or set.
  std::set<llvm::StringRef> Escaping{};
  /// The strings that are left out of those, as it only reads their characters
  /// or steps along them.
  std::set<llvm::StringRef> Walked{};
};

std::vector<Variation> variationsIn(const FunctionView &In,
                                    const ProgramFacts &Facts, UnitText &Files,
                                    Escapes Uses);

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

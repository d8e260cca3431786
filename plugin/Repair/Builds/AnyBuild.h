// One function that can do what any build of the source's function does, for
// the proof to run:
//
//   #ifdef CACHE                      int cache = /* unknown */;
//     kept = 1; remember(p);    as    if (cache) { /* may set kept */
//   #else                                          /* may keep or free p */ }
//     puts(p);                        if (!cache)
//   #endif                              puts(p);
//
// Every node of this build keeps its index.

#ifndef HEAPMEND_REPAIR_BUILDS_ANYBUILD_H
#define HEAPMEND_REPAIR_BUILDS_ANYBUILD_H

#include "Facts/ProgramFacts.h"
#include "Repair/Builds/Variations.h"

namespace heapmend {

/// An expression that this build does not compile, or a place where builds
/// differ in some other way.
struct BuildDifference {
  uint32_t Offset = 0;
  std::vector<uint32_t> Named{};
  bool HasEffect = false; ///< More than output, and than setting a variable.
  bool CallsUnseen = false;
  /// Its control flow is not known, as where it leaves a brace open.
  bool IsIrregular = false;
};

struct AnyBuild {
  Function Body;
  /// Empty if all builds are alike.
  std::vector<BuildDifference> Differences;
};

/// A function with the text that it was compiled from.
struct WrittenFunction {
  FunctionView View;
  llvm::StringRef Text;
  const Conditionals &Branches;
  const ProgramFacts &Facts;
  UnitText &Files;
  llvm::ArrayRef<Variation> Variations;
  /// Is told of each procedure whose facts are used.
  llvm::function_ref<void(ProcedureId)> NoteRead;
};

/// What uncompiled calls of unseen code are taken to do with their arguments.
enum class UnseenCalls : uint8_t { MayDoAnything, OnlyRead };

/// For the builds where \p Given holds.
AnyBuild anyBuildOf(const WrittenFunction &Source, const BuildCondition &Given,
                    UnseenCalls Calls);

} // namespace heapmend

#endif

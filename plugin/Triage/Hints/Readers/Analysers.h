// What a static analyser's rules and messages mean, in whatever format they
// come.

#ifndef HEAPMEND_TRIAGE_HINTS_READERS_ANALYSERS_H
#define HEAPMEND_TRIAGE_HINTS_READERS_ANALYSERS_H

#include "Triage/Hints/Hint.h"

namespace heapmend {

struct AnalyserEvent {
  StackFrame Place;
  std::string Message;
};

struct AnalyserFinding {
  std::string Tool;
  std::string Rule;
  std::string Message;
  StackFrame Place;
  std::vector<AnalyserEvent> Path;
  /// Places that the message refers to.
  std::vector<AnalyserEvent> Related;
  /// Its CWE numbers, which tell the kind of a rule that is not known.
  std::vector<unsigned> Weaknesses;
  uint32_t LogLine = 0;
};

Hint hintOf(const AnalyserFinding &Finding);

/// None for a rule that is out of scope.
std::vector<BugKind> kindsOfRule(llvm::StringRef Rule, llvm::StringRef Message);

/// Infer tells neither a double free from a use after free, nor, in all its
/// versions, a lost descriptor from lost memory.
std::vector<BugKind> kindsOfInferType(llvm::StringRef Type);

/// Whether the rule is an option such as `-Wunused-variable`, and not of GCC's
/// analyser. Out of scope, such a warning is no finding at all.
bool isPlainWarning(llvm::StringRef Rule);

} // namespace heapmend

#endif

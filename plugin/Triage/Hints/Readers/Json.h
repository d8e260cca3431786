// The formats that are JSON.

#ifndef HEAPMEND_TRIAGE_HINTS_READERS_JSON_H
#define HEAPMEND_TRIAGE_HINTS_READERS_JSON_H

#include "Triage/Hints/Readers/Analysers.h"
#include "llvm/Support/Error.h"

namespace llvm::json {
class Value;
} // namespace llvm::json

namespace heapmend {

/// Adds the results that are not suppressed. Each one's LogLine is its index
/// among all the results, of which it returns the number.
llvm::Expected<size_t> readSarif(const llvm::json::Value &Log,
                                 std::vector<Hint> &Into);

/// An entry of Infer's report.json, whose fields are those of its jsonbug.atd.
struct InferIssue {
  AnalyserFinding Finding;
  std::string Hash;
  bool IsSuppressed = false;
};

llvm::Expected<std::vector<InferIssue>>
readInferIssues(const llvm::json::Value &Report);
/// As readSarif.
llvm::Expected<size_t> readInfer(const llvm::json::Value &Report,
                                 std::vector<Hint> &Into);

} // namespace heapmend

#endif

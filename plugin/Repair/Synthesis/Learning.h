// How a grammar's probabilities moved during one search.

#ifndef HEAPMEND_REPAIR_SYNTHESIS_LEARNING_H
#define HEAPMEND_REPAIR_SYNTHESIS_LEARNING_H

#include "llvm/ADT/ArrayRef.h"
#include <string>

namespace heapmend {

class Grammar;

struct LearningCurve {
  struct Rule {
    std::string Name;
    /// Its probability at each count in Candidates.
    std::vector<uint16_t> PerMille;
  };

  /// How many had been tried at each sample, from 0.
  std::vector<uint32_t> Candidates;
  std::vector<Rule> Rules; ///< The rules whose probabilities moved most.
};

class LearningRecorder {
public:
  explicit LearningRecorder(const Grammar &Rules);

  /// Takes a sample if one is due; they thin out as the search goes on.
  void note(size_t Candidates);
  LearningCurve curve(size_t Candidates,
                      llvm::ArrayRef<const char *> SymbolNames) const;

private:
  const Grammar &Rules;
  std::vector<uint32_t> Times;
  std::vector<std::vector<double>> Samples;
};

} // namespace heapmend

#endif

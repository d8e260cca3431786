#include "Repair/Synthesis/Learning.h"
#include "Repair/Synthesis/Grammar.h"
#include "llvm/ADT/STLExtras.h"
#include <cmath>

using namespace llvm;

namespace heapmend {

/// As many as a plot can tell apart.
static constexpr size_t MaxRulesShown = 6;

LearningRecorder::LearningRecorder(const Grammar &Rules)
    : Rules(Rules), Times{0}, Samples{Rules.probabilities()} {}

void LearningRecorder::note(size_t Candidates) {
  if (Candidates <= Times.back() + Times.back() / 5)
    return;
  Times.push_back(Candidates);
  Samples.push_back(Rules.probabilities());
}

LearningCurve
LearningRecorder::curve(size_t Candidates,
                        ArrayRef<const char *> SymbolNames) const {
  if (Candidates == 0)
    return {};
  LearningCurve Curve{Times, {}};
  std::vector<std::vector<double>> All = Samples;
  if (Candidates != Times.back()) {
    Curve.Candidates.push_back(Candidates);
    All.push_back(Rules.probabilities());
  }
  std::vector<uint32_t> Moved;
  for (uint32_t Index = 0; Index < All.front().size(); ++Index)
    if (All.front()[Index] > 0 && All.front()[Index] < 1)
      Moved.push_back(Index);
  auto Movement = [&](uint32_t Index) {
    return std::abs(All.back()[Index] - All.front()[Index]);
  };
  llvm::stable_sort(
      Moved, [&](uint32_t A, uint32_t B) { return Movement(A) > Movement(B); });
  Moved.resize(std::min(Moved.size(), MaxRulesShown));
  for (uint32_t Index : Moved) {
    const Grammar::Rule &Own = Rules.rule(Index);
    LearningCurve::Rule &Line = Curve.Rules.emplace_back();
    Line.Name = SymbolNames[Own.Left] + (" -> " + Own.Name);
    for (const std::vector<double> &Sample : All)
      Line.PerMille.push_back(std::lround(1000 * Sample[Index]));
  }
  return Curve;
}

} // namespace heapmend

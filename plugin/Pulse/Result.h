// What the analysis has of one procedure.

#ifndef HEAPMEND_PULSE_RESULT_H
#define HEAPMEND_PULSE_RESULT_H

#include "Pulse/Checkers/Bug.h"
#include "Pulse/Summaries/Summary.h"

namespace heapmend {

struct ProcedureResult {
  /// Null if the analysis did not get to the end, or never started.
  std::shared_ptr<const Summary> Footprint;
  /// Of the footprint's record; 0 unless results are being cached.
  uint64_t Digest = 0;
  std::vector<Bug> Bugs;
  /// The procedures whose summaries it depends on; sorted.
  std::vector<ProcedureId> Uses;
  std::vector<std::pair<ProcedureId, ProcedureId>> Pairings;
  std::vector<HazardVerdict> Verdicts;
  /// An early round of a cycle lacked a summary that the last round will have.
  bool IsTentative = false;
  uint8_t Approximations = 0;
  /// The error of heapmend's own that ended its analysis, if there was one.
  std::string Crash;
};

} // namespace heapmend

#endif

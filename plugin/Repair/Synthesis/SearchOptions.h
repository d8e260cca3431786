// How a search for patches samples the grammar.

#ifndef HEAPMEND_REPAIR_SYNTHESIS_SEARCHOPTIONS_H
#define HEAPMEND_REPAIR_SYNTHESIS_SEARCHOPTIONS_H

#include "Conventions/FailurePolicy.h"
#include <cstdint>

namespace llvm {
class raw_ostream;
} // namespace llvm

namespace heapmend {

struct SearchOptions {
  uint64_t Seed = 0;
  bool UsesPriors = true;
  /// Rewards rules, and draws variations of the nearest candidate.
  bool Learns = true;
  /// If not 0, every location gets this many candidates, so that the ways to
  /// sample can be compared.
  unsigned Budget = 0;
  /// Where to describe the search, if anywhere.
  llvm::raw_ostream *Explanation = nullptr;
  /// The exits that the configuration allows.
  FailurePolicy Failures{};
};

} // namespace heapmend

#endif

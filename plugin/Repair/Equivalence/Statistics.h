// What a search for patches cost, in the paper's measures.

#ifndef HEAPMEND_REPAIR_EQUIVALENCE_STATISTICS_H
#define HEAPMEND_REPAIR_EQUIVALENCE_STATISTICS_H

#include <cstddef>

namespace heapmend {

struct SearchStatistics {
  size_t Candidates = 0;
  size_t Classes = 0;
  size_t LocallyPlausible = 0; ///< Candidates in plausible classes.
  size_t Validations = 0;
  /// CPU time, which only --timings shows; the second leaves out validation.
  double Seconds = 0;
  double SearchSeconds = 0;

  SearchStatistics &operator+=(const SearchStatistics &More) {
    Candidates += More.Candidates;
    Classes += More.Classes;
    LocallyPlausible += More.LocallyPlausible;
    Validations += More.Validations;
    Seconds += More.Seconds;
    SearchSeconds += More.SearchSeconds;
    return *this;
  }
};

} // namespace heapmend

#endif

// Seeded choices for the property tests.

#ifndef HEAPMEND_TEST_UNIT_DICE_H
#define HEAPMEND_TEST_UNIT_DICE_H

#include <cstdint>
#include <random>

namespace heapmend {

/// Uses no distribution of the standard library, so a seed gives the same case
/// everywhere.
class Dice {
public:
  explicit Dice(uint64_t Seed) : Engine(Seed) {}

  uint64_t below(uint64_t Bound) { return Engine() % Bound; }
  /// Both ends are included.
  int64_t between(int64_t Low, int64_t High) {
    return Low + static_cast<int64_t>(below(High - Low + 1));
  }
  bool flip() { return below(2) == 0; }

private:
  std::mt19937_64 Engine;
};

} // namespace heapmend

#endif

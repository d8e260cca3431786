// Sets of 64-bit integers, as the normaliser sees the values of a term.

#ifndef HEAPMEND_LOGIC_INTERVALSET_H
#define HEAPMEND_LOGIC_INTERVALSET_H

#include "llvm/ADT/SmallVector.h"
#include <cstdint>

namespace heapmend {

constexpr int64_t MinValue = INT64_MIN;
constexpr int64_t MaxValue = INT64_MAX;

/// Arithmetic that stops at the ends of the range. The ends stand for
/// infinities, so they stay where they are.
int64_t boundedAdd(int64_t Bound, int64_t Change);
int64_t boundedSubtract(int64_t Bound, int64_t Change);

/// Both ends are included.
struct Interval {
  int64_t Low = MinValue;
  int64_t High = MaxValue;

  bool isEmpty() const { return Low > High; }
  bool isPoint() const { return Low == High; }
  bool contains(Interval Inner) const {
    return Low <= Inner.Low && Inner.High <= High;
  }
  Interval shifted(int64_t By) const {
    return {boundedAdd(Low, By), boundedAdd(High, By)};
  }
  bool operator==(Interval Other) const {
    return Low == Other.Low && High == Other.High;
  }
};

class IntervalSet {
public:
  IntervalSet() = default;
  IntervalSet(Interval Only) { append(Only); }

  static IntervalSet point(int64_t Value) { return Interval{Value, Value}; }

  /// \pre \p Next does not start below any interval of the set.
  void append(Interval Next);

  IntervalSet complement() const;
  IntervalSet intersect(const IntervalSet &Other) const;
  IntervalSet unite(const IntervalSet &Other) const;
  IntervalSet shifted(int64_t By) const;

  bool empty() const { return Parts.empty(); }
  bool isPoint() const { return Parts.size() == 1 && Parts[0].isPoint(); }
  bool contains(int64_t Value) const;
  bool includes(const IntervalSet &Inner) const {
    return intersect(Inner) == Inner;
  }
  /// \pre The set is not empty.
  Interval hull() const { return {Parts.front().Low, Parts.back().High}; }

  const Interval *begin() const { return Parts.begin(); }
  const Interval *end() const { return Parts.end(); }
  bool operator==(const IntervalSet &Other) const {
    return Parts == Other.Parts;
  }

private:
  /// Rising, with a gap between any two.
  llvm::SmallVector<Interval, 3> Parts;
};

} // namespace heapmend

#endif

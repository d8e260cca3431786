// Sets of 64-bit integers, as the normaliser sees the values of a term.

#ifndef HEAPMEND_LOGIC_INTERVALSET_H
#define HEAPMEND_LOGIC_INTERVALSET_H

#include "llvm/ADT/SmallVector.h"
#include <algorithm>
#include <cstdint>

namespace heapmend {

constexpr int64_t MinValue = INT64_MIN;
constexpr int64_t MaxValue = INT64_MAX;

/// Arithmetic that stops at the ends of the range. The ends stand for
/// infinities, so they stay where they are.
inline int64_t boundedAdd(int64_t Bound, int64_t Change) {
  int64_t Sum = 0;
  if (Bound == MinValue || Bound == MaxValue)
    return Bound;
  if (__builtin_add_overflow(Bound, Change, &Sum))
    return Change < 0 ? MinValue : MaxValue;
  return Sum;
}

inline int64_t boundedSubtract(int64_t Bound, int64_t Change) {
  return boundedAdd(Bound, Change == MinValue ? MaxValue : -Change);
}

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
  /// Most sets are one interval, which a vector would copy with a call.
  IntervalSet(const IntervalSet &Other) { *this = Other; }
  IntervalSet(IntervalSet &&Other) noexcept { *this = std::move(Other); }
  ~IntervalSet() = default;
  IntervalSet &operator=(const IntervalSet &Other) {
    if (Other.Parts.size() == 1)
      setTo(Other.Parts[0]);
    else if (this != &Other)
      Parts = Other.Parts;
    return *this;
  }
  IntervalSet &operator=(IntervalSet &&Other) noexcept {
    if (Other.Parts.size() == 1)
      setTo(Other.Parts[0]);
    else
      Parts = std::move(Other.Parts);
    return *this;
  }

  static IntervalSet point(int64_t Value) { return Interval{Value, Value}; }

  /// \pre \p Next does not start below any interval of the set.
  void append(Interval Next) {
    if (Next.isEmpty())
      return;
    if (!Parts.empty() &&
        (Parts.back().High == MaxValue || Next.Low <= Parts.back().High + 1))
      Parts.back().High = std::max(Parts.back().High, Next.High);
    else
      Parts.push_back(Next);
  }

  IntervalSet complement() const;
  IntervalSet intersect(const IntervalSet &Other) const;
  IntervalSet unite(const IntervalSet &Other) const;
  IntervalSet shifted(int64_t By) const;

  bool empty() const { return Parts.empty(); }
  bool isPoint() const { return Parts.size() == 1 && Parts[0].isPoint(); }
  bool contains(int64_t Value) const {
    return std::any_of(begin(), end(), [&](Interval Part) {
      return Part.contains({Value, Value});
    });
  }
  bool includes(const IntervalSet &Inner) const {
    const Interval *Outer = begin();
    return std::all_of(Inner.begin(), Inner.end(), [&](Interval Part) {
      while (Outer != end() && Outer->High < Part.High)
        ++Outer;
      return Outer != end() && Outer->Low <= Part.Low;
    });
  }
  /// \pre The set is not empty.
  Interval hull() const { return {Parts.front().Low, Parts.back().High}; }

  const Interval *begin() const { return Parts.begin(); }
  const Interval *end() const { return Parts.end(); }
  bool operator==(const IntervalSet &Other) const {
    return Parts == Other.Parts;
  }

private:
  void setTo(Interval Only) {
    Parts.clear();
    Parts.push_back(Only);
  }

  /// Rising, with a gap between any two.
  llvm::SmallVector<Interval, 3> Parts;
};

/// Every \p Left - \p Right, with the members of both read as unsigned.
IntervalSet unsignedDifferences(const IntervalSet &Left,
                                const IntervalSet &Right);

/// The reverse: every X, as its bits, for which X - \p Known, or with
/// \p KnownIsLeft \p Known - X, is in \p Differences.
IntervalSet unsignedOperands(const IntervalSet &Differences, int64_t Known,
                             bool KnownIsLeft);

} // namespace heapmend

#endif

#include "Logic/IntervalSet.h"
#include <algorithm>

namespace heapmend {

IntervalSet IntervalSet::complement() const {
  IntervalSet Result;
  int64_t From = MinValue;
  for (Interval Part : Parts) {
    if (Part.Low != MinValue)
      Result.append({From, Part.Low - 1});
    if (Part.High == MaxValue)
      return Result;
    From = Part.High + 1;
  }
  Result.append({From, MaxValue});
  return Result;
}

IntervalSet IntervalSet::intersect(const IntervalSet &Other) const {
  IntervalSet Result;
  const Interval *A = begin();
  const Interval *B = Other.begin();
  while (A != end() && B != Other.end()) {
    Result.append({std::max(A->Low, B->Low), std::min(A->High, B->High)});
    ++(A->High < B->High ? A : B);
  }
  return Result;
}

IntervalSet IntervalSet::unite(const IntervalSet &Other) const {
  IntervalSet Result;
  const Interval *A = begin();
  const Interval *B = Other.begin();
  while (A != end() || B != Other.end())
    Result.append(B == Other.end() || (A != end() && A->Low < B->Low) ? *A++
                                                                      : *B++);
  return Result;
}

IntervalSet IntervalSet::shifted(int64_t By) const {
  if (By == 0)
    return *this;
  IntervalSet Result;
  for (Interval Part : Parts)
    Result.append(Part.shifted(By));
  return Result;
}

namespace {

__extension__ using Wide = __int128;
constexpr Wide Period = Wide(1) << 64;

Wide asUnsigned(int64_t Bits) { return static_cast<uint64_t>(Bits); }

/// Each interval of the result keeps its order when it is read as unsigned.
llvm::SmallVector<Interval, 4> splitAtZero(const IntervalSet &Set) {
  llvm::SmallVector<Interval, 4> Parts;
  for (Interval Part : Set)
    for (Interval Half : {Interval{Part.Low, std::min<int64_t>(Part.High, -1)},
                          Interval{std::max<int64_t>(Part.Low, 0), Part.High}})
      if (!Half.isEmpty())
        Parts.push_back(Half);
  return Parts;
}

} // namespace

IntervalSet unsignedDifferences(const IntervalSet &Left,
                                const IntervalSet &Right) {
  auto Minus = [](int64_t A, int64_t B) {
    return static_cast<int64_t>(
        std::clamp<Wide>(asUnsigned(A) - asUnsigned(B), MinValue, MaxValue));
  };
  IntervalSet Result;
  for (Interval A : splitAtZero(Left))
    for (Interval B : splitAtZero(Right))
      Result =
          Result.unite(Interval{Minus(A.Low, B.High), Minus(A.High, B.Low)});
  return Result;
}

IntervalSet unsignedOperands(const IntervalSet &Differences, int64_t Known,
                             bool KnownIsLeft) {
  IntervalSet Result;
  for (Interval Part : Differences) {
    Wide Least = Part.Low == MinValue ? -Period : Part.Low;
    Wide Most = Part.High == MaxValue ? Period : Part.High;
    Wide Low = asUnsigned(Known) + (KnownIsLeft ? -Most : Least);
    Wide High = asUnsigned(Known) + (KnownIsLeft ? -Least : Most);
    for (Wide Start : {Wide(0), Period / 2}) {
      Wide First = std::max(Low, Start);
      Wide Last = std::min(High, Start + Period / 2 - 1);
      if (First <= Last)
        Result = Result.unite(
            Interval{static_cast<int64_t>(First), static_cast<int64_t>(Last)});
    }
  }
  return Result;
}

} // namespace heapmend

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

} // namespace heapmend

#include "Logic/IntervalSet.h"
#include <algorithm>

namespace heapmend {

int64_t boundedAdd(int64_t Bound, int64_t Change) {
  int64_t Sum = 0;
  if (Bound == MinValue || Bound == MaxValue)
    return Bound;
  if (__builtin_add_overflow(Bound, Change, &Sum))
    return Change < 0 ? MinValue : MaxValue;
  return Sum;
}

int64_t boundedSubtract(int64_t Bound, int64_t Change) {
  return boundedAdd(Bound, Change == MinValue ? MaxValue : -Change);
}

void IntervalSet::append(Interval Next) {
  if (Next.isEmpty())
    return;
  if (!Parts.empty() &&
      (Parts.back().High == MaxValue || Next.Low <= Parts.back().High + 1))
    Parts.back().High = std::max(Parts.back().High, Next.High);
  else
    Parts.push_back(Next);
}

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

bool IntervalSet::contains(int64_t Value) const {
  return std::any_of(begin(), end(), [&](Interval Part) {
    return Part.contains({Value, Value});
  });
}

} // namespace heapmend

#include "Facts/Flow/Ranges.h"
#include "llvm/Support/MathExtras.h"
#include <optional>

using namespace llvm;

namespace heapmend::flow {

namespace {

constexpr ptrdiff_t MaxIntervals = 4;

IntervalSet withoutZero(const IntervalSet &Values) {
  return Values.intersect(IntervalSet::point(0).complement());
}

bool isWideUnsigned(Scalar Type) {
  return Type.isPointer() || (Type.Bits == 64 && !Type.isSigned());
}

/// Turns the unsigned order into the signed one, and back.
IntervalSet flipped(const IntervalSet &Values) {
  IntervalSet Result;
  for (Interval Half : {Interval{0, MaxValue}, Interval{MinValue, -1}})
    for (Interval Part : Values.intersect(Half))
      Result.append({Part.Low ^ MinValue, Part.High ^ MinValue});
  return Result;
}

int64_t wrapped(uint64_t Bits, Scalar Type) {
  return Type.isSigned() ? SignExtend64(Bits, Type.Bits)
                         : Bits & maskTrailingOnes<uint64_t>(Type.Bits);
}

std::optional<int64_t> folded(Operator Op, Scalar Type, int64_t A, int64_t B) {
  uint64_t X = A;
  uint64_t Y = B;
  bool Divides = Op == Operator::Divide || Op == Operator::Remainder;
  bool Shifts = Op == Operator::ShiftLeft || Op == Operator::ShiftRight;
  if ((Divides && B <= 0) || (Shifts && Y >= 64))
    return std::nullopt;
  switch (Op) {
  case Operator::Add:
    return wrapped(X + Y, Type);
  case Operator::Subtract:
    return wrapped(X - Y, Type);
  case Operator::Multiply:
    return wrapped(X * Y, Type);
  case Operator::Divide:
    return wrapped(isWideUnsigned(Type) ? X / Y : A / B, Type);
  case Operator::Remainder:
    return wrapped(isWideUnsigned(Type) ? X % Y : A % B, Type);
  case Operator::ShiftLeft:
    return wrapped(X << Y, Type);
  case Operator::ShiftRight:
    return wrapped(isWideUnsigned(Type) ? X >> Y : A >> B, Type);
  case Operator::BitAnd:
    return wrapped(X & Y, Type);
  case Operator::BitOr:
    return wrapped(X | Y, Type);
  case Operator::BitXor:
    return wrapped(X ^ Y, Type);
  default:
    return std::nullopt;
  }
}

/// Of `+`, `-` and `*`, whose extremes lie at the corners.
IntervalSet atCorners(Operator Op, Scalar Type, Interval A, Interval B) {
  __extension__ using Wide = __int128;
  std::optional<Wide> Low;
  std::optional<Wide> High;
  for (Wide X : {A.Low, A.High})
    for (Wide Y : {B.Low, B.High}) {
      Wide Result = Op == Operator::Add        ? X + Y
                    : Op == Operator::Subtract ? X - Y
                                               : X * Y;
      Low = Low ? std::min(*Low, Result) : Result;
      High = High ? std::max(*High, Result) : Result;
    }
  Interval Limits = rangeOf(Type).hull();
  bool Fits = *Low >= Limits.Low && *High <= Limits.High;
  // A narrow type is computed in `int` and then cut, so it does wrap.
  if ((!Fits && (!Type.isSigned() || Type.Bits < 32)) || *Low > Limits.High ||
      *High < Limits.Low)
    return Limits;
  return Interval{static_cast<int64_t>(std::max<Wide>(*Low, Limits.Low)),
                  static_cast<int64_t>(std::min<Wide>(*High, Limits.High))};
}

} // namespace

IntervalSet rangeOf(Scalar Type) {
  if (Type.Bits >= 64 || Type.isPointer() ||
      Type.Kind == Scalar::Class::Floating)
    return Interval();
  return Type.isSigned()
             ? Interval{minIntN(Type.Bits), maxIntN(Type.Bits)}
             : Interval{0, static_cast<int64_t>(maxUIntN(Type.Bits))};
}

IntervalSet boundedUnion(const IntervalSet &A, const IntervalSet &B) {
  if (A.end() - A.begin() == 1 && A.includes(B))
    return A;
  IntervalSet Both = A.unite(B);
  if (Both.end() - Both.begin() <= MaxIntervals)
    return Both;
  return Both.contains(0) ? Both.hull() : withoutZero(Both.hull());
}

IntervalSet widened(const IntervalSet &Old, const IntervalSet &New) {
  if (Old.includes(New))
    return Old;
  Interval Was = Old.hull();
  Interval Now = New.hull();
  IntervalSet Wide = Interval{Now.Low >= Was.Low ? Was.Low
                              : Now.Low >= 0     ? 0
                                                 : MinValue,
                              Now.High <= Was.High ? Was.High : MaxValue};
  return Old.contains(0) || New.contains(0) ? Wide : withoutZero(Wide);
}

IntervalSet converted(const IntervalSet &Values, Scalar To) {
  if (rangeOf(To).includes(Values))
    return Values;
  return Values.isPoint() ? IntervalSet::point(wrapped(Values.hull().Low, To))
                          : rangeOf(To);
}

IntervalSet computed(Operator Op, Scalar Type, const IntervalSet &Left,
                     const IntervalSet &Right) {
  assert(!isComparison(Op) && !Left.empty() && !Right.empty());
  Interval A = Left.hull();
  Interval B = Right.hull();
  if (A.isPoint() && B.isPoint())
    if (std::optional<int64_t> Known = folded(Op, Type, A.Low, B.Low))
      return IntervalSet::point(*Known);
  switch (Op) {
  case Operator::Add:
  case Operator::Subtract:
  case Operator::Multiply:
    return atCorners(Op, Type, A, B);
  case Operator::BitAnd:
    if (A.Low >= 0 || B.Low >= 0)
      return converted(Interval{0, std::min(A.Low >= 0 ? A.High : MaxValue,
                                            B.Low >= 0 ? B.High : MaxValue)},
                       Type);
    break;
  case Operator::Divide:
  case Operator::Remainder:
  case Operator::ShiftRight:
    if (A.Low >= 0 && B.Low >= 0)
      return Interval{0, A.High};
    break;
  default:
    break;
  }
  return rangeOf(Type);
}

IntervalSet satisfying(Operator Op, Scalar Type, const IntervalSet &Left,
                       const IntervalSet &Right) {
  assert(isComparison(Op) && !Right.empty());
  if (Op == Operator::Equal)
    return Left.intersect(Right);
  if (Op == Operator::NotEqual)
    return Right.isPoint() ? Left.intersect(Right.complement()) : Left;
  if (isWideUnsigned(Type))
    return flipped(satisfying(Op, Scalar(), flipped(Left), flipped(Right)));
  Interval Bounds = Right.hull();
  IntervalSet AtMost = Interval{MinValue, Bounds.High};
  IntervalSet AtLeast = Interval{Bounds.Low, MaxValue};
  return Left.intersect(
      Op == Operator::LessEqual      ? AtMost
      : Op == Operator::GreaterEqual ? AtLeast
      : Op == Operator::Less
          ? IntervalSet(Interval{Bounds.High, MaxValue}).complement()
          : IntervalSet(Interval{MinValue, Bounds.Low}).complement());
}

} // namespace heapmend::flow

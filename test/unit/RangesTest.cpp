#include "Facts/Flow/Ranges.h"
#include "Dice.h"
#include "gtest/gtest.h"
#include <optional>

namespace heapmend::flow {
namespace {

constexpr int RangeCases = 20000;

/// A set, and one of its members.
struct Sample {
  IntervalSet Set;
  int64_t Member = 0;
};

Scalar narrowType(Dice &Roll) {
  return {static_cast<uint8_t>(Roll.flip() ? 8 : 16),
          Roll.flip() ? Scalar::Class::Signed : Scalar::Class::Unsigned};
}

Sample sampleOf(Dice &Roll, Scalar Type) {
  Interval All = flow::rangeOf(Type).hull();
  int64_t Member =
      Roll.flip() ? Roll.between(All.Low, All.High) : Roll.between(0, 7);
  int64_t Spread = Roll.flip() ? 0 : 40;
  return {
      flow::rangeOf(Type).intersect(Interval{Member - Roll.between(0, Spread),
                                             Member + Roll.between(0, Spread)}),
      Member};
}

int64_t castTo(Scalar Type, int64_t Value) {
  if (Type.Bits == 8)
    return Type.isSigned() ? int64_t(int8_t(Value)) : int64_t(uint8_t(Value));
  return Type.isSigned() ? int64_t(int16_t(Value)) : int64_t(uint16_t(Value));
}

/// What C gives, if it is defined.
std::optional<int64_t> resultInC(Operator Op, int64_t A, int64_t B) {
  bool CanShift = A >= 0 && B >= 0 && B < 8;
  switch (Op) {
  case Operator::Add:
    return A + B;
  case Operator::Subtract:
    return A - B;
  case Operator::Multiply:
    return A * B;
  case Operator::Divide:
    return B != 0 ? std::optional(A / B) : std::nullopt;
  case Operator::Remainder:
    return B != 0 ? std::optional(A % B) : std::nullopt;
  case Operator::ShiftLeft:
    return CanShift ? std::optional(A << B) : std::nullopt;
  case Operator::ShiftRight:
    return CanShift ? std::optional(A >> B) : std::nullopt;
  case Operator::BitAnd:
    return A & B;
  case Operator::BitOr:
    return A | B;
  case Operator::BitXor:
    return A ^ B;
  case Operator::Less:
    return A < B;
  case Operator::LessEqual:
    return A <= B;
  case Operator::Greater:
    return A > B;
  case Operator::GreaterEqual:
    return A >= B;
  case Operator::Equal:
    return A == B;
  default:
    return A != B;
  }
}

TEST(Ranges, HoldEveryResultOfAnOperation) {
  Dice Roll(1);
  for (int Case = 0; Case < RangeCases; ++Case) {
    Scalar Type = narrowType(Roll);
    Sample A = sampleOf(Roll, Type);
    Sample B = sampleOf(Roll, Type);
    auto Op = static_cast<Operator>(
        Roll.between(int64_t(Operator::Add), int64_t(Operator::NotEqual)));
    std::optional<int64_t> Result = resultInC(Op, A.Member, B.Member);
    if (!Result)
      continue;
    bool IsHeld =
        isComparison(Op)
            ? satisfying(*Result != 0 ? Op : negated(Op), Type, A.Set, B.Set)
                  .contains(A.Member)
            : computed(Op, Type, A.Set, B.Set).contains(castTo(Type, *Result));
    ASSERT_TRUE(IsHeld) << A.Member << spelling(Op) << B.Member;
  }
}

TEST(Ranges, LoseNoMemberWhenJoinedOrConverted) {
  Dice Roll(2);
  for (int Case = 0; Case < RangeCases; ++Case) {
    Sample A = sampleOf(Roll, narrowType(Roll));
    Sample B = sampleOf(Roll, narrowType(Roll));
    Scalar To = narrowType(Roll);
    ASSERT_TRUE(converted(A.Set, To).contains(castTo(To, A.Member))) << Case;
    for (const IntervalSet &Both :
         {boundedUnion(A.Set, B.Set), widened(A.Set, B.Set)})
      ASSERT_TRUE(Both.includes(A.Set) && Both.includes(B.Set)) << Case;
  }
}

} // namespace
} // namespace heapmend::flow

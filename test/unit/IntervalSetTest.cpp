#include "Logic/IntervalSet.h"
#include "Dice.h"
#include "gtest/gtest.h"
#include <bitset>

namespace heapmend {
namespace {

/// The oracle has a bit for each integer near zero. Its first and last bits
/// also stand for everything beyond them.
constexpr int64_t Extent = 6;
using Bits = std::bitset<2 * Extent + 1>;

IntervalSet setOf(Bits Members) {
  IntervalSet Set;
  for (int64_t At = -Extent; At <= Extent; ++At)
    if (Members[At + Extent])
      Set.append({At == -Extent ? MinValue : At, At == Extent ? MaxValue : At});
  return Set;
}

void expectMembers(const IntervalSet &Set, Bits Members) {
  for (int64_t At = -Extent; At <= Extent; ++At)
    EXPECT_EQ(Set.contains(At), Members[At + Extent]) << At;
  EXPECT_EQ(Set.contains(MinValue), Members[0]);
  EXPECT_EQ(Set.contains(MaxValue), Members[2 * Extent]);
  EXPECT_EQ(Set.empty(), Members.none());
  // Equality compares intervals, so a set must have one form only.
  EXPECT_TRUE(Set == setOf(Members));
}

TEST(IntervalSetTest, AgreesWithABitSet) {
  Dice Roll(1);
  for (unsigned Round = 0; Round < 2000 && !HasFailure(); ++Round) {
    Bits A(Roll.below(1U << Bits().size()));
    Bits B(Roll.below(1U << Bits().size()));
    SCOPED_TRACE(A.to_string() + " and " + B.to_string());
    expectMembers(setOf(A), A);
    expectMembers(setOf(A).complement(), ~A);
    expectMembers(setOf(A).intersect(setOf(B)), A & B);
    expectMembers(setOf(A).unite(setOf(B)), A | B);
    EXPECT_EQ(setOf(A).includes(setOf(B)), (B & ~A).none());
  }
}

TEST(IntervalSetTest, ShiftMovesEveryMember) {
  Dice Roll(2);
  for (unsigned Round = 0; Round < 500; ++Round) {
    IntervalSet Set = setOf(Roll.below(1U << Bits().size()));
    int64_t By = Roll.between(-20, 20);
    IntervalSet Moved = Set.shifted(By);
    for (int64_t At = -30; At <= 30; ++At)
      ASSERT_EQ(Moved.contains(At + By), Set.contains(At)) << Round;
  }
}

TEST(IntervalSetTest, EndsOfTheRangeAreInfinities) {
  EXPECT_EQ(boundedAdd(MaxValue, -5), MaxValue);
  EXPECT_EQ(boundedAdd(MinValue, 5), MinValue);
  EXPECT_EQ(boundedAdd(MaxValue - 1, 5), MaxValue);
  EXPECT_EQ(boundedSubtract(MinValue + 1, 5), MinValue);
  EXPECT_EQ(boundedSubtract(0, MinValue), MaxValue);
  EXPECT_TRUE(IntervalSet(Interval()).complement().empty());
}

} // namespace
} // namespace heapmend

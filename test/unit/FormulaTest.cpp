// The normaliser and the solver against evaluation at every point of a grid.

#include "Logic/Formula.h"
#include "Dice.h"
#include "Logic/LocalSearch.h"
#include "Logic/Solver.h"
#include "gtest/gtest.h"
#include <bitset>

namespace heapmend {
namespace {

/// Every formula keeps X and Y within this of zero.
constexpr int64_t Reach = 3;
constexpr int64_t Side = 2 * Reach + 1;
using Points = std::bitset<Side * Side>;

int64_t xOf(size_t Point) { return static_cast<int64_t>(Point) / Side - Reach; }
int64_t yOf(size_t Point) { return static_cast<int64_t>(Point) % Side - Reach; }

template <class T> bool holds(Operator Op, T Left, T Right) {
  switch (Op) {
  case Operator::Less:
    return Left < Right;
  case Operator::LessEqual:
    return Left <= Right;
  case Operator::Greater:
    return Left > Right;
  case Operator::GreaterEqual:
    return Left >= Right;
  case Operator::Equal:
    return Left == Right;
  default:
    return Left != Right;
  }
}

struct Sample {
  Formula Path;
  Points Models;
};

class FormulaTest : public testing::Test {
protected:
  /// A random comparison, and the points at which it holds.
  std::pair<Value, Points> comparison(bool MayRelate) {
    auto Op = static_cast<Operator>(
        Roll.between(static_cast<int64_t>(Operator::Less),
                     static_cast<int64_t>(Operator::NotEqual)));
    bool IsOnX = Roll.flip();
    bool Relates = MayRelate && Roll.flip();
    bool IsUnsigned = Roll.below(4) == 0;
    // Against another variable, a 64-bit sum is taken not to wrap.
    int64_t Offset = Relates && IsUnsigned ? 0 : Roll.between(-2, 2);
    int64_t Bound = Roll.between(-Reach, Reach);
    Points Truths;
    for (size_t At = 0; At < Truths.size(); ++At) {
      int64_t Left = (IsOnX ? xOf(At) : yOf(At)) + Offset;
      int64_t Right = !Relates ? Bound : IsOnX ? yOf(At) : xOf(At);
      Truths[At] = IsUnsigned ? holds<uint64_t>(Op, Left, Right)
                              : holds(Op, Left, Right);
    }
    Scalar Type{64,
                IsUnsigned ? Scalar::Class::Unsigned : Scalar::Class::Signed};
    Value Right = Relates ? (IsOnX ? Y : X) : Value::constant(Bound);
    return {Terms.operation(Op, Type, (IsOnX ? X : Y).plus(Offset), Right),
            Truths};
  }

  /// Assumes random comparisons, and checks each verdict. With one variable to
  /// a comparison the normaliser must also miss no contradiction.
  Sample sample(unsigned Comparisons, bool MayRelate) {
    Sample Drawn{{}, Points().set()};
    for (Value Variable : {X, Y})
      Drawn.Path.assume(Terms, Variable, Interval{-Reach, Reach}, 1);
    while (Comparisons-- > 0) {
      auto [Condition, Truths] = comparison(MayRelate);
      bool Truth = Roll.flip();
      Sample Next{Drawn.Path, Drawn.Models & (Truth ? Truths : ~Truths)};
      Narrowing Verdict = Next.Path.assumeTruth(Terms, Condition, Truth, 2);
      if (Verdict == Narrowing::Refuted) {
        EXPECT_TRUE(Next.Models.none());
        continue;
      }
      EXPECT_TRUE(Verdict != Narrowing::Known || Next.Models == Drawn.Models);
      EXPECT_TRUE(MayRelate || Next.Models.any());
      Drawn = std::move(Next);
    }
    return Drawn;
  }

  /// Facts about random computations on two bytes, which often overflow. The
  /// normaliser does not see them, so many have no model.
  Formula computedSample() {
    auto AnyType = [&] {
      return Scalar{static_cast<uint8_t>(8 << Roll.below(2)),
                    Roll.flip() ? Scalar::Class::Signed
                                : Scalar::Class::Unsigned};
    };
    Scalar Byte{8, Scalar::Class::Signed};
    std::vector<Value> Made{
        Value::of(Terms.named(TermKind::Parameter, 0, Byte)),
        Value::of(Terms.named(TermKind::Parameter, 1, Byte))};
    auto AnyValue = [&] { return Made[Roll.below(Made.size())]; };
    Formula Path;
    for (unsigned Count = 0; Count < 3; ++Count) {
      Scalar Type = AnyType();
      auto Op = static_cast<Operator>(
          Roll.between(static_cast<int64_t>(Operator::Add),
                       static_cast<int64_t>(Operator::NotEqual)));
      Value Left = Terms.convert(AnyValue(), Type, false);
      Value Right = Roll.flip() ? Terms.convert(AnyValue(), Type, false)
                                : Value::constant(Roll.between(1, 7));
      Value Result = Terms.operation(Op, Type, Left, Right);
      if (Result.isConstant())
        continue;
      Made.push_back(Result);
      int64_t Low = Roll.between(-8, 1);
      Path.replace(Result.Base, Interval{Low, Low + Roll.between(0, 40)}, 1);
    }
    return Path;
  }

  /// The points that the formula's sets for X and Y allow.
  Points boxOf(const Formula &Path) const {
    IntervalSet Xs = Path.valuesOf(Terms, X);
    IntervalSet Ys = Path.valuesOf(Terms, Y);
    Points Box;
    for (size_t At = 0; At < Box.size(); ++At)
      Box[At] = Xs.contains(xOf(At)) && Ys.contains(yOf(At));
    return Box;
  }

  static bool matters(TermId) { return true; }

  Dice Roll{1};
  TermTable Terms;
  Value X = Value::of(Terms.named(TermKind::Parameter, 0, Scalar()));
  Value Y = Value::of(Terms.named(TermKind::Parameter, 1, Scalar()));
};

TEST_F(FormulaTest, IsExactForOneVariableAtATime) {
  for (unsigned Round = 0; Round < 2000 && !HasFailure(); ++Round) {
    SCOPED_TRACE(Round);
    Sample A = sample(4, false);
    EXPECT_EQ(boxOf(A.Path), A.Models);
  }
}

TEST_F(FormulaTest, IsSoundForRelations) {
  for (unsigned Round = 0; Round < 2000 && !HasFailure(); ++Round) {
    SCOPED_TRACE(Round);
    Sample A = sample(4, true);
    EXPECT_EQ(boxOf(A.Path) & A.Models, A.Models);
  }
}

TEST_F(FormulaTest, MergeIsTheDisjunctionAndJoinIncludesIt) {
  unsigned Merges = 0;
  for (unsigned Round = 0; Round < 1000 && !HasFailure(); ++Round) {
    SCOPED_TRACE(Round);
    Sample A = sample(2, false);
    Sample B = sample(2, false);
    Points Either = A.Models | B.Models;
    Formula Joined = A.Path;
    Joined.join(Terms, B.Path, matters);
    EXPECT_EQ(boxOf(Joined) & Either, Either);
    bool IsMerged = A.Path.mergeExactly(Terms, B.Path, matters);
    EXPECT_EQ(boxOf(A.Path), IsMerged ? Either : A.Models);
    Merges += IsMerged;
  }
  EXPECT_GT(Merges, 0U);
}

TEST_F(FormulaTest, UnsignedOrderHoldsWhenOneOperandBecomesKnown) {
  constexpr Scalar Size{64, Scalar::Class::Unsigned};
  constexpr int64_t Edges[] = {0, 1, 9, MaxValue - 1, MinValue + 1, -2, -1};
  Term Order = Terms[Terms.unsignedDifference(X, Y).Base];
  for (int64_t Left : Edges)
    for (int64_t Right : Edges)
      for (bool KnowsLeft : {false, true}) {
        SCOPED_TRACE(testing::Message() << Left << " " << Right);
        Value Difference =
            KnowsLeft ? Terms.rebuild(Order, Value::constant(Left), X)
                      : Terms.rebuild(Order, X, Value::constant(Right));
        Formula Path;
        bool IsOpen = Path.assume(Terms, Difference, Interval{MinValue, -1},
                                  1) != Narrowing::Refuted;
        int64_t Below = 0;
        foldConstants(Operator::Less, Size, Left, Right, Below);
        EXPECT_EQ(IsOpen && Path.valuesOf(Terms, X).contains(KnowsLeft ? Right
                                                                       : Left),
                  Below != 0);
      }
}

TEST_F(FormulaTest, SolverAgreesWithFoldingOnEveryOperation) {
  for (unsigned Round = 0; Round < 60 && !HasFailure(); ++Round) {
    SCOPED_TRACE(Round);
    auto Op = static_cast<Operator>(
        Roll.between(static_cast<int64_t>(Operator::Add),
                     static_cast<int64_t>(Operator::BitXor)));
    Scalar Type{static_cast<uint8_t>(8 << Roll.below(3)),
                Scalar::Class::Unsigned};
    Value Operand = Value::of(Terms.named(TermKind::Parameter, 0, Type));
    int64_t Left = wrapped(Roll.between(-4, 4), Type);
    int64_t Right = Roll.between(1, 7);
    int64_t Folded = 0;
    ASSERT_TRUE(foldConstants(Op, Type, Left, Right, Folded));
    Value Result = Terms.operation(Op, Type, Operand, Value::constant(Right));
    for (bool IsRight : {true, false}) {
      IntervalSet Wanted = IntervalSet::point(Folded);
      Formula Path;
      bool IsOpen =
          Path.assume(Terms, Result, IsRight ? Wanted : Wanted.complement(),
                      1) != Narrowing::Refuted &&
          Path.assume(Terms, Operand, IntervalSet::point(Left), 1) !=
              Narrowing::Refuted;
      EXPECT_EQ(IsOpen && askSolver(Terms, Path) == Answer::Yes, IsRight);
    }
  }
}

TEST_F(FormulaTest, SolverDecidesRelations) {
  auto AnswerFor = [](bool Truth) { return Truth ? Answer::Yes : Answer::No; };
  for (unsigned Round = 0; Round < 60 && !HasFailure(); ++Round) {
    SCOPED_TRACE(Round);
    Sample A = sample(5, true);
    EXPECT_EQ(askSolver(Terms, A.Path), AnswerFor(A.Models.any()));
    SolverBudget Budget;
    EXPECT_EQ(isSatisfiable(Terms, A.Path, Budget), AnswerFor(A.Models.any()));
  }
}

TEST_F(FormulaTest, LocalSearchFindsModelsAndInventsNone) {
  constexpr unsigned Rounds = 120;
  unsigned Found = 0;
  for (unsigned Round = 0; Round < Rounds && !HasFailure(); ++Round) {
    SCOPED_TRACE(Round);
    if (Formula Path = computedSample(); findsModel(Terms, Path)) {
      ++Found;
      EXPECT_NE(askSolver(Terms, Path), Answer::No);
    }
  }
  EXPECT_GT(Found, Rounds / 3);
}

} // namespace
} // namespace heapmend

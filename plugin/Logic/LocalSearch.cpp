#include "Logic/LocalSearch.h"
#include "Support/Hash.h"
#include "llvm/ADT/DenseMap.h"
#include "llvm/Support/MathExtras.h"

using namespace llvm;

namespace heapmend {
namespace {

/// All of them together cost less than making a solver does.
constexpr unsigned MaxSteps = 400;

int64_t plus(int64_t A, int64_t B) { return Value::constant(A).plus(B).Offset; }
int64_t minus(uint64_t A, uint64_t B) { return static_cast<int64_t>(A - B); }
int64_t times(uint64_t A, uint64_t B) { return static_cast<int64_t>(A * B); }

/// The type as a bit-vector, in which a pointer is an unsigned number.
Scalar asInteger(Scalar Type) {
  return {Type.Bits,
          Type.isSigned() ? Scalar::Class::Signed : Scalar::Class::Unsigned};
}

/// \pre The set is not empty.
int64_t nearestIn(const IntervalSet &Set, int64_t To) {
  auto Distance = [&](int64_t One) -> uint64_t {
    return minus(std::max(One, To), std::min(One, To));
  };
  int64_t Best = Set.hull().Low;
  for (Interval Part : Set)
    if (int64_t Own = std::clamp(To, Part.Low, Part.High);
        Distance(Own) < Distance(Best))
      Best = Own;
  return Best;
}

class LocalSearch {
public:
  explicit LocalSearch(const TermTable &Terms) : Terms(Terms) {}

  bool run(const Formula &Path);

private:
  /// A term with its present value. Operands come before their users, and the
  /// first is the zero that a constant is an offset from.
  struct Assigned {
    const Term *Of = nullptr; ///< Null for a variable.
    uint32_t Operands[2] = {0, 0};
    IntervalSet Allowed = Interval();
    int64_t Now = 0;
  };

  uint32_t add(TermId Id);
  int64_t operand(const Assigned &User, bool IsRight) const {
    return plus(All[User.Operands[IsRight]].Now,
                (IsRight ? User.Of->Right : User.Of->Left).Offset);
  }
  bool evaluate(Assigned &One) const;
  int64_t inverse(const Assigned &User, bool IsRight, int64_t Wanted);
  void propagate(uint32_t Index, int64_t Wanted);
  int64_t choose(const IntervalSet &From, int64_t Near);
  uint64_t below(uint64_t Bound) { return mixed(0, ++Draws) % Bound; }

  const TermTable &Terms;
  std::vector<Assigned> All{Assigned()};
  DenseMap<TermId, uint32_t> Indices{{NoTerm, 0}};
  uint64_t Draws = 0;
};

uint32_t LocalSearch::add(TermId Id) {
  if (auto Known = Indices.find(Id); Known != Indices.end())
    return Known->second;
  Assigned New;
  if (const Term &Of = Terms[Id]; Of.isIntegerArithmetic()) {
    New.Of = &Of;
    New.Operands[0] = add(Of.Left.Base);
    New.Operands[1] = add(Of.Right.Base);
  } else {
    New.Allowed = Of.Range;
  }
  All.push_back(std::move(New));
  return Indices[Id] = All.size() - 1;
}

/// False where C leaves the operation undefined.
bool LocalSearch::evaluate(Assigned &One) const {
  const Term &Of = *One.Of;
  int64_t Left = operand(One, false);
  int64_t Right = operand(One, true);
  switch (Of.Kind) {
  case TermKind::Index:
    One.Now = plus(Left, Right);
    return true;
  case TermKind::Difference: {
    One.Now = minus(Left, Right);
    bool IsBelow =
        Of.Type.isSigned() ? Left < Right : uint64_t(Left) < uint64_t(Right);
    if (IsBelow == (One.Now < 0))
      return true;
    One.Now = IsBelow ? MinValue : MaxValue;
    return !Of.Type.isSigned();
  }
  case TermKind::Test:
    One.Now = (Of.Data <= Left && Left <= Right) == (Of.Op == Operator::Equal);
    return true;
  case TermKind::Convert:
    One.Now = wrapped(Left, asInteger(Of.Type));
    return true;
  default:
    if (Of.Type.isSigned() && Of.Op <= Operator::Multiply)
      return foldConstants(Of.Op, Scalar(), Left, Right, One.Now) &&
             rangeOf(Of.Type).contains({One.Now, One.Now});
    bool IsShift =
        Of.Op == Operator::ShiftLeft || Of.Op == Operator::ShiftRight;
    return (!IsShift || uint64_t(Right) < Of.Type.Bits) &&
           foldConstants(Of.Op, asInteger(Of.Type), Left, Right, One.Now);
  }
}

/// A value of one operand that may well give \p Wanted, with the other as it
/// is. It is only a guess: the next evaluation checks it.
int64_t LocalSearch::inverse(const Assigned &User, bool IsRight,
                             int64_t Wanted) {
  const Term &Of = *User.Of;
  int64_t Own = operand(User, IsRight);
  int64_t Other = operand(User, !IsRight);
  // Rounded either way.
  auto Quotient = [&](int64_t A, int64_t B) {
    return plus(B > 0 ? A / B : 0, static_cast<int64_t>(below(2)));
  };
  if (Of.Kind == TermKind::Test) {
    IntervalSet Inside = Interval{Of.Data, Other};
    return choose((Wanted != 0) == (Of.Op == Operator::Equal)
                      ? Inside
                      : Inside.complement(),
                  Own);
  }
  if (Of.Kind == TermKind::Convert)
    return Wanted;
  switch (Of.Kind == TermKind::Index        ? Operator::Add
          : Of.Kind == TermKind::Difference ? Operator::Subtract
                                            : Of.Op) {
  case Operator::Add:
    return minus(Wanted, Other);
  case Operator::Subtract:
    return IsRight ? minus(Other, Wanted) : plus(Wanted, Other);
  case Operator::Multiply:
    return Quotient(Wanted, Other);
  case Operator::Divide:
    return IsRight ? Quotient(Other, Wanted) : times(Wanted, Other);
  case Operator::Remainder:
    return IsRight ? plus(Wanted, 1)
                   : plus(times(Quotient(Own, Other), Other), Wanted);
  case Operator::ShiftLeft:
    return IsRight ? Log2_64(Quotient(Wanted, Other) | 1)
                   : Wanted >> (Other & 63);
  case Operator::ShiftRight:
    return IsRight ? Log2_64(Quotient(Other, Wanted) | 1)
                   : times(Wanted, uint64_t(1) << (Other & 63));
  case Operator::BitAnd:
    return (Own & ~Other) | Wanted;
  case Operator::BitOr:
    return Wanted & (Own | ~Other);
  default:
    return Wanted ^ Other;
  }
}

void LocalSearch::propagate(uint32_t Index, int64_t Wanted) {
  while (const Term *Of = All[Index].Of) {
    const Assigned &User = All[Index];
    bool IsRight =
        Of->Left.isConstant() || (!Of->Right.isConstant() && below(2) == 0);
    Wanted = minus(inverse(User, IsRight, Wanted),
                   (IsRight ? Of->Right : Of->Left).Offset);
    Index = User.Operands[IsRight];
  }
  if (Index != 0)
    All[Index].Now = nearestIn(All[Index].Allowed, Wanted);
}

/// Mostly the nearest, which disturbs other facts least.
int64_t LocalSearch::choose(const IntervalSet &From, int64_t Near) {
  if (From.empty())
    return Near;
  if (below(2) == 0)
    return nearestIn(From, Near);
  auto Leap = static_cast<int64_t>(below(uint64_t(2) << below(12)));
  int64_t Start = nearestIn(From, below(2) == 0 ? 0 : Near);
  return nearestIn(From, boundedAdd(Start, below(2) == 0 ? Leap : -Leap));
}

bool LocalSearch::run(const Formula &Path) {
  Path.forEachSubject([&](const Fact &First, const IntervalSet &Values) {
    Assigned &Subject = All[add(First.Subject)];
    Subject.Allowed = Subject.Allowed.intersect(Values);
  });
  for (Assigned &One : drop_begin(All)) {
    if (One.Allowed.empty())
      return false;
    One.Now = nearestIn(One.Allowed, 1);
  }
  for (unsigned Step = 0; Step < MaxSteps; ++Step) {
    SmallVector<uint32_t, 8> Violated;
    for (uint32_t Index = 0; Index < All.size(); ++Index)
      if (Assigned &One = All[Index];
          One.Of && !(evaluate(One) && One.Allowed.contains(One.Now)))
        Violated.push_back(Index);
    if (Violated.empty())
      return true;
    uint32_t Chosen = Violated[below(Violated.size())];
    propagate(Chosen, choose(All[Chosen].Allowed, All[Chosen].Now));
  }
  return false;
}

} // namespace

bool findsModel(const TermTable &Terms, const Formula &Path) {
  return LocalSearch(Terms).run(Path);
}

} // namespace heapmend

// How operations on values fold and simplify.
//
// Unsigned sums of fewer than 64 bits wrap. Signed ones do not, since C leaves
// that undefined. A 64-bit value plus a constant wraps where it is compared
// with a constant, and is taken not to where it is compared with another
// variable, so that `i < n` and `i + 1 <= n` are facts about one term.

#include "Logic/Term.h"
#include "llvm/ADT/bit.h"
#include "llvm/Support/MathExtras.h"

using namespace llvm;

namespace heapmend {
namespace {

/// Every allocator aligns to this, so the bits below are free for tags.
constexpr int64_t Alignment = 8;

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

bool isCommutative(Operator Op) {
  return Op == Operator::Add || Op == Operator::Multiply ||
         (Op >= Operator::BitAnd && Op <= Operator::BitXor);
}

double realOf(int64_t Bits) { return bit_cast<double>(Bits); }

bool foldReals(Operator Op, Scalar Type, double Left, double Right,
               int64_t &Result) {
  if (isComparison(Op)) {
    Result = holds(Op, Left, Right);
    return true;
  }
  if (Op < Operator::Add || Op > Operator::Divide)
    return false;
  double Real = Op == Operator::Add        ? Left + Right
                : Op == Operator::Subtract ? Left - Right
                : Op == Operator::Multiply ? Left * Right
                                           : Left / Right;
  Result = bit_cast<int64_t>(Type.Bits == 32 ? double(float(Real)) : Real);
  return true;
}

} // namespace

bool foldConstants(Operator Op, Scalar Type, int64_t Left, int64_t Right,
                   int64_t &Result) {
  if (Type.Kind == Scalar::Class::Floating)
    return foldReals(Op, Type, realOf(Left), realOf(Right), Result);
  bool IsShift = Op == Operator::ShiftLeft || Op == Operator::ShiftRight;
  Left = wrapped(Left, Type);
  Right = IsShift ? Right : wrapped(Right, Type);
  auto A = static_cast<uint64_t>(Left);
  auto B = static_cast<uint64_t>(Right);
  bool IsSigned = Type.isSigned();
  if (isComparison(Op)) {
    Result = IsSigned ? holds(Op, Left, Right) : holds(Op, A, B);
    return true;
  }
  bool IsDivision = Op == Operator::Divide || Op == Operator::Remainder;
  if ((IsShift && B >= 64) ||
      (IsDivision && (B == 0 || (Left == MinValue && Right == -1))))
    return false;
  uint64_t Bits = 0;
  switch (Op) {
  case Operator::Add:
    Bits = A + B;
    break;
  case Operator::Subtract:
    Bits = A - B;
    break;
  case Operator::Multiply:
    Bits = A * B;
    break;
  case Operator::Divide:
    Bits = IsSigned ? Left / Right : A / B;
    break;
  case Operator::Remainder:
    Bits = IsSigned ? Left % Right : A % B;
    break;
  case Operator::ShiftLeft:
    Bits = A << B;
    break;
  case Operator::ShiftRight:
    Bits = IsSigned ? Left >> B : A >> B;
    break;
  case Operator::BitAnd:
    Bits = A & B;
    break;
  case Operator::BitOr:
    Bits = A | B;
    break;
  default:
    Bits = A ^ B;
  }
  Result = wrapped(static_cast<int64_t>(Bits), Type);
  return true;
}

Value TermTable::opaque(Operator Op, Scalar Type, Value Left, Value Right) {
  Term New;
  New.Kind = TermKind::Operation;
  New.Op = Op;
  New.Type = Type;
  New.Left = Left;
  New.Right = Right;
  return Value::of(intern(New));
}

Value TermTable::operation(Operator Op, Scalar Type, Value Left, Value Right) {
  int64_t Folded = 0;
  if (Left.isConstant() && Right.isConstant() &&
      foldConstants(Op, Type, Left.Offset, Right.Offset, Folded))
    return Value::constant(Folded);
  // Widening a float changes no comparison.
  if (Type.Kind == Scalar::Class::Floating)
    return opaque(Op, isComparison(Op) ? Scalar{64, Type.Kind} : Type, Left,
                  Right);
  if (isComparison(Op))
    return compare(Op, Type, Left, Right);
  if (isCommutative(Op) && Left.Base < Right.Base)
    std::swap(Left, Right);
  Left.Origin = 0;

  if (Op == Operator::Subtract && Left.Base == Right.Base)
    return Value::constant(wrapped(difference(Left, Right).Offset, Type));
  if (Op == Operator::Subtract && !Left.isConstant() && !Right.isConstant() &&
      (Type.Bits == 64 || Type.isSigned()))
    return difference(Left, Right);
  if (!Right.isConstant())
    return opaque(Op, Type, Left, Right);

  int64_t Known = Right.Offset;
  int64_t Change = SignExtend64(Known, Type.Bits);
  if (Op == Operator::Add || Op == Operator::Subtract) {
    Value Sum =
        Left.plus(Op == Operator::Add ? Change : boundedSubtract(0, Change));
    return Type.isSigned() ? Sum : convert(Sum, Type, false);
  }
  if (Op == Operator::Multiply || Op == Operator::Divide ? Known == 1
      : Op == Operator::BitAnd                           ? Change == -1
                               : Known == 0 && Op != Operator::Remainder)
    return Left;
  if (Known == 0 && (Op == Operator::Multiply || Op == Operator::BitAnd))
    return {};

  const Term Base = Terms[Left.Base];
  if (Base.Kind == TermKind::Resource && Base.Type.isPointer()) {
    bool IsTag = Known >= 0 && Known < Alignment;
    if (Op == Operator::BitAnd && IsTag)
      return Value::constant(Left.Offset & Known);
    if ((Op == Operator::BitAnd && Known >= -Alignment && Known < 0) ||
        (IsTag && (Op == Operator::BitOr || Op == Operator::BitXor))) {
      foldConstants(Op, Type, Left.Offset, Known, Folded);
      return Value::of(Left.Base, Folded);
    }
  }
  // A flag that is set or cleared and then tested.
  if (Op == Operator::BitAnd && Left.Offset == 0 &&
      Base.Kind == TermKind::Operation && Base.Right.isConstant()) {
    int64_t Common = Base.Right.Offset & Known;
    if (Base.Op == Operator::BitAnd)
      return operation(Op, Type, Base.Left, Value::constant(Common));
    if (Base.Op == Operator::BitOr && Common == Known)
      return Right;
    if (Base.Op == Operator::BitOr && Common == 0)
      return operation(Op, Type, Base.Left, Right);
  }
  return opaque(Op, Type, Left, Right);
}

Value TermTable::difference(Value Left, Value Right) {
  int64_t Offset = Left.plus(boundedSubtract(0, Right.Offset)).Offset;
  if (Left.Base == Right.Base)
    return Value::constant(Offset);
  if (Right.isConstant())
    return Value::of(Left.Base, Offset);
  if (const Term &Element = Terms[Left.Base];
      Element.Kind == TermKind::Index && Element.Left.Base == Right.Base)
    return Element.Right.plus(Offset);
  return Value::of(named(TermKind::Difference, 0, {}, Value::of(Left.Base),
                         Value::of(Right.Base)),
                   Offset);
}

Value TermTable::unsignedDifference(Value Left, Value Right) {
  if (Left.isConstant() && Right.isConstant())
    return Value::constant(unsignedDifferences(IntervalSet::point(Left.Offset),
                                               IntervalSet::point(Right.Offset))
                               .hull()
                               .Low);
  auto IsNatural = [&](Value Of) {
    return Of.isConstant() ? Of.Offset >= 0
                           : Terms[Of.Base].Range.shifted(Of.Offset).Low >= 0;
  };
  if (Left.Base == Right.Base || (IsNatural(Left) && IsNatural(Right)))
    return difference(Left, Right);
  constexpr Scalar Type{64, Scalar::Class::Unsigned};
  if (Left.isConstant() || Right.isConstant())
    return Value::of(named(TermKind::Difference, 0, Type, Left, Right));
  return Value::of(named(TermKind::Difference, 0, Type, Value::of(Left.Base),
                         Value::of(Right.Base)),
                   Left.plus(boundedSubtract(0, Right.Offset)).Offset);
}

bool TermTable::areDistinctObjects(Value Left, Value Right) const {
  const Term &A = Terms[root(Left)];
  const Term &B = Terms[root(Right)];
  auto IsOwn = [](const Term &T) {
    return T.Kind == TermKind::Resource || T.Kind == TermKind::Local;
  };
  return root(Left) != root(Right) && !A.has(Term::Vague) &&
         !B.has(Term::Vague) &&
         (IsOwn(A) || IsOwn(B) || (A.isStaticAddress() && B.isStaticAddress()));
}

Value TermTable::compare(Operator Op, Scalar Type, Value Left, Value Right) {
  if (Right.isConstant())
    return compareWithConstant(Op, Type, Left, Right.Offset);
  if (Left.Base < Right.Base)
    return compare(mirrored(Op), Type, /*Left=*/Right, /*Right=*/Left);
  bool IsEquality = Op == Operator::Equal || Op == Operator::NotEqual;
  if (IsEquality && areDistinctObjects(Left, Right))
    return Value::constant(Op == Operator::NotEqual);
  return operation(Op, {},
                   Type.Kind == Scalar::Class::Unsigned && Type.Bits == 64
                       ? unsignedDifference(Left, Right)
                       : difference(Left, Right),
                   {});
}

Value TermTable::compareWithConstant(Operator Op, Scalar Type, Value Left,
                                     int64_t Bound) {
  if (Op == Operator::Equal || Op == Operator::NotEqual) {
    // The address of a field is not null.
    if (Type.isPointer() && Bound == 0 && Left.Offset > 0)
      return Value::constant(Op == Operator::NotEqual);
    return test(Left, {Bound, Bound}, Op == Operator::Equal);
  }
  bool IsBelow = Op == Operator::Less || Op == Operator::LessEqual;
  bool TakesBound = Op == Operator::LessEqual || Op == Operator::Greater;
  if (!TakesBound && Bound == MinValue)
    return Type.isSigned() ? Value::constant(!IsBelow)
                           : test(Left, {0, MaxValue}, IsBelow);
  int64_t Last = TakesBound ? Bound : Bound - 1;
  if (Type.isSigned())
    return test(Left, {MinValue, Last}, IsBelow);
  if (Bound >= 0)
    return test(Left, {0, Last}, IsBelow);
  return test(Left, {Last + 1, -1}, !IsBelow);
}

Value TermTable::test(Value Operand, Interval Bounds, bool Inside) {
  if (Operand.isConstant())
    return Value::constant(Bounds.contains({Operand.Offset, Operand.Offset}) ==
                           Inside);
  Bounds = Bounds.shifted(boundedSubtract(0, Operand.Offset));
  Term New = Terms[Operand.Base];
  if (Bounds.contains(New.Range))
    return Value::constant(Inside);
  if (Bounds.isEmpty() || Bounds.High < New.Range.Low ||
      Bounds.Low > New.Range.High)
    return Value::constant(!Inside);
  if (New.Kind == TermKind::Test) {
    if (Bounds.contains({1, 1}) != Inside)
      New.Op = negated(New.Op);
    return Value::of(intern(New));
  }
  New = Term();
  New.Kind = TermKind::Test;
  New.Op = Inside ? Operator::Equal : Operator::NotEqual;
  New.Left = Value::of(Operand.Base);
  New.Data = Bounds.Low;
  New.Right = Value::constant(Bounds.High);
  return Value::of(intern(New));
}

Value TermTable::convert(Value Operand, Scalar To, bool FromFloating) {
  bool ToFloating = To.Kind == Scalar::Class::Floating;
  if (Operand.isConstant() && ToFloating)
    return Value::constant(bit_cast<int64_t>(double(Operand.Offset)));
  if (Operand.isConstant() && !FromFloating)
    return Value::constant(wrapped(Operand.Offset, To));
  if (double Real = realOf(Operand.Offset);
      Operand.isConstant() && Real > -1e18 && Real < 1e18)
    return Value::constant(wrapped(static_cast<int64_t>(Real), To));
  if (!FromFloating && !ToFloating) {
    const Term &Inner = Terms[Operand.Base];
    // Any 64 bits of memory are read as a pointer, but on a small target they
    // are none.
    bool IsAddress =
        Inner.Type.isPointer() &&
        (Inner.Kind != TermKind::Content || Inner.Type.Bits <= To.Bits);
    if (rangeOf(To).contains(Inner.Range.shifted(Operand.Offset)) ||
        (IsAddress && To.HoldsAddress) ||
        (To == Scalar::integer() && rangeOf(To) == Inner.Range))
      return Operand;
    if (Inner.Kind == TermKind::Convert && Inner.Data == 0 &&
        Inner.Type.Bits >= To.Bits &&
        Inner.Type.Kind != Scalar::Class::Floating)
      return convert(Inner.Left.plus(Operand.Offset), To, false);
  }
  return Value::of(named(TermKind::Convert, FromFloating, To, Operand));
}

Value TermTable::index(Value Pointer, Value Bytes, int64_t Extent) {
  if (Bytes.isConstant())
    return Pointer.plus(Bytes.Offset);
  if (Pointer.isConstant() && Pointer.Origin != 0)
    return Pointer;
  if (Pointer.isConstant())
    return Bytes.plus(Pointer.Offset);
  return Value::of(named(TermKind::Index, Extent, Scalar::pointer(),
                         Value::of(Pointer.Base), Value::of(Bytes.Base)),
                   Pointer.plus(Bytes.Offset).Offset);
}

Value TermTable::rebuild(const Term &Like, Value Left, Value Right) {
  switch (Like.Kind) {
  case TermKind::Index:
    return index(Left, Right, Like.Data);
  case TermKind::Operation:
    return operation(Like.Op, Like.Type, Left, Right);
  case TermKind::Difference:
    return Like.isUnsignedDifference() ? unsignedDifference(Left, Right)
                                       : difference(Left, Right);
  case TermKind::Test:
    return test(Left, {Like.Data, Right.Offset}, Like.Op == Operator::Equal);
  default:
    return convert(Left, Like.Type, Like.Data != 0);
  }
}

} // namespace heapmend

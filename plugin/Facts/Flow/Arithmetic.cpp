#include "Facts/Flow/Arithmetic.h"
#include "Facts/Flow/Ranges.h"
#include <optional>

using namespace llvm;

namespace heapmend::flow {

namespace {

enum Order : uint8_t { Below = 1, Same = 2, Above = 4 };

/// Those for which the comparison holds.
unsigned ordersOf(Operator Op) {
  switch (Op) {
  case Operator::Less:
    return Below;
  case Operator::LessEqual:
    return Below | Same;
  case Operator::Greater:
    return Above;
  case Operator::GreaterEqual:
    return Above | Same;
  case Operator::Equal:
    return Same;
  default:
    return Below | Above;
  }
}

bool mayBeSameAddress(State &At, const Value &A, const Value &B) {
  if ((A.mayBeNull() && B.mayBeNull()) || any_of(A.Targets, [&](ObjectId Id) {
        return is_contained(B.Targets, Id);
      }))
    return true;
  auto IsOwnOnly = [&](const Value &One) {
    return !At.mayBeOutside(One) && One.Offset == 0 &&
           !One.has(Value::Invalid | Value::Placeholder);
  };
  // Nothing else can hold the address of a block that has not escaped.
  return !(IsOwnOnly(A) && !B.has(Value::Invalid)) &&
         !(IsOwnOnly(B) && !A.has(Value::Invalid));
}

/// How the two may compare, as far as earlier tests and their objects tell.
unsigned possibleOrders(State &At, Scalar Type, const Value &A,
                        const Value &B) {
  if (A.isSame(B))
    return Same;
  unsigned Orders = Below | Same | Above;
  if (Type.isPointer() && !A.isConstant() && !B.isConstant()) {
    if (!mayBeSameAddress(At, A, B))
      Orders &= ~Same;
    else if (At.soleTarget(A) && At.soleTarget(A) == At.soleTarget(B) &&
             A.Offset != UnknownOffset && A.Offset == B.Offset &&
             ((A.Traits | B.Traits) & Value::Placeholder) == 0 &&
             !A.mayBeNull() && !B.mayBeNull())
      return Same;
  }
  for (const Derivation &Earlier : At.Derived) {
    if (!isComparison(Earlier.Op) || !(Earlier.Type == Type) ||
        !Earlier.Result.isConstant())
      continue;
    Operator Held = Earlier.Result.isNull() ? negated(Earlier.Op) : Earlier.Op;
    if (Earlier.Left == Term::of(A) && Earlier.Right == Term::of(B))
      Orders &= ordersOf(Held);
    if (Earlier.Left == Term::of(B) && Earlier.Right == Term::of(A))
      Orders &= ordersOf(mirrored(Held));
  }
  return Orders;
}

Value compare(State &At, const Instruction &Step, const Value &A,
              const Value &B, bool IsInModel) {
  unsigned Orders = possibleOrders(At, Step.Type, A, B);
  if (IsInModel && A.isGrown() && B.isNull())
    Orders &= ~Same;
  auto May = [&](Operator Op) {
    return (Orders & ordersOf(Op)) != 0 &&
           !satisfying(Op, Step.Type, A.Range, B.Range).empty();
  };
  bool MayHold = May(Step.Op);
  // Two contradicting tests may have got here; any answer will do then.
  return Value::number(Interval{MayHold && !May(negated(Step.Op)), MayHold});
}

/// An integer may be an address or a descriptor in disguise.
Value calculate(const Instruction &Step, const Value &A, const Value &B) {
  Value Result = Value::number(computed(Step.Op, Step.Type, A.Range, B.Range));
  // The distance between two blocks leads from either to the other.
  bool IsWithinBlock =
      Step.Type.isPointer() && any_of(A.Targets, [&](ObjectId Id) {
        return is_contained(B.Targets, Id);
      });
  if (!IsWithinBlock) {
    Result.Targets = A.Targets;
    Result.addTargets(B.Targets);
    Result.Offset = Result.Targets.empty() ? 0 : UnknownOffset;
  }
  if (Result.isConstant())
    return Result;
  Result.Traits = (A.Traits | B.Traits) & (Value::Foreign | Value::Inherited);
  auto Grows = [](const Value &One) {
    return One.isGrown() && One.Range.hull().High > 0;
  };
  bool IsNegative = A.Range.hull().High < 0 || B.Range.hull().High < 0;
  if (Step.Op == Operator::Add ? (Grows(A) || Grows(B)) && !IsNegative
      : Step.Op == Operator::Multiply
          ? A.isGrown() && B.isGrown()
          : Step.Op == Operator::ShiftLeft && A.isGrown())
    Result.Traits |= Value::Grown;
  return Result;
}

Value advance(const Instruction &Step, const Value &Pointer,
              const Value &Index) {
  bool IsKnown = !Step.crossesHeader() && Index.isConstant() &&
                 isInt<32>(Index.low()) && isInt<24>(Step.Size);
  int64_t Bytes = IsKnown ? Index.low() * Step.Size : 0;
  if (IsKnown && Bytes == 0)
    return Pointer;
  if (IsKnown && Pointer.isConstant())
    return Value::constant(boundedAdd(Pointer.low(), Bytes));
  Value Moved = Pointer;
  Moved.Range = Interval{
      Pointer.low() >= NullPageSize ||
              (IsKnown && !Pointer.mayBeNull() && !Pointer.isConstant())
          ? NullPageSize
          : MinValue,
      MaxValue};
  Moved.Traits &= ~Value::PastHeader;
  Moved.Traits |= Pointer.isInvalid() ? Value::Invalid : 0;
  if (IsKnown && Pointer.Offset != UnknownOffset && isInt<40>(Pointer.Offset)) {
    Moved.Offset += Bytes;
    return Moved;
  }
  Moved.Id = 0;
  if (!Index.isDescriptor())
    Moved.addTargets(Index.Targets);
  Moved.Offset = Moved.Targets.empty() ? 0 : UnknownOffset;
  if (Step.crossesHeader() && !Pointer.Targets.empty() &&
      !Pointer.mayBeNull()) {
    Moved.Range = Pointer.Range;
    if (Step.Op == Operator::Add && Pointer.Offset == 0)
      Moved.Traits |= Value::PastHeader;
    else if (Step.Op == Operator::Subtract && Pointer.has(Value::PastHeader))
      Moved.Offset = 0;
  }
  return Moved;
}

Value convert(const Instruction &Step, const Value &A) {
  if (rangeOf(Step.Type).includes(A.Range))
    return A;
  Value Narrow = A;
  Narrow.Range = converted(A.Range, Step.Type);
  Narrow.Id = 0;
  Narrow.Traits &= ~Value::CertainTraits;
  Narrow.Traits |= A.isGrown() && !Narrow.isConstant() ? Value::Grown : 0;
  // No address can be made again from its low half. A wide bit-field may have
  // all the bits that are in use.
  bool IsCut = A.low() >= NullPageSize && !Step.keepsAddress();
  if (IsCut && Step.Type.Bits <= 32)
    Narrow.Targets.clear();
  else if (!IsCut && A.low() >= NullPageSize && !A.Targets.empty())
    Narrow.Range = Narrow.Range.intersect(IntervalSet::point(0).complement());
  Narrow.Offset = Narrow.Targets.empty() ? 0 : IsCut ? UnknownOffset : A.Offset;
  return Narrow;
}

std::optional<Value> valueOf(State &At, Term Known) {
  if (Known.Id == 0)
    return Value::constant(Known.Offset);
  std::optional<Value> Found;
  At.forEachValue([&](Value &Held) {
    if (Term{Held.Id, Held.Offset} == Known)
      Found = Held;
  });
  return Found;
}

} // namespace

Value evaluate(State &At, const Instruction &Step, const Value &A,
               const Value &B, bool IsInModel) {
  bool Compares = isComparison(Step.Op);
  if (Step.Type.Kind == Scalar::Class::Floating ||
      (Step.Code == Opcode::Convert && Step.Size != 0))
    return Value::number(Compares ? Interval{0, 1} : rangeOf(Step.Type));
  // A table's element may be all that tells of a descriptor.
  if (Step.Code == Opcode::Offset && !B.Targets.empty() && B.isDescriptor() &&
      At.mayBeOutside(A))
    At.escape(B);
  Value Result = Step.Code == Opcode::Offset    ? advance(Step, A, B)
                 : Step.Code == Opcode::Convert ? convert(Step, A)
                 : Compares ? compare(At, Step, A, B, IsInModel)
                            : calculate(Step, A, B);
  // Its maker fills in the header, at offsets that are not followed.
  if (Object *Block =
          Result.has(Value::PastHeader) ? At.soleTarget(Result) : nullptr;
      Block && Block->Rest == Value())
    Block->Rest = Value::number(Interval());
  if (Result.isConstant() || Result.Id != 0)
    return Result;
  Derivation New{Step.Code,   Step.Op,     Step.Type, Step.Size,
                 Term::of(A), Term::of(B), {}};
  for (Derivation &Earlier : At.Derived)
    if (Earlier.asksSame(New))
      return At.named(Earlier.Result);
  New.Result = At.named(Result);
  At.Derived.push_back(std::move(New));
  return Result;
}

bool narrow(State &At, const Value &Known, const IntervalSet &To) {
  IntervalSet Left = Known.Range.intersect(To);
  if (Left.empty() || Left == Known.Range)
    return !Left.empty();
  // Null refers to no block, and -1 to no descriptor.
  bool RefersToNothing = Known.Offset == 0 &&
                         (Known.isDescriptor() ? Left.hull().High < 0
                                               : Left == IntervalSet::point(0));
  if (Left == IntervalSet::point(0) && Known.Offset == 0)
    At.invalidateOffsetsFrom(Known.Id);
  At.forEachCopy(Known, [&](Value &Copy) {
    Copy.Range = Left;
    if (RefersToNothing)
      Copy.Targets.clear();
    if (Copy.isConstant()) {
      uint16_t Marks = Copy.Traits & Value::Undefined;
      Copy = Value::constant(Copy.low());
      Copy.Traits = Marks;
    }
  });
  return true;
}

bool assume(State &At, const Value &Test, bool IsTrue) {
  IntervalSet Zero = IntervalSet::point(0);
  auto Source = find_if(At.Derived, [&](const Derivation &One) {
    return (isComparison(One.Op) || One.Op == Operator::Multiply) &&
           One.Result.isSame(Test);
  });
  std::optional<Derivation> Compared;
  if (Source != At.Derived.end())
    Compared = *Source;
  if (!narrow(At, Test, IsTrue ? Zero.complement() : Zero))
    return false;
  if (!Compared)
    return true;
  if (Compared->Op == Operator::Multiply)
    return !IsTrue || all_of(ArrayRef<Term>{Compared->Left, Compared->Right},
                             [&](Term Factor) {
                               std::optional<Value> Known = valueOf(At, Factor);
                               return !Known || assume(At, *Known, true);
                             });
  Operator Op = IsTrue ? Compared->Op : negated(Compared->Op);
  std::optional<Value> Left = valueOf(At, Compared->Left);
  std::optional<Value> Right = valueOf(At, Compared->Right);
  if (!Left || !Right)
    return true;
  if (Right->isNull() && (Op == Operator::Equal || Op == Operator::NotEqual))
    return assume(At, *Left, Op == Operator::NotEqual);
  return narrow(At, *Left,
                satisfying(Op, Compared->Type, Left->Range, Right->Range)) &&
         narrow(At, *Right,
                satisfying(mirrored(Op), Compared->Type, Right->Range,
                           Left->Range));
}

} // namespace heapmend::flow

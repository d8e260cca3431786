#include "Logic/BitVectors.h"
#include <map>

namespace heapmend {

namespace {

/// Every value is 64 bits wide, extended as its type has it.
constexpr uint32_t Width = 64;

class Encoder {
public:
  Encoder(cvc5::Solver &Cvc5, const TermTable &Terms)
      : Cvc5(Cvc5), Terms(Terms), Holds(Cvc5.mkTrue()) {}

  cvc5::Term run(const Formula &Path) {
    Path.forEachSubject([&](const Fact &First, const IntervalSet &Set) {
      cvc5::Term Any = Cvc5.mkFalse();
      for (Interval Part : Set)
        Any = make(cvc5::OR, {Any, within(term(First.Subject), Part)});
      require(Any);
    });
    return Holds;
  }

private:
  cvc5::Term make(cvc5::Kind Kind, const std::vector<cvc5::Term> &Operands) {
    return Cvc5.mkTerm(Kind, Operands);
  }
  cvc5::Term number(int64_t Known) {
    return Cvc5.mkBitVector(Width, static_cast<uint64_t>(Known));
  }
  void require(const cvc5::Term &Condition) {
    Holds = make(cvc5::AND, {Holds, Condition});
  }
  cvc5::Term within(const cvc5::Term &Of, Interval Bounds) {
    if (Bounds.isPoint())
      return make(cvc5::EQUAL, {Of, number(Bounds.Low)});
    return make(cvc5::AND,
                {Bounds.Low == MinValue
                     ? Cvc5.mkTrue()
                     : make(cvc5::BITVECTOR_SLE, {number(Bounds.Low), Of}),
                 Bounds.High == MaxValue
                     ? Cvc5.mkTrue()
                     : make(cvc5::BITVECTOR_SLE, {Of, number(Bounds.High)})});
  }
  cvc5::Term anyOf(Interval Range) {
    cvc5::Term New = Cvc5.mkConst(Cvc5.mkBitVectorSort(Width),
                                  "v" + std::to_string(Variables++));
    require(within(New, Range));
    return New;
  }
  cvc5::Term narrowed(const cvc5::Term &Of, Scalar To) {
    return Cvc5.mkTerm(Cvc5.mkOp(cvc5::BITVECTOR_EXTRACT, {To.Bits - 1U, 0}),
                       {Of});
  }
  cvc5::Term widened(const cvc5::Term &Of, Scalar From) {
    return Cvc5.mkTerm(Cvc5.mkOp(From.isSigned() ? cvc5::BITVECTOR_SIGN_EXTEND
                                                 : cvc5::BITVECTOR_ZERO_EXTEND,
                                 {Width - From.Bits}),
                       {Of});
  }

  cvc5::Term value(Value Of) {
    if (Of.isConstant())
      return number(Of.Offset);
    return make(cvc5::BITVECTOR_ADD, {term(Of.Base), number(Of.Offset)});
  }
  cvc5::Term term(TermId Id) {
    auto Known = Encoded.find(Id);
    if (Known == Encoded.end())
      Known = Encoded.emplace(Id, build(Terms[Id])).first;
    return Known->second;
  }
  cvc5::Term build(const Term &Of);
  cvc5::Term difference(const Term &Of);
  cvc5::Term operation(const Term &Of);

  cvc5::Solver &Cvc5;
  const TermTable &Terms;
  cvc5::Term Holds;
  std::map<TermId, cvc5::Term> Encoded;
  unsigned Variables = 0;
};

cvc5::Term Encoder::build(const Term &Of) {
  if (!Of.isIntegerArithmetic())
    return anyOf(Of.Range);
  switch (Of.Kind) {
  case TermKind::Index:
    return make(cvc5::BITVECTOR_ADD, {value(Of.Left), value(Of.Right)});
  case TermKind::Difference:
    return difference(Of);
  case TermKind::Test:
    return make(cvc5::ITE, {within(value(Of.Left), {Of.Data, Of.Right.Offset}),
                            number(Of.Op == Operator::Equal),
                            number(Of.Op != Operator::Equal)});
  case TermKind::Convert:
    return widened(narrowed(value(Of.Left), Of.Type), Of.Type);
  default:
    return operation(Of);
  }
}

/// Its sign is the order of the operands.
cvc5::Term Encoder::difference(const Term &Of) {
  cvc5::Term Left = value(Of.Left);
  cvc5::Term Right = value(Of.Right);
  cvc5::Term Wrapped = make(cvc5::BITVECTOR_SUB, {Left, Right});
  cvc5::Term IsBelow =
      make(Of.Type.isSigned() ? cvc5::BITVECTOR_SLT : cvc5::BITVECTOR_ULT,
           {Left, Right});
  cvc5::Term Fits = make(
      cvc5::EQUAL, {IsBelow, make(cvc5::BITVECTOR_SLT, {Wrapped, number(0)})});
  // A signed one is also the value of a subtraction.
  if (Of.Type.isSigned()) {
    require(Fits);
    return Wrapped;
  }
  return make(cvc5::ITE,
              {Fits, Wrapped,
               make(cvc5::ITE, {IsBelow, number(MinValue), number(MaxValue)})});
}

cvc5::Kind kindOf(Operator Op, bool IsSigned) {
  switch (Op) {
  case Operator::Add:
    return cvc5::BITVECTOR_ADD;
  case Operator::Subtract:
    return cvc5::BITVECTOR_SUB;
  case Operator::Multiply:
    return cvc5::BITVECTOR_MULT;
  case Operator::Divide:
    return IsSigned ? cvc5::BITVECTOR_SDIV : cvc5::BITVECTOR_UDIV;
  case Operator::Remainder:
    return IsSigned ? cvc5::BITVECTOR_SREM : cvc5::BITVECTOR_UREM;
  case Operator::ShiftLeft:
    return cvc5::BITVECTOR_SHL;
  case Operator::ShiftRight:
    return IsSigned ? cvc5::BITVECTOR_ASHR : cvc5::BITVECTOR_LSHR;
  case Operator::BitAnd:
    return cvc5::BITVECTOR_AND;
  case Operator::BitOr:
    return cvc5::BITVECTOR_OR;
  default:
    assert(Op == Operator::BitXor && "a comparison of integers is a Test");
    return cvc5::BITVECTOR_XOR;
  }
}

cvc5::Term Encoder::operation(const Term &Of) {
  cvc5::Kind Kind = kindOf(Of.Op, Of.Type.isSigned());
  cvc5::Term Left = value(Of.Left);
  cvc5::Term Right = value(Of.Right);
  if (Of.Op == Operator::Divide || Of.Op == Operator::Remainder)
    require(make(cvc5::DISTINCT, {Right, number(0)}));
  if (Of.Op == Operator::ShiftLeft || Of.Op == Operator::ShiftRight)
    require(within(Right, {0, Of.Type.Bits - 1}));
  if (Of.Type.isSigned() && Of.Op <= Operator::Multiply) {
    cvc5::Term Exact = make(Kind, {Left, Right});
    require(within(Exact, rangeOf(Of.Type)));
    return Exact;
  }
  return widened(
      make(Kind, {narrowed(Left, Of.Type), narrowed(Right, Of.Type)}), Of.Type);
}

} // namespace

cvc5::Term encodeAsBitVectors(cvc5::Solver &Cvc5, const TermTable &Terms,
                              const Formula &Path) {
  return Encoder(Cvc5, Terms).run(Path);
}

} // namespace heapmend

// Terms and formulas in linear integer arithmetic, for the projection that
// suggests guards. It need not be exact: a guard is tried on the states.

#ifndef HEAPMEND_LOGIC_ENCODING_H
#define HEAPMEND_LOGIC_ENCODING_H

#include "Logic/Formula.h"
#include "llvm/Support/MathExtras.h"
#include <map>

namespace heapmend {

enum class Connective : uint8_t { Add, Subtract, AtMost, And, Or };

/// An operation that is not linear becomes a variable within the term's range,
/// which can only add models.
///
/// A Backend has a type Expression and makes them with integer(n), truth(b),
/// variable(), apply(connective, a, b) and choose(c, a, b). A product with
/// a constant counts as not linear, because elimination tries every remainder
/// of a factor.
template <class Backend> class Encoding {
public:
  using Expression = typename Backend::Expression;

  Encoding(Backend &Make, const TermTable &Terms)
      : Make(Make), Terms(Terms), Definitions(Make.truth(true)) {}

  /// What holds of the variables made so far, in every model.
  Expression definitions() const { return Definitions; }

  Expression value(Value Of) {
    if (Of.isConstant())
      return Make.integer(Of.Offset);
    return Make.apply(Connective::Add, term(Of.Base), Make.integer(Of.Offset));
  }

  Expression member(Value Of, const IntervalSet &Set) {
    Expression Any = Make.truth(false);
    for (Interval Part : Set)
      Any = Make.apply(Connective::Or, Any, within(value(Of), Part));
    return Any;
  }

  Expression formula(const Formula &Of) {
    Expression All = Make.truth(true);
    Of.forEachSubject([&](const Fact &First, const IntervalSet &Set) {
      All = Make.apply(Connective::And, All,
                       member(Value::of(First.Subject), Set));
    });
    return All;
  }

  Expression equal(const Expression &A, const Expression &B) {
    return Make.apply(Connective::And, Make.apply(Connective::AtMost, A, B),
                      Make.apply(Connective::AtMost, B, A));
  }

private:
  Expression within(const Expression &Of, Interval Bounds) {
    Expression Above =
        Bounds.Low == MinValue
            ? Make.truth(true)
            : Make.apply(Connective::AtMost, Make.integer(Bounds.Low), Of);
    if (Bounds.High == MaxValue)
      return Above;
    return Make.apply(
        Connective::And, Above,
        Make.apply(Connective::AtMost, Of, Make.integer(Bounds.High)));
  }

  Expression bounded(Interval Range) {
    Expression New = Make.variable();
    define(within(New, Range));
    return New;
  }
  void define(const Expression &Holds) {
    Definitions = Make.apply(Connective::And, Definitions, Holds);
  }
  /// Equals \p Of if that is in \p Range, and is else any number in it.
  Expression wrappedInto(const Expression &Of, Interval Range) {
    return Make.choose(within(Of, Range), Of, bounded(Range));
  }

  Expression term(TermId Id) {
    auto Known = Encoded.find(Id);
    if (Known == Encoded.end())
      Known = Encoded.emplace(Id, build(Terms[Id])).first;
    return Known->second;
  }

  Expression build(const Term &Of) {
    bool IsExact = Of.Type.Kind != Scalar::Class::Floating;
    switch (Of.Kind) {
    case TermKind::Index:
      return Make.apply(Connective::Add, value(Of.Left), value(Of.Right));
    case TermKind::Difference:
      return Make.apply(Connective::Subtract, value(Of.Left), value(Of.Right));
    case TermKind::Test:
      return Make.choose(within(value(Of.Left), {Of.Data, Of.Right.Offset}),
                         Make.integer(Of.Op == Operator::Equal),
                         Make.integer(Of.Op != Operator::Equal));
    case TermKind::Convert:
      if (IsExact && Of.Data == 0 && Of.Type.Bits < 63)
        return wrappedInto(value(Of.Left), Of.Range);
      return bounded(Of.Range);
    case TermKind::Operation:
      return IsExact ? operation(Of) : bounded(Of.Range);
    default:
      return bounded(Of.Range);
    }
  }

  Expression operation(const Term &Of) {
    int64_t Known = Of.Right.isConstant() ? Of.Right.Offset : 0;
    auto Wrap = [&](const Expression &Exact) {
      return Of.Type.isSigned() || Of.Type.Bits >= 63
                 ? Exact
                 : wrappedInto(Exact, Of.Range);
    };
    if (Of.Op == Operator::Add || Of.Op == Operator::Subtract)
      return Wrap(Make.apply(Of.Op == Operator::Add ? Connective::Add
                                                    : Connective::Subtract,
                             value(Of.Left), value(Of.Right)));
    if (Known > 0 && (Of.Op == Operator::Remainder ||
                      (Of.Op == Operator::BitAnd && llvm::isMask_64(Known))))
      return wrappedInto(value(Of.Left), Of.Range);
    return bounded(Of.Range);
  }

  Backend &Make;
  const TermTable &Terms;
  Expression Definitions;
  std::map<TermId, Expression> Encoded;
};

} // namespace heapmend

#endif

#include "Facts/Flow/Value.h"
#include "Facts/Flow/Ranges.h"

using namespace llvm;

namespace heapmend::flow {

Value Value::constant(int64_t Known) {
  return number(IntervalSet::point(Known));
}

Value Value::number(IntervalSet Range) {
  Value New;
  New.Range = std::move(Range);
  New.Traits = 0;
  return New;
}

Value Value::unknown(Scalar Type, uint16_t MoreTraits) {
  Value New = number(rangeOf(Type));
  New.Traits = Foreign | MoreTraits;
  return New;
}

Value Value::address(ObjectId Of, Name Id) {
  Value New = number(Interval{NullPageSize, MaxValue});
  New.Targets.push_back(Of);
  New.Id = Id;
  return New;
}

Value joined(const Value &A, const Value &B) {
  Value Both = Value::number(boundedUnion(A.Range, B.Range));
  Both.Targets = A.Targets;
  Both.addTargets(B.Targets);
  Both.Traits = (A.Traits | B.Traits) & ~Value::CertainTraits;
  if (Both.isConstant())
    return Both;
  Both.Traits |=
      (A.isInvalid() && B.isInvalid() &&
               (A.has(Value::Invalid) || B.has(Value::Invalid))
           ? Value::Invalid
           : 0) |
      (A.isGrown() && B.isGrown() && Both.mayBeNull() ? Value::Grown : 0);
  Both.Traits |= A.Traits & B.Traits & Value::Displaced;
  if ((A.isNull() || A.has(Value::PastHeader)) &&
      (B.isNull() || B.has(Value::PastHeader)))
    Both.Traits |= Value::PastHeader;
  Both.Function = A.isNull() || A.Function == B.Function ? B.Function
                  : B.isNull()                           ? A.Function
                                                         : NoId;
  if (!Both.Targets.empty())
    Both.Offset = A.Targets.empty()                           ? B.Offset
                  : B.Targets.empty() || A.Offset == B.Offset ? A.Offset
                                                              : UnknownOffset;
  // Null is no pointer and -1 no descriptor, but 0 is standard input.
  for (auto [Plain, Other] : {std::pair(&A, &B), std::pair(&B, &A)})
    if (Plain->Targets.empty() && !Other->Targets.empty() &&
        !Plain->has(Value::Undefined) &&
        Plain->Range.hull().High >= (Other->isDescriptor() ? 0 : 1))
      Both.Traits |= Value::Foreign;
  return Both;
}

} // namespace heapmend::flow

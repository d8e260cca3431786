#include "Logic/Formula.h"

using namespace llvm;

namespace heapmend {
namespace {

/// How far below a term the facts about its operands are consulted.
constexpr unsigned MaxOperandDepth = 3;

IntervalSet setOf(ArrayRef<Fact> Facts) {
  if (Facts.empty())
    return Interval();
  IntervalSet Set;
  for (const Fact &One : Facts)
    Set.append(One.Values);
  return Set;
}

IntervalSet setWhereTrue(const Term &Test) {
  IntervalSet Inside = Interval{Test.Data, Test.Right.Offset};
  return Test.Op == Operator::Equal ? Inside : Inside.complement();
}

/// Whether the conversion only moves values by one period, so that a fact about
/// its result is one about its operand.
bool isReversible(const TermTable &Terms, const Term &Conversion) {
  if (Conversion.Kind != TermKind::Convert || Conversion.Data != 0 ||
      Conversion.Type.Kind == Scalar::Class::Floating ||
      Conversion.Type.Bits >= 62)
    return false;
  int64_t Period = int64_t(1) << Conversion.Type.Bits;
  return Interval{Conversion.Range.Low - Period, Conversion.Range.High + Period}
      .contains(
          Terms[Conversion.Left.Base].Range.shifted(Conversion.Left.Offset));
}

bool isMask(const Term &Of) {
  return Of.Kind == TermKind::Operation && Of.Op == Operator::BitAnd &&
         Of.Right.isConstant();
}

/// What follows for \p Masked from the other masks of its operand.
IntervalSet byOtherMasks(const TermTable &Terms, const Formula &Path,
                         const Term &Masked) {
  int64_t Mask = Masked.Right.Offset;
  int64_t Clear = 0;
  bool HasBit = false;
  Path.forEachSubject([&](const Fact &First, const IntervalSet &Values) {
    const Term &Other = Terms[First.Subject];
    if (!isMask(Other) || Other.Left != Masked.Left)
      return;
    if (Values == IntervalSet::point(0))
      Clear |= Other.Right.Offset;
    HasBit |= !Values.contains(0) && (Other.Right.Offset & ~Mask) == 0;
  });
  return HasBit                 ? IntervalSet::point(0).complement()
         : (Mask & ~Clear) == 0 ? IntervalSet::point(0)
                                : IntervalSet(Interval());
}

IntervalSet withNeighbouringPeriods(const IntervalSet &Set, Scalar Type) {
  int64_t Period = int64_t(1) << Type.Bits;
  return Set.unite(Set.shifted(Period)).unite(Set.shifted(-Period));
}

/// Whether the term asks if a count has outgrown a limit. Some pass does that,
/// whatever the heap is like, unless the code is dead. Whether a count is zero,
/// or one number, tends instead to tell what the heap is like.
bool isThreshold(const TermTable &Terms, const Term &Condition) {
  if (Condition.Kind != TermKind::Test)
    return Condition.Kind == TermKind::Difference;
  int64_t Limit = Condition.Right.Offset;
  return Condition.Data != Limit &&
         (Limit > 2 || Terms[Condition.Left.Base].Kind == TermKind::Difference);
}

ArrayRef<Fact> takeSubject(ArrayRef<Fact> &Rest, TermId Subject) {
  ArrayRef<Fact> Taken =
      Rest.take_while([&](const Fact &F) { return F.Subject == Subject; });
  Rest = Rest.drop_front(Taken.size());
  return Taken;
}

bool areSame(ArrayRef<Fact> A, ArrayRef<Fact> B) {
  return std::equal(
      A.begin(), A.end(), B.begin(), B.end(),
      [](const Fact &X, const Fact &Y) { return X.Values == Y.Values; });
}

uint32_t decidedAt(ArrayRef<Fact> Facts) {
  return Facts.empty() ? 0 : Facts.front().DecidedAt;
}

} // namespace

ArrayRef<Fact> Formula::factsOf(TermId Subject) const {
  const Fact *First = lowerBound(facts(), &Fact::Subject, Subject);
  ArrayRef<Fact> Rest(First, facts().end());
  return takeSubject(Rest, Subject);
}

void Formula::forEachSubject(
    function_ref<void(const Fact &, const IntervalSet &)> Visit) const {
  for (ArrayRef<Fact> Rest = Facts; !Rest.empty();) {
    ArrayRef<Fact> Own = takeSubject(Rest, Rest.front().Subject);
    Visit(Own.front(), setOf(Own));
  }
}

IntervalSet Formula::valuesOf(const TermTable &Terms, TermId Of,
                              unsigned Depth) const {
  const Term &Subject = Terms[Of];
  ArrayRef<Fact> Own = factsOf(Of);
  IntervalSet Set = Own.empty() ? IntervalSet(Subject.Range) : setOf(Own);
  if (!Subject.isArithmetic() || Depth == 0 || Facts.empty())
    return Set;
  auto Operand = [&](Value Part) {
    return Part.isConstant()
               ? IntervalSet::point(Part.Offset)
               : valuesOf(Terms, Part.Base, Depth - 1).shifted(Part.Offset);
  };
  IntervalSet Left = Operand(Subject.Left);
  IntervalSet Right = Operand(Subject.Right);
  if (Left.empty() || Right.empty())
    return {};
  Interval A = Left.hull();
  Interval B = Right.hull();
  int64_t Folded = 0;
  if (Subject.Kind == TermKind::Test) {
    IntervalSet Satisfying = Left.intersect(setWhereTrue(Subject));
    return Interval{Satisfying == Left, !Satisfying.empty()};
  }
  if (Subject.isUnsignedDifference())
    return Set.intersect(unsignedDifferences(Left, Right));
  if (Subject.Kind == TermKind::Difference) {
    if (B.isPoint())
      return Set.intersect(Left.shifted(boundedSubtract(0, B.Low)));
    if (A.isPoint() && !Right.contains(A.Low))
      Set = Set.intersect(IntervalSet::point(0).complement());
    return Set.intersect(Interval{
        B.High == MaxValue ? MinValue : boundedSubtract(A.Low, B.High),
        B.Low == MinValue ? MaxValue : boundedSubtract(A.High, B.Low)});
  }
  if (isReversible(Terms, Subject))
    return Set.intersect(withNeighbouringPeriods(Left, Subject.Type));
  if (Subject.Kind == TermKind::Convert && Subject.Data == 0 &&
      Subject.Type.Kind != Scalar::Class::Floating && Subject.Range.contains(A))
    return Set.intersect(Left);
  if (Subject.Kind == TermKind::Operation && A.isPoint() && B.isPoint() &&
      foldConstants(Subject.Op, Subject.Type, A.Low, B.Low, Folded))
    return Set.intersect(IntervalSet::point(Folded));
  if (isMask(Subject))
    return Set.intersect(byOtherMasks(Terms, *this, Subject));
  if (Subject.Kind == TermKind::Index && A.Low > 0)
    return Set.intersect(Interval{1, MaxValue});
  return Set;
}

IntervalSet Formula::valuesOf(const TermTable &Terms, Value Of) const {
  if (Of.isConstant())
    return IntervalSet::point(Of.Offset);
  if (Of.Offset == 0)
    return valuesOf(Terms, Of.Base, MaxOperandDepth);
  return valuesOf(Terms, Of.Base, MaxOperandDepth).shifted(Of.Offset);
}

unsigned Formula::signsOf(const TermTable &Terms, Value Of) const {
  unsigned Signs = 0;
  auto Add = [&](Interval Part) {
    Signs |= (Part.Low < 0) | Part.contains({0, 0}) << 1 | (Part.High > 0) << 2;
  };
  if (Of.isConstant()) {
    Add({Of.Offset, Of.Offset});
  } else if (Of.Offset != 0 || Terms[Of.Base].isArithmetic()) {
    for_each(valuesOf(Terms, Of), Add);
  } else {
    for (const Fact &Known : factsOf(Of.Base))
      Add(Known.Values);
    if (Signs == 0)
      Add(Terms[Of.Base].Range);
  }
  return Signs;
}

Value Formula::resolve(const TermTable &Terms, Value Of) const {
  if (Of.isConstant() || Facts.empty())
    return Of;
  ArrayRef<Fact> Own = factsOf(Of.Base);
  if (Own.size() == 1 && Own.front().Values.isPoint())
    return Value::constant(Own.front().Values.Low).plus(Of.Offset);
  if (Terms[Of.Base].Kind != TermKind::Test)
    return Of;
  IntervalSet Set = valuesOf(Terms, Of);
  return Set.isPoint() ? Value::constant(Set.hull().Low) : Of;
}

void Formula::replace(TermId Subject, const IntervalSet &Values,
                      uint32_t DecidedAt) {
  ArrayRef<Fact> Old = factsOf(Subject);
  auto At = Facts.begin() + (Old.begin() - Facts.data());
  At = Facts.erase(At, At + static_cast<ptrdiff_t>(Old.size()));
  for (Interval Part : Values)
    At = Facts.insert(At, {Subject, DecidedAt, Part}) + 1;
}

Narrowing Formula::assume(const TermTable &Terms, Value Of,
                          const IntervalSet &Allowed, uint32_t DecidedAt) {
  if (Of.isConstant())
    return Allowed.contains(Of.Offset) ? Narrowing::Known : Narrowing::Refuted;
  IntervalSet Wanted = Allowed.shifted(boundedSubtract(0, Of.Offset));
  IntervalSet Before = valuesOf(Terms, Of.Base, MaxOperandDepth);
  IntervalSet After = Before.intersect(Wanted);
  if (After.empty())
    return Narrowing::Refuted;
  if (After == Before)
    return Narrowing::Known;

  const Term &Subject = Terms[Of.Base];
  if (Subject.Kind == TermKind::Test) {
    IntervalSet True = setWhereTrue(Subject);
    return assume(Terms, Subject.Left,
                  After.contains(1) ? True : True.complement(), DecidedAt);
  }
  if (isReversible(Terms, Subject))
    return assume(Terms, Subject.Left,
                  withNeighbouringPeriods(After, Subject.Type), DecidedAt);
  if (bool KnownIsLeft = Subject.Left.isConstant();
      Subject.isUnsignedDifference() &&
      (KnownIsLeft || Subject.Right.isConstant()))
    return assume(
        Terms, KnownIsLeft ? Subject.Right : Subject.Left,
        unsignedOperands(Wanted,
                         (KnownIsLeft ? Subject.Left : Subject.Right).Offset,
                         KnownIsLeft),
        DecidedAt);
  // Only what was said of this term is kept, not what its operands imply, so
  // that the two sides of a branch unite to the whole range again.
  ArrayRef<Fact> Own = factsOf(Of.Base);
  replace(Of.Base, setOf(Own).intersect(Subject.Range).intersect(Wanted),
          std::max(DecidedAt, decidedAt(Own)));
  if (!Subject.isUnsignedDifference())
    return Narrowing::Added;
  // What is above anything, or not below what is not 0, is not 0.
  Interval Order = After.hull();
  auto IsAbove = [&](Value Lesser, int64_t By) {
    return By > 0 || (By == 0 && !valuesOf(Terms, Lesser).contains(0));
  };
  Value NotZero = IsAbove(Subject.Right, Order.Low) ? Subject.Left
                  : IsAbove(Subject.Left, boundedSubtract(0, Order.High))
                      ? Subject.Right
                      : Value::constant(1);
  return assumeTruth(Terms, NotZero, true, 0) == Narrowing::Refuted
             ? Narrowing::Refuted
             : Narrowing::Added;
}

Narrowing Formula::assumeTruth(const TermTable &Terms, Value Of, bool Truth,
                               uint32_t DecidedAt) {
  IntervalSet Zero = IntervalSet::point(0);
  return assume(Terms, Of, Truth ? Zero.complement() : Zero, DecidedAt);
}

void Formula::blur(TermId Subject) {
  auto At = lower_bound(Blurred, Subject);
  if (At == Blurred.end() || *At != Subject)
    Blurred.insert(At, Subject);
}

bool Formula::isVague(const TermTable &Terms, Value Of) const {
  if (Of.isConstant())
    return false;
  const Term &Subject = Terms[Of.Base];
  if (Subject.has(Term::Vague) || Subject.has(Term::Undefined))
    return true;
  return (Subject.has(Term::Counted) && !isThreshold(Terms, Subject)) ||
         (!Blurred.empty() && isBlurred(Terms, Of.Base));
}

bool Formula::needsCounterToWrap(const TermTable &Terms, Value Of,
                                 const IntervalSet &Allowed) const {
  const Term &Subject = Terms[Of.Base];
  if (Subject.Kind == TermKind::Test && Of.Offset == 0)
    return Allowed.contains(0) != Allowed.contains(1) &&
           needsCounterToWrap(Terms, Subject.Left,
                              Allowed.contains(1)
                                  ? setWhereTrue(Subject)
                                  : setWhereTrue(Subject).complement());
  return isReversible(Terms, Subject) && Subject.Type.Bits >= 32 &&
         Subject.Left.Offset > 0 &&
         Terms[Subject.Left.Base].Kind == TermKind::Content &&
         valuesOf(Terms, Subject.Left)
             .intersect(Subject.Range)
             .shifted(Of.Offset)
             .intersect(Allowed)
             .empty();
}

bool Formula::isBlurred(const TermTable &Terms, TermId Id) const {
  const Term &Subject = Terms[Id];
  return std::binary_search(Blurred.begin(), Blurred.end(), Id) ||
         (Subject.isArithmetic() && (isBlurred(Terms, Subject.Left.Base) ||
                                     isBlurred(Terms, Subject.Right.Base)));
}

void Formula::zip(
    const Formula &Other,
    function_ref<bool(TermId, ArrayRef<Fact>, ArrayRef<Fact>)> Visit) const {
  ArrayRef<Fact> A = Facts;
  ArrayRef<Fact> B = Other.Facts;
  while (!A.empty() || !B.empty()) {
    TermId Subject = std::min(A.empty() ? NoId : A.front().Subject,
                              B.empty() ? NoId : B.front().Subject);
    ArrayRef<Fact> Mine = takeSubject(A, Subject);
    if (!Visit(Subject, Mine, takeSubject(B, Subject)))
      return;
  }
}

void Formula::unite(const TermTable &Terms, const Formula &Other) {
  std::vector<Fact> United;
  United.reserve(Facts.size());
  zip(Other, [&](TermId Subject, ArrayRef<Fact> Mine, ArrayRef<Fact> Theirs) {
    if (Mine.empty() || Theirs.empty())
      return true;
    if (areSame(Mine, Theirs)) {
      append_range(United, Mine);
      return true;
    }
    IntervalSet Either = setOf(Mine).unite(setOf(Theirs));
    if (!Either.includes(Terms[Subject].Range))
      for (Interval Part : Either)
        United.push_back(
            {Subject, std::min(decidedAt(Mine), decidedAt(Theirs)), Part});
    return true;
  });
  Facts = std::move(United);
  if (Blurred == Other.Blurred)
    return;
  std::vector<TermId> Either;
  Either.reserve(Blurred.size() + Other.Blurred.size());
  std::set_union(Blurred.begin(), Blurred.end(), Other.Blurred.begin(),
                 Other.Blurred.end(), std::back_inserter(Either));
  Blurred = std::move(Either);
}

bool Formula::mergeExactly(const TermTable &Terms, const Formula &Other,
                           function_ref<bool(TermId)> Matters) {
  unsigned Differences = 0;
  bool IncludesOther = true;
  bool IsIncluded = true;
  zip(Other, [&](TermId Subject, ArrayRef<Fact> Mine, ArrayRef<Fact> Theirs) {
    if (areSame(Mine, Theirs) ||
        (decidedAt(Mine) == 0 && decidedAt(Theirs) == 0) || !Matters(Subject))
      return true;
    ++Differences;
    IncludesOther = IncludesOther && setOf(Mine).includes(setOf(Theirs));
    IsIncluded = IsIncluded && setOf(Theirs).includes(setOf(Mine));
    return Differences <= 1 || IncludesOther || IsIncluded;
  });
  if (Differences > 1 && !IncludesOther && !IsIncluded)
    return false;
  unite(Terms, Other);
  return true;
}

void Formula::join(const TermTable &Terms, const Formula &Other,
                   function_ref<bool(TermId)> Matters) {
  SmallVector<TermId, 8> Differing;
  zip(Other, [&](TermId Subject, ArrayRef<Fact> Mine, ArrayRef<Fact> Theirs) {
    if (!areSame(Mine, Theirs) &&
        (decidedAt(Mine) != 0 || decidedAt(Theirs) != 0) && Matters(Subject))
      Differing.push_back(Subject);
    return true;
  });
  unite(Terms, Other);
  for (TermId Subject : Differing)
    blur(Subject);
}

} // namespace heapmend

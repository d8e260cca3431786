// The join of two states: one that covers both.

#include "Pulse/Domain/Merge.h"

using namespace llvm;

namespace heapmend {

/// A deeper term is seldom tested twice, so it is not worth marking.
static constexpr unsigned MaxBlurredDepth = 3;

namespace {

const Marking BlurredByJoin = Marking::blur(FindingRule::JoinedPaths);
const Marking ExcusedByJoin = Marking::excuse(FindingRule::JoinedPaths);

/// Finds the partners of cells that come in order, in one walk.
class Partners {
public:
  explicit Partners(const State &In) : In(In) {}

  const Cell *of(const Cell &Wanted) {
    auto Place = [](const Cell &One) {
      return std::tie(One.Root, One.Base, One.Offset);
    };
    while (At < In.Cells.size() && Place(In.Cells[At]) < Place(Wanted))
      ++At;
    return At < In.Cells.size() && In.Cells[At].hasSamePlace(Wanted) &&
                   In.Cells[At].Kind == Wanted.Kind
               ? &In.Cells[At]
               : nullptr;
  }
  /// After a cell is put, which may have taken the place of one before it.
  void stepBack() { At -= At != 0; }

private:
  const State &In;
  size_t At = 0;
};

} // namespace

/// Appends what is known of the result to \p Ranges, since the path formulas
/// are not joined yet.
Value Merger::joinValues(State &Into, State &Other, Value A, Value B,
                         Scalar Type, Marking IfForgotten, bool IsSlot,
                         std::vector<Fact> &Ranges) {
  if (A == B)
    return A;
  // `copy = given ? given : NULL` gives the input on both sides.
  auto IsNullThere = [&](Value Input, Value Null, const State &There) {
    return Type.isPointer() && Null.isZero() && !Input.isConstant() &&
           Terms[Input.Base].Flags == Term::Input &&
           There.Path.resolve(Terms, Input).isZero();
  };
  if (IsNullThere(A, B, Other))
    return A;
  if (IsNullThere(B, A, Into))
    return B;
  TermId Root = Terms.root(A);
  bool SharesRoot =
      Root == Terms.root(B) && Heap.isTracked(Root) &&
      Terms[Root].Type.isPointer() && Type.HoldsAddress &&
      (Terms[Root].Kind == TermKind::Resource || Type.isPointer());
  if (SharesRoot)
    return Terms.index(Value::of(Root), Log.unique(TermKind::Forgotten, {}), 0);

  bool IsArbitrary = !Live && IsSlot;
  IntervalSet Either;
  for (auto [Side, Held] : {std::pair(&Into, A), std::pair(&Other, B)}) {
    TermId Target = Terms.root(Held);
    const Term &Known = Terms[Target];
    if (Known.Kind == TermKind::Resource ||
        (Known.Flags == Term::Input && Side->has(Target, Object::Claimed)) ||
        (Type.isPointer() && Known.Kind == TermKind::Parameter))
      Heap.markDeep(*Side, Target, IfForgotten);
    IsArbitrary = IsArbitrary && !Side->Path.isVague(Terms, Held) &&
                  !Type.isPointer() && !Terms[Held.Base].has(Term::Input);
    Either = Either.unite(Side->Path.valuesOf(Terms, Held));
  }
  // A result that no input decides is as good as the environment's choice.
  TermKind Kind = IsArbitrary ? TermKind::Fresh : TermKind::Forgotten;
  bool IsOwn =
      A.Base >= FirstOwnTerm && A.Offset == 0 && Terms[A.Base].Kind == Kind;
  Value Joined = IsOwn ? A : Log.unique(Kind, Type);
  if (!Either.includes(rangeOf(Type)))
    for (Interval Part : Either)
      Ranges.push_back({Joined.Base, 0, Part});
  return Joined;
}

void Merger::joinCells(State &Into, State &Other, std::vector<Fact> &Ranges) {
  if (Into.Cells == Other.Cells)
    return;
  // Spell out in each state the scalars that only the other has written.
  for (auto [From, To] : {std::pair(&Into, &Other), std::pair(&Other, &Into)}) {
    Partners InTo(*To);
    for (const Cell &Written : From->Cells) {
      if (Written.Kind != Cell::Form::Scalar || InTo.of(Written))
        continue;
      Cell One = Written;
      if (Terms[One.Root].Kind != TermKind::Resource || To->find(One.Root))
        One.Held = Heap.load(*To, {One.Base, One.Offset}, One.Type);
      To->put(One);
      InTo.stepBack();
    }
  }

  std::vector<Cell> Unmatched;
  Partners InInto(Into);
  for (const Cell &One : Other.Cells)
    if (!InInto.of(One))
      Unmatched.push_back(One);
  Partners InOther(Other);
  for (Cell &One : Into.Cells) {
    const Cell *Theirs = InOther.of(One);
    if (Theirs && One.Kind == Cell::Form::Scalar)
      One.Held = joinValues(Into, Other, One.Held, Theirs->Held, One.Type,
                            Terms[One.Root].Kind == TermKind::Local
                                ? BlurredByJoin
                                : Heap.markOfContent(One, ExcusedByJoin),
                            /*IsSlot=*/false, Ranges);
    else if (!Theirs || !(*Theirs == One))
      Unmatched.insert(Unmatched.end(), {One, Theirs ? *Theirs : One});
    if (Theirs)
      One.WrittenAt = std::max(One.WrittenAt, Theirs->WrittenAt);
  }
  for (const Cell &One : Unmatched) {
    TermId Held = Terms.root(One.Held);
    if (One.Kind == Cell::Form::Mirror && Heap.isTracked(Held))
      Into.object(Held).Flags |= Object::Copied;
    else if (Heap.holdsObject(One))
      Heap.markDeep(Into, Held, ExcusedByJoin);
    bool IsSupplied =
        One.Kind == Cell::Form::Mirror && Terms[Held].Kind == TermKind::Fresh;
    Heap.overwriteData(Into, {One.Base, One.Offset}, One.Bits,
                       Address::of(Log.unique(IsSupplied ? TermKind::Fresh
                                                         : TermKind::Forgotten,
                                              Scalar::pointer())));
  }
}

void Merger::joinObjects(State &Into, const State &Other) {
  // Both lists are in order of their roots.
  size_t At = 0;
  for (const Object &Theirs : Other.Objects) {
    while (At < Into.Objects.size() && Into.Objects[At].Root < Theirs.Root)
      ++At;
    if (At == Into.Objects.size() || Into.Objects[At].Root != Theirs.Root)
      Into.object(Theirs.Root);
  }
  At = 0;
  for (Object &Own : Into.Objects) {
    const Object *Found =
        At < Other.Objects.size() && Other.Objects[At].Root == Own.Root
            ? &Other.Objects[At++]
            : nullptr;
    Object Theirs = Found ? *Found : Object();
    unsigned Differing = Own.Flags ^ Theirs.Flags;
    unsigned Flags = Own.Flags | Theirs.Flags;
    if (Differing & Object::Released)
      Flags = (Flags & ~Object::Released) | Object::MaybeReleased;
    // It has escaped only if it has on each path that has it.
    const Object &Left = Own.has(Object::Escaped) ? Theirs : Own;
    bool IsLeft = (Differing & Object::Escaped) != 0 &&
                  (Left.has(Object::Owned) || (Flags & Object::Owned) == 0);
    bool IsUnsure =
        (Differing & (Object::Released | Object::Owned | Object::Disowned)) ||
        (IsLeft && !Left.has(Object::Excused));
    if (IsLeft)
      Flags &= ~Object::Escaped;
    bool IsNew = Own.Flags == 0 && Own.Needed == Need::None;
    if (Own.Needed != Theirs.Needed)
      Own.Needed = Need::MaybeValid;
    // A null would crash only the paths that did not test it, and what led to
    // those is not kept.
    if (Own.Needed == Need::Valid && (Differing & Object::Unchecked) &&
        !(Flags & Object::Owned))
      Own.Needed = Need::NotStale;
    if (Differing & (Object::Owned | Object::Disowned))
      Flags &= ~Object::Disowned;
    if (IsNew)
      Own.Kind = Theirs.Kind;
    Own.Flags = Flags;
    Log.assume(Own.Assumed, Theirs.Assumed);
    if (IsUnsure)
      Log.mark(Own, ExcusedByJoin);
    Own.HasNewNumbers |= Theirs.HasNewNumbers;
    if (Theirs.EpochAt > Own.EpochAt) {
      Own.Epoch = Theirs.Epoch;
      Own.EpochAt = Theirs.EpochAt;
    }
    for (auto Field : {&Object::Acquisition, &Object::Release, &Object::Access})
      if (Own.*Field == 0)
        Own.*Field = Theirs.*Field;
  }
}

/// Gives an object of \p Other the name that its counterpart has in \p Into.
void Merger::alignObjects(const State &Into, State &Other, Value Mine,
                          Value Theirs) {
  TermId New = Terms.root(Mine);
  TermId Old = Terms.root(Theirs);
  if (New == Old || Terms[New].Kind != TermKind::Resource ||
      Terms[Old].Kind != TermKind::Resource || !Other.find(Old) ||
      Other.find(New) || Into.find(Old) || !Into.find(New) ||
      Into.find(New)->Kind != Other.find(Old)->Kind)
    return;
  auto IsIndexed = [&](const Cell &One) {
    return One.Root == Old && One.Base != Old;
  };
  // Only numbers can be given up, and only a header is worth that.
  bool HasHeader = Mine != Value::of(New) || Theirs != Value::of(Old);
  if (any_of(Other.Cells, [&](const Cell &One) {
        bool IsPointedInto =
            Terms.root(One.Held) == Old && One.Held.Base != Old;
        return HasHeader ? IsIndexed(One) && Heap.holdsObject(One)
                         : IsIndexed(One) || IsPointedInto;
      }))
    return Heap.markDeep(Other, Old, ExcusedByJoin);
  if (any_of(Other.Cells, IsIndexed)) {
    erase_if(Other.Cells, IsIndexed);
    Heap.overwriteText(Other, Old, Log.unique(TermKind::Forgotten, {}).Base,
                       true);
  }
  // A string that lies behind a header of varying width points into its block.
  auto Rename = [&](Value &Held) {
    if (Held.Base == Old)
      Held.Base = New;
    else if (Terms.root(Held) == Old)
      Held =
          Terms.index(Value::of(New), Log.unique(TermKind::Forgotten, {}), 0);
  };
  Object Renamed = *Other.find(Old);
  Renamed.Root = New;
  erase_if(Other.Objects,
           [&](const Object &Known) { return Known.Root == Old; });
  Other.object(New) = Renamed;
  for (Value &Held : Other.Slots)
    Rename(Held);
  for (Cell &One : Other.Cells) {
    if (One.Root == Old)
      One.Root = One.Base = New;
    if (One.Kind == Cell::Form::Scalar)
      Rename(One.Held);
  }
  llvm::sort(Other.Cells, [](const Cell &A, const Cell &B) {
    return std::tie(A.Root, A.Base, A.Offset) <
           std::tie(B.Root, B.Base, B.Offset);
  });
}

void Merger::join(State &Into, State &Other) {
  HasJoined = true;
  Into.IsInexact = true;
  Into.AssumedForSomeInputs |= liftedForSomeInputs(Into, Other);
  // To a caller, it makes no difference where a block came from.
  if (!Live) {
    alignObjects(Into, Other, Into.Slots[0], Other.Slots[0]);
    for (const Cell &Mine : Into.Cells)
      if (const Cell *Theirs = Partners(Other).of(Mine);
          Theirs && Mine.Kind == Cell::Form::Scalar)
        alignObjects(Into, Other, Mine.Held, Theirs->Held);
  }
  std::vector<Fact> Ranges;
  joinCells(Into, Other, Ranges);
  for (SlotId Slot = 0; Slot < Into.Slots.size(); ++Slot) {
    Value A = Into.Slots[Slot];
    Value B = Other.Slots[Slot];
    if (A == B || (!isLive(Into, Slot) && !isLive(Other, Slot)))
      continue;
    bool IsPointer = (!A.isConstant() && Terms[A.Base].Type.isPointer()) ||
                     (!B.isConstant() && Terms[B.Base].Type.isPointer());
    Into.Slots[Slot] = Other.Slots[Slot] = joinValues(
        Into, Other, A, B, IsPointer ? Scalar::pointer() : Scalar(),
        Live ? BlurredByJoin : ExcusedByJoin, /*IsSlot=*/true, Ranges);
  }
  absorb(Into, Other);

  joinObjects(Into, Other);
  Into.Path.join(Terms, Other.Path,
                 [&](TermId Id) { return Terms[Id].Depth <= MaxBlurredDepth; });
  IntervalSet Values;
  for (size_t At = 0; At < Ranges.size(); ++At) {
    Values.append(Ranges[At].Values);
    if (At + 1 == Ranges.size() || Ranges[At + 1].Subject != Ranges[At].Subject)
      Into.Path.replace(Ranges[At].Subject, std::exchange(Values, {}), 0);
  }
}

} // namespace heapmend

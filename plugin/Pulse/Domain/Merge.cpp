#include "Pulse/Domain/Merge.h"
#include "llvm/ADT/MapVector.h"
#include <optional>

using namespace llvm;

namespace heapmend {
namespace {

uint64_t mix(uint64_t Hash, uint64_t Part) {
  Hash = (Hash ^ Part) * 0x9e3779b97f4a7c15ULL;
  return Hash ^ Hash >> 29;
}

uint64_t mix(uint64_t Hash, Value Part) {
  return mix(mix(Hash, Part.Base), Part.Offset);
}

/// A record that only says that characters were written does not keep two
/// states apart.
bool isTelling(const Object &Known) {
  return Known.Flags != 0 || Known.Needed != Need::None ||
         Known.HasNewNumbers || Known.Epoch != NoTerm;
}

bool showsOwnership(const Object &Known) {
  return Known.hasAny(Object::Owned | Object::Released) &&
         !Known.hasAny(Object::GivenUp);
}

/// Why an object was given up does not keep two states apart.
unsigned plainFlags(const Object &Known) {
  return (Known.Flags & ~Object::GivenUp) |
         (Known.hasAny(Object::GivenUp) ? Object::Escaped : 0);
}

uint64_t bitOf(TermId Root) { return uint64_t(1) << Root % 64; }

/// A Bloom filter of the objects that show ownership, which spares most values
/// a search.
uint64_t ownershipFilter(const State &Of) {
  uint64_t Filter = 0;
  for (const Object &Known : Of.Objects)
    if (showsOwnership(Known))
      Filter |= bitOf(Known.Root);
  return Filter;
}

bool dependsOnlyOnGlobals(const TermTable &Terms, TermId Id) {
  const Term &Of = Terms[Id];
  if (!Of.hasOperands())
    return Id == NoTerm || Of.Kind == TermKind::Global;
  return dependsOnlyOnGlobals(Terms, Of.Left.Base) &&
         (Of.Kind == TermKind::Version ||
          dependsOnlyOnGlobals(Terms, Of.Right.Base));
}

} // namespace

/// A dead variable still keeps its block from being lost.
bool Merger::isLive(const State &Of, SlotId Slot) const {
  if (!Live || (*Live)[Slot])
    return true;
  TermId Root = Terms.root(Of.Slots[Slot]);
  const Object *Known =
      Terms[Root].Kind == TermKind::Resource ? Of.find(Root) : nullptr;
  return Known && Known->isHeld();
}

template <class Visitor>
void Merger::forEachLive(const State &Of, Visitor Visit) const {
  if (Live &&
      none_of(Of.Objects, [](const Object &One) { return One.isHeld(); })) {
    for (SlotId Slot : Live->set_bits())
      Visit(Slot, Of.Slots[Slot]);
    return;
  }
  for (SlotId Slot = 0; Slot < Of.Slots.size(); ++Slot)
    if (!Live || (*Live)[Slot] ||
        (!Of.Slots[Slot].isConstant() && isLive(Of, Slot)))
      Visit(Slot, Of.Slots[Slot]);
}

LiveTerms Merger::liveTerms(const State &Of) const {
  LiveTerms Result(Terms);
  forEachLive(Of, [&](SlotId, Value Held) { Result.add(Held); });
  Result.addHeap(Of);
  return Result;
}

uint64_t Merger::exactHash(const State &Of) const {
  uint64_t Hash = 0;
  forEachLive(Of, [&](SlotId Slot, Value Held) {
    if (!Held.isZero())
      Hash = mix(mix(Hash, Slot), Held);
  });
  for (const Cell &One : Of.Cells)
    Hash = mix(mix(Hash, One.Offset), One.Held);
  return Hash;
}

bool Merger::isAlike(const State &A, const State &B) const {
  // Within a function, the null of a failure is not a null that was meant.
  auto IsSame = [&](Value X, Value Y) {
    return X == Y &&
           (!Live || X.Origin == Y.Origin || !X.isZero() ||
            Log.cause(X.Origin).IsFailure == Log.cause(Y.Origin).IsFailure);
  };
  for (SlotId Slot = 0; Slot < A.Slots.size(); ++Slot)
    if (!IsSame(A.Slots[Slot], B.Slots[Slot]) &&
        (isLive(A, Slot) || isLive(B, Slot)))
      return false;
  if (!Live && A.HasVacancy != B.HasVacancy)
    return false;
  auto OfA = make_filter_range(A.Objects, isTelling);
  auto OfB = make_filter_range(B.Objects, isTelling);
  return std::equal(A.Cells.begin(), A.Cells.end(), B.Cells.begin(),
                    B.Cells.end(),
                    [&](const Cell &X, const Cell &Y) {
                      return X == Y && IsSame(X.Held, Y.Held);
                    }) &&
         std::equal(
             OfA.begin(), OfA.end(), OfB.begin(), OfB.end(),
             [&](const Object &X, const Object &Y) {
               return X.Root == Y.Root && plainFlags(X) == plainFlags(Y) &&
                      (!X.isHeld() || X.has(Object::Blurred) ||
                       X.Assumed.Rules == Y.Assumed.Rules) &&
                      X.Needed == Y.Needed &&
                      X.HasNewNumbers == Y.HasNewNumbers &&
                      X.Epoch == Y.Epoch && X.Declined == Y.Declined &&
                      (!X.has(Object::Lost) ||
                       Log.cause(X.Access).Node == Log.cause(Y.Access).Node);
             });
}

/// The assumptions of one path that a union of the two would drop, though only
/// that path admits some of the inputs.
RuleSet Merger::liftedForSomeInputs(const State &A, const State &B) const {
  if (A.Assumed.Latest == B.Assumed.Latest)
    return {};
  bool IsOrdered = A.Assumed.Latest < B.Assumed.Latest;
  const State &Certain = IsOrdered ? A : B;
  const State &Doubtful = IsOrdered ? B : A;
  auto RulesOutInputs = [&](const Fact &Known) {
    Value Input = Value::of(Known.Subject);
    return Known.DecidedAt != 0 && Terms[Known.Subject].Flags == Term::Input &&
           Terms[Known.Subject].Depth <= 1 &&
           !Certain.Path.valuesOf(Terms, Input)
                .includes(Doubtful.Path.valuesOf(Terms, Input));
  };
  return Log.unite(A, B).Latest == Certain.Assumed.Latest &&
                 any_of(Certain.Path.facts(), RulesOutInputs)
             ? Doubtful.Assumed.Rules
             : RuleSet();
}

/// Merges the flags and the history of \p Other into \p Into. The path with
/// fewer doubts and failures gives the trace.
void Merger::absorb(State &Into, const State &Other) {
  bool OtherIsSimpler =
      std::make_pair(!Other.Assumed.empty(), Other.misfortune()) <
      std::make_pair(!Into.Assumed.empty(), Into.misfortune());
  if (OtherIsSimpler) {
    Into.History = Other.History;
    Into.Failures = Other.Failures;
    Into.AllocationFailed = Other.AllocationFailed;
  }
  Into.StoredBlindlyAt = std::max(Into.StoredBlindlyAt, Other.StoredBlindlyAt);
  Into.BypassedAt = std::max(Into.BypassedAt, Other.BypassedAt);
  Into.Losses |= Other.Losses;
  Into.HasVacancy &= Other.HasVacancy;
  Into.Assumed = Log.unite(Into, Other);
  Into.AssumedForSomeInputs |= Other.AssumedForSomeInputs;
  Into.MayLackMemory |= Other.MayLackMemory;
  Into.SawFailure |= Other.SawFailure;
  Into.IsInexact |= Other.IsInexact;
  Into.ChangedGlobals |= Other.ChangedGlobals;
  Into.CalledUnknown |= Other.CalledUnknown;
  Into.CalledLibrary |= Other.CalledLibrary;
  Into.DidOutput |= Other.DidOutput;
  for (SlotId Slot = 0; Slot < Into.Slots.size(); ++Slot) {
    Value &Own = Into.Slots[Slot];
    Value Theirs = Other.Slots[Slot];
    if (Own != Theirs && !isLive(Into, Slot) && !isLive(Other, Slot))
      Own = Value::of(Terms.named(TermKind::Forgotten, Slot, {}));
    else if (Own == Theirs && Log.cause(Theirs.Origin).IsFailure &&
             !Log.cause(Own.Origin).IsFailure && Other.Assumed.empty())
      Own.Origin = Theirs.Origin;
  }
  for (const Object &Theirs : Other.Objects)
    if (Theirs.DataEpoch != NoTerm)
      if (TermId &Own = Into.object(Theirs.Root).DataEpoch; Own == NoTerm)
        Own = Theirs.DataEpoch;
}

void Merger::mergeExactly(std::vector<State> &States) {
  SmallVector<uint64_t, 32> Hashes;
  for (const State &One : States)
    Hashes.push_back(exactHash(One));
  BitVector Gone(States.size());
  for (size_t First = 0; First < States.size(); ++First) {
    State &Into = States[First];
    std::optional<LiveTerms> Held;
    auto Matters = [&](TermId Id) {
      if (!Held)
        Held.emplace(liveTerms(Into));
      return Held->canRecur(Id, !Live);
    };
    // A merge can make the state mergeable with one that it has passed over.
    for (size_t Next = 0; !Gone[First] && Next < States.size(); ++Next) {
      if (Next == First || Gone[Next] || Hashes[Next] != Hashes[First] ||
          !isAlike(Into, States[Next]))
        continue;
      RuleSet Lifted = liftedForSomeInputs(Into, States[Next]);
      if (!Into.Path.mergeExactly(Terms, States[Next].Path, Matters))
        continue;
      Into.AssumedForSomeInputs |= Lifted;
      Into.IsInexact |= !Lifted.empty();
      absorb(Into, States[Next]);
      Gone.set(Next);
      Next = SIZE_MAX;
    }
  }
  eraseMarked(States, Gone);
}

/// What a value says about ownership, or 0 if nothing. \p Candidates is the
/// state's ownershipFilter.
inline uint64_t Merger::traitOf(const State &In, uint64_t Candidates,
                                Value Held) const {
  if (Held.isConstant())
    return Log.cause(Held.Origin).IsFailure;
  TermId Root = Terms.root(Held);
  if (Terms[Root].Kind == TermKind::Function)
    return mix(2, Root);
  const Object *Known = Candidates & bitOf(Root) ? In.find(Root) : nullptr;
  return Known && showsOwnership(*Known)
             // A caller names what it gets by the call, not by the way to it.
             ? mix(3 + Known->has(Object::Released), Live ? Root : NoTerm)
             : 0;
}

uint64_t Merger::signature(const State &Of, Likeness Level) const {
  // Doubt is left out, so a doubtful path joins a certain one with a like heap.
  uint64_t Hash = !Live && Of.HasVacancy;
  uint64_t Candidates = ownershipFilter(Of);
  bool IsShallow = Level >= Likeness::Handles;
  forEachLive(Of, [&](SlotId Slot, Value Held) {
    uint64_t Trait = traitOf(Of, Candidates, Held);
    if (!Live && Level == Likeness::Signs &&
        (Held.isConstant() || Terms[Held.Base].Kind == TermKind::Parameter)) {
      Trait = mix(Trait, Held);
    } else if (!Live || Level == Likeness::Signs ||
               (Level != Likeness::Ownership && (*IsStatus)[Slot])) {
      if (unsigned Signs = Of.Path.signsOf(Terms, Held))
        Trait = mix(Trait, Signs);
    }
    if (Trait != 0)
      Hash = mix(mix(Hash, Slot), Trait);
  });
  for (const Cell &One : Of.Cells) {
    if (One.Kind != Cell::Form::Scalar)
      continue;
    // Where a parameter is kept matters less than that it is.
    if (One.Type.isPointer() &&
        Terms[Terms.root(One.Held)].Kind == TermKind::Parameter)
      Hash |= uint64_t(2) << (Terms[Terms.root(One.Held)].Data & 7);
    else if (IsShallow && Terms[One.Root].Kind !=
                              (Live ? TermKind::Local : TermKind::Parameter))
      continue;
    else if (uint64_t Trait = traitOf(Of, Candidates, One.Held))
      Hash = mix(mix(Hash, One.Offset), Trait);
  }
  for (const Object &Known : Of.Objects) {
    bool IsNear = Terms[Known.Root].Kind == TermKind::Parameter;
    if ((IsShallow || (!Live && Known.has(Object::Owned))) && !IsNear &&
        !Known.has(Object::Lost))
      continue;
    unsigned Shown = Object::Released | Object::Lost | Object::Disowned;
    if (Known.has(Object::Owned) && !Known.hasAny(Object::GivenUp))
      Shown |= Object::Owned;
    else if (Known.Declined != NoId && Known.isHeld())
      Shown |= Object::Claimed;
    else if (IsNear && Level != Likeness::Ownership)
      Shown |= Object::Escaped;
    bool IsUsed =
        !Live && (Shown & Object::Escaped) && Known.Needed == Need::Valid;
    Shown &= plainFlags(Known);
    if (Shown != 0 || IsUsed)
      Hash =
          mix(mix(mix(Hash, Known.Root), 2 * Shown + IsUsed), Known.Declined);
  }
  return Hash;
}

/// Joins within each group of one signature. What room \p Limit leaves goes to
/// members that stay exact.
void Merger::joinGroups(std::vector<State> &States, Likeness Level,
                        size_t Limit) {
  SmallMapVector<uint64_t, SmallVector<size_t, 8>, 16> Groups;
  for (size_t Index = 0; Index < States.size(); ++Index)
    // DenseMap reserves the two highest keys.
    Groups[signature(States[Index], Level) >> 1].push_back(Index);
  size_t Room = std::max<size_t>(Limit / Groups.size(), 1);
  BitVector Gone(States.size());
  for (auto &[Signature, Members] : Groups) {
    // The first and the last took opposite sides of most branches.
    if (Room > 2 && Members.size() > Room)
      std::swap(Members[1], Members.back());
    for (size_t At = Room; At < Members.size(); ++At) {
      join(States[Members[Room - 1]], States[Members[At]]);
      Gone.set(Members[At]);
    }
  }
  eraseMarked(States, Gone);
}

/// Paths that part only over globals, such as a log level, do the same for the
/// caller, which should not have to carry each.
void Merger::joinOverGlobals(std::vector<State> &States) {
  auto Essence = [&](const State &Of) {
    uint64_t Hash = mix(signature(Of, Likeness::Signs), Of.Slots[0]);
    for (const Cell &One : Of.Cells)
      if (!dependsOnlyOnGlobals(Terms, One.Root))
        Hash = mix(mix(mix(Hash, One.Base), One.Offset), One.Held);
    for (const Fact &Known : Of.Path.facts())
      if (Known.DecidedAt != 0 && !dependsOnlyOnGlobals(Terms, Known.Subject))
        Hash = mix(mix(mix(Hash, Known.Subject), Known.Values.Low),
                   Known.Values.High);
    return Hash >> 1;
  };
  SmallDenseMap<uint64_t, size_t, 16> Firsts;
  BitVector Gone(States.size());
  for (size_t Index = 0; Index < States.size(); ++Index) {
    auto [First, IsNew] = Firsts.try_emplace(Essence(States[Index]), Index);
    if (!IsNew) {
      State &Into = States[First->second];
      bool WasInexact = Into.IsInexact || States[Index].IsInexact;
      join(Into, States[Index]);
      Into.IsInexact = WasInexact || !Into.AssumedForSomeInputs.empty();
      Gone.set(Index);
    }
  }
  eraseMarked(States, Gone);
}

/// Paths that parted on something forgotten, and are alike again, are joined:
/// the choice made no difference.
void Merger::liftDoubts(std::vector<State> &States) {
  SmallVector<std::pair<size_t, uint64_t>, 16> Doubtful;
  for (size_t Index = 0; Index < States.size(); ++Index)
    if (!States[Index].Assumed.empty())
      Doubtful.emplace_back(Index, 0);
  if (Doubtful.size() < 2)
    return;
  auto CanLift = [&](size_t First, size_t Second) {
    const State &A = States[First];
    const State &B = States[Second];
    return Log.unite(A, B).Latest <
           std::min(A.Assumed.Latest, B.Assumed.Latest);
  };
  // Signatures cost far more, and mostly no two parted at one choice.
  if (none_of(Doubtful, [&](auto First) {
        return any_of(Doubtful, [&](auto Second) {
          return CanLift(First.first, Second.first);
        });
      }))
    return;
  for (auto &[Index, Signature] : Doubtful)
    Signature =
        signature(States[Index], Live ? Likeness::Statuses : Likeness::Signs);
  BitVector Gone(States.size());
  for (auto [First, Signature] : Doubtful)
    for (auto [Second, Other] : Doubtful) {
      if (Gone[First] || Gone[Second] || Signature != Other ||
          !CanLift(First, Second))
        continue;
      join(States[First], States[Second]);
      Gone.set(Second);
    }
  eraseMarked(States, Gone);
}

uint8_t Merger::reduce(std::vector<State> &States, size_t Limit,
                       size_t HeapLimit) {
  if (States.size() < 2)
    return 0;
  mergeExactly(States);
  if (!Live) {
    joinOverGlobals(States);
    mergeExactly(States);
  }
  liftDoubts(States);
  uint8_t Taken =
      States.size() > Limit ? joinPastLimit(States, Limit, HeapLimit) : 0;
  if (Live && HasJoined)
    for (State &Path : States)
      discardUnreachable(Terms, Heap, Path);
  return Taken;
}

uint8_t Merger::joinPastLimit(std::vector<State> &States, size_t Limit,
                              size_t HeapLimit) {
  llvm::stable_sort(States, [&](const State &A, const State &B) {
    return std::make_pair(A.Failures, Log.doubtedAt(A)) <
           std::make_pair(B.Failures, Log.doubtedAt(B));
  });
  // Reducing to half the limit puts off the next reduction.
  joinGroups(States, Likeness::Signs, Limit / 2);
  if (States.size() > Limit)
    joinGroups(States, Likeness::Statuses, Limit / 2);
  if (States.size() > (Limit + HeapLimit) / 2)
    joinGroups(States, Likeness::Handles, Limit);
  if (States.size() > HeapLimit)
    joinGroups(States, Likeness::Ownership, HeapLimit);
  if (States.size() <= HeapLimit)
    return JoinedPaths;

  size_t Kept = std::max<size_t>(HeapLimit * 3 / 4, 1);
  for (size_t Index = Kept; Index < States.size(); ++Index)
    join(States[Kept - 1], States[Index]);
  States.resize(Kept);
  Log.doubt(States.back(), FindingRule::JoinedHeaps, Log.newFork());
  return JoinedPaths | JoinedHeaps;
}

} // namespace heapmend

// The union of two states.

#include "Facts/Flow/Ranges.h"
#include "Facts/Flow/State.h"
#include "Support/Hash.h"
#include "llvm/ADT/DenseSet.h"
#include <optional>

using namespace llvm;

namespace heapmend::flow {

namespace {

/// Pairs up the names of two states. Where it can, the first state's name
/// stays, so a state that already includes the other comes out as it was.
class Joiner {
public:
  Joiner(const State &A, const State &B, bool Widens)
      : A(A), B(B), Widens(Widens) {}

  State run();

private:
  Name nameOf(const Value &X, const Value &Y);
  Value join(const Value &X, const Value &Y);
  std::optional<Term> counterpart(Term Of) const;
  void joinObjects();
  bool joinObservation(const Observation &Own, std::optional<Observation> &Into,
                       std::vector<bool> &IsTheirsUsed);
  bool joinDerivation(const Derivation &Own, std::optional<Derivation> &Into);
  void joinKnowledge();

  const State &A;
  const State &B;
  bool Widens;
  State Both;
  SmallDenseMap<std::pair<uint64_t, uint64_t>, Name, 64> Names;
  /// For a name of A that stays: what it is in B, without a name for a
  /// constant.
  SmallDenseMap<Name, Term, 64> Kept;
};

Name Joiner::nameOf(const Value &X, const Value &Y) {
  auto KeyOf = [](const Value &One) -> uint64_t {
    return One.isConstant() ? mixed(1, One.low()) >> 2 | 1ULL << 61 : One.Id;
  };
  // Outside, an offset counts only from its name, so the two need not agree.
  bool AreNamed = !X.isConstant() && !Y.isConstant();
  if (KeyOf(X) == 0 || KeyOf(Y) == 0 ||
      (AreNamed && X.Offset != Y.Offset &&
       (!X.Targets.empty() || !Y.Targets.empty() ||
        ((X.Id | Y.Id) & FixedName))))
    return 0;
  if ((X.Id | Y.Id) & FixedName)
    return X.Id == Y.Id ? X.Id : 0;
  Term Theirs{Y.isConstant() ? 0 : Y.Id,
              AreNamed && X.Offset != Y.Offset ? Y.Offset - X.Offset : 0};
  auto [Entry, IsNew] =
      Names.try_emplace({KeyOf(X), mixed(0, KeyOf(Y), Theirs.Offset) >> 1});
  if (IsNew)
    Entry->second = !X.isConstant() && Kept.try_emplace(X.Id, Theirs).second
                        ? X.Id
                        : Both.NextName++;
  return Entry->second;
}

Value Joiner::join(const Value &X, const Value &Y) {
  if (X.Id == 0 && X == Y)
    return X;
  Value Either = joined(X, Y);
  if (Widens && (Either.Targets.empty() || Either.Offset != 0))
    Either.Range = widened(X.Range, Either.Range);
  if (!Either.isConstant())
    Either.Id = nameOf(X, Y);
  if (Either.Id != 0)
    Either.Offset = X.isConstant() ? Y.Offset : X.Offset;
  return Either;
}

std::optional<Term> Joiner::counterpart(Term Of) const {
  if (Of.Id == 0 || (Of.Id & FixedName))
    return Of;
  Term Theirs = Kept.lookup(Of.Id);
  return Theirs.Id == 0
             ? std::nullopt
             : std::optional(Term{Theirs.Id, Of.Offset + Theirs.Offset});
}

/// The variable as it is before its address is first taken.
Object untouched(const Object &Variable) {
  Object Unset;
  Unset.Id = Variable.Id;
  Unset.IsVariable = true;
  Unset.Rest = Variable.Rest;
  return Unset;
}

void Joiner::joinObjects() {
  auto Join = [&](const Value &X, const Value &Y) { return join(X, Y); };
  auto Unname = [](const Value &X, const Value &Y) { return joined(X, Y); };
  // A block that one side lacks is not there. A variable is, and is untouched.
  auto Alone = [&](const Object &One) {
    return joined(One, One.IsVariable ? untouched(One) : One, Unname);
  };
  Both.Objects.reserve(A.Objects.size());
  for (const Object &Own : A.Objects) {
    const Object *Theirs = B.find(Own.Id);
    Both.Objects.push_back(Theirs ? joined(Own, *Theirs, Join) : Alone(Own));
  }
  for (const Object &Theirs : B.Objects)
    if (!A.find(Theirs.Id))
      Both.add(Theirs.Id) = Alone(Theirs);
}

bool Joiner::joinObservation(const Observation &Own,
                             std::optional<Observation> &Into,
                             std::vector<bool> &IsTheirsUsed) {
  std::optional<Term> Base = counterpart({Own.Base, 0});
  for (size_t Index = 0; Base && Index < B.Seen.size(); ++Index)
    if (const Observation &Theirs = B.Seen[Index];
        Theirs.Base == Base->Id &&
        Theirs.Begin == Own.Begin + 8 * Base->Offset &&
        Theirs.How.Type == Own.How.Type) {
      Into = {Own.Base,
              Own.Begin,
              Own.How,
              join(Own.Held, Theirs.Held),
              Own.isStore() ? Own.StoredAt : Theirs.StoredAt,
              Own.IsOutside && Theirs.IsOutside};
      return IsTheirsUsed[Index] = true;
    }
  return false;
}

bool Joiner::joinDerivation(const Derivation &Own,
                            std::optional<Derivation> &Into) {
  std::optional<Term> Left = counterpart(Own.Left);
  std::optional<Term> Right = counterpart(Own.Right);
  if (!Left || !Right)
    return false;
  Derivation Wanted{Own.Code, Own.Op, Own.Type, Own.Size, *Left, *Right, {}};
  for (const Derivation &Theirs : B.Derived)
    if (Theirs.asksSame(Wanted)) {
      Into = Own;
      Into->Result = join(Own.Result, Theirs.Result);
      return true;
    }
  return false;
}

/// Each match pairs up more names, and so may allow another.
void Joiner::joinKnowledge() {
  std::vector<std::optional<Observation>> Seen(A.Seen.size());
  std::vector<std::optional<Derivation>> Derived(A.Derived.size());
  std::vector<bool> IsTheirsUsed(B.Seen.size());
  for (bool Progress = true; std::exchange(Progress, false);) {
    for (auto [Own, Into] : zip(A.Seen, Seen))
      Progress |= !Into && joinObservation(Own, Into, IsTheirsUsed);
    for (auto [Own, Into] : zip(A.Derived, Derived))
      Progress |= !Into && joinDerivation(Own, Into);
  }
  for (std::optional<Derivation> &One : Derived)
    if (One)
      Both.Derived.push_back(std::move(*One));
  auto Drop = [&](const Observation &One) {
    if (One.isStore())
      Both.escape(joined(One.Held, One.Held), One.StoredAt);
  };
  for (auto [Own, Into] : zip(A.Seen, Seen))
    if (Into)
      Both.Seen.push_back(std::move(*Into));
    else
      Drop(Own);
  for (size_t Index = 0; Index < B.Seen.size(); ++Index)
    if (!IsTheirsUsed[Index])
      Drop(B.Seen[Index]);
}

State Joiner::run() {
  assert(A.Slots.size() == B.Slots.size() && A.partition() == B.partition());
  Both.Phase = A.Phase;
  Both.Now = A.Now;
  Both.PointerType = A.PointerType;
  Both.NextName = A.NextName;
  Both.IsBreached = A.IsBreached || B.IsBreached;
  Both.Slots.reserve(A.Slots.size());
  for (auto [X, Y] : zip(A.Slots, B.Slots))
    Both.Slots.push_back(join(X, Y));
  for (auto [X, Y] : zip(A.Watched, B.Watched))
    Both.Watched.push_back({join(X.Held, Y.Held), X.Tag});
  joinObjects();
  // What has escaped on one side takes the other side's contents with it.
  for (Object &One : Both.Objects)
    if (One.hasEscaped() && (!One.Cells.empty() || !(One.Rest == Value())))
      Both.escape(Value::address(One.Id, 0),
                  std::exchange(One.EscapedAt, NoId));
  joinKnowledge();
  return std::move(Both);
}

} // namespace

uint64_t State::partition() const {
  uint64_t Hash = mixed(0, Phase);
  for (const Watch &One : Watched)
    Hash = mixed(Hash, One.Tag);
  return Hash;
}

uint64_t State::ownership(bool IsCoarse) const {
  Value Named;
  for (const Value &Held : Slots)
    Named.addTargets(Held.Targets);
  for (const Observation &One : Seen)
    if (One.isStore())
      Named.addTargets(One.Held.Targets);
  for (const Object &One : Objects)
    if (One.IsVariable)
      One.addTargetsTo(Named);
    else if (!IsCoarse)
      Named.addTargets(One.Id);
  BitVector IsNamed(Objects.empty() ? 0 : Objects.back().Id + 1);
  for (ObjectId Id : Named.Targets)
    if (const Object *One = find(Id);
        One && !One->IsVariable && !One->hasEscaped())
      IsNamed.set(Id);
  // The sum over a set, so that it does not matter which elements of an array
  // hold a block. The set keeps the two highest numbers for itself.
  SmallDenseSet<uint64_t, 64> Facts;
  uint64_t Hash = partition();
  auto Add = [&](uint64_t Fact) {
    if (Facts.insert(Fact >> 1).second)
      Hash += Fact;
  };
  auto Note = [&](uint64_t Where, const Value &Held) {
    for (ObjectId Id : Held.Targets)
      if (Id < IsNamed.size() && IsNamed[Id])
        Add(mixed(Where, Id, Held.has(Value::Foreign)));
    if (uint16_t Marks = Held.Traits & (Value::Barred | Value::Replaced))
      Add(mixed(Where, Marks));
  };
  for (size_t Slot = 0; Slot < Slots.size(); ++Slot)
    Note(mixed(1, Slot), Slots[Slot]);
  for (const Observation &One : Seen)
    if (One.isStore())
      Note(mixed(2, One.How.Place), One.Held);
    else if (Phase != 0 && One.How.Type.isPointer() && One.Held.isNull() &&
             !One.IsOutside)
      Add(mixed(2, One.How.Place));
  for (const Object &One : Objects) {
    if (IsNamed[One.Id])
      Add(mixed(3, One.Id, One.Life));
    for (const Cell &Part : One.Cells) {
      Note(mixed(4, IsNamed[One.Id] || One.IsVariable ? One.Id : 0, Part.Place),
           Part.Held);
      // How far an object is built decides what may be done with it.
      if (IsNamed[One.Id] && !Part.Held.Targets.empty() &&
          One.Rest.has(Value::Undefined))
        Add(mixed(5, One.Id, Part.Place));
    }
  }
  return Hash;
}

State joined(const State &A, const State &B) {
  return Joiner(A, B, false).run();
}

bool State::include(const State &Other, bool Widens) {
  State Both = Joiner(*this, Other, Widens).run();
  bool Differs = Both.Slots != Slots || Both.Objects != Objects ||
                 Both.Seen != Seen || Both.Derived != Derived ||
                 Both.Watched != Watched || Both.IsBreached != IsBreached;
  *this = std::move(Both);
  return Differs;
}

} // namespace heapmend::flow

#include "Repair/Classes.h"
#include "llvm/ADT/Hashing.h"

using namespace llvm;

namespace heapmend {

static bool comesFromParameter(const TermTable &Terms, TermId Id) {
  while (Terms[Id].hasOperands())
    Id = Terms[Id].Left.Base;
  return Terms[Id].Kind == TermKind::Parameter;
}

/// A hash of how the path differs from its saved state; 0 if it does not.
uint64_t Classifier::changeOf(const Candidate &Next, size_t Index,
                              const Outcome &End, Trial &Into) const {
  const State &Old = At.saved()[Index].At;
  const State &New = End.At;
  const TermTable &Terms = At.Log.Terms;
  uint64_t Change = 0;
  auto Note = [&](auto... Facts) { Change += hash_combine(Facts...) | 1; };
  if (End.Node != NoId)
    Note(End.Kind, Next.Change.Kind == Edit::Action::Guard ? 0 : End.Node);
  for (SlotId Slot = 0; End.Kind == Outcome::Form::Leave &&
                        Slot < At.Open.body().Variables.size();
       ++Slot)
    if (Old.Slots[Slot] != New.Slots[Slot])
      Note(Slot, New.Slots[Slot].Base, New.Slots[Slot].Offset);
  for (const Cell &One : New.Cells)
    if (Terms[One.Root].Kind != TermKind::Global &&
        One.Kind == Cell::Form::Scalar &&
        !is_contained(Old.cellsOf(One.Root), One))
      Note(One.Base, One.Offset, One.Held.isConstant() ? One.Held.Offset : 0);

  for (const Object &Known : New.Objects) {
    const Object *Before = Old.find(Known.Root);
    if (!Known.hasAny(Object::Released | Object::MaybeReleased) ||
        (Before && Before->hasAny(Object::Released | Object::MaybeReleased)))
      continue;
    NodeId Call = At.Log.cause(Known.Release).Node;
    const Step *By = nullptr;
    for (uint32_t Used : Next.Steps)
      if (At.Open.body().any(Parts.Steps[Used].Node,
                             [&](NodeId Id) { return Id == Call; }))
        By = &Parts.Steps[Used];
    // Which function releases it is part of the effect: each has its own books.
    Note(Known.Root, At.Log.cause(Known.Release).Callee);
    if (!By || By->Argument == NoId ||
        (Before && Before->isHeld() && Before->Kind == Known.ReleasedAs))
      continue;
    // A destructor knows best what its object owns, but not of the caller's.
    const std::optional<Value> &Passed =
        Parts.Holders[By->Argument].Values[Index];
    const Object *Whole = Passed ? Old.find(Terms.root(*Passed)) : nullptr;
    Into.ReleasesKept |= By->Kind != Step::Role::Destructor || !Whole ||
                         !Whole->isHeld() || Whole->Root == Known.Root ||
                         Terms[Known.Root].has(Term::Input);
  }
  // Nor may it hand the caller's objects to code that is not in sight.
  for (const Object &Known : New.Objects)
    if (Terms[Known.Root].Flags == Term::Input &&
        comesFromParameter(Terms, Known.Root) && Known.has(Object::Escaped) &&
        !Old.has(Known.Root, Object::Escaped))
      Into.ReleasesKept |= none_of(Next.Steps, [&](uint32_t Used) {
        return Parts.Steps[Used].Kind == Step::Role::Duty;
      });
  return Change;
}

Classifier::Trial Classifier::tryOut(const Candidate &Next) {
  Trial Tried;
  if (Next.Trial == NoId) {
    Tried.Signature = hash_value(Next.Key);
    for (size_t Index = 0; Index < At.saved().size(); ++Index)
      Tried.Touches.push_back({Index, {}, true});
    return Tried;
  }
  Graph Fragment = At.fragment(Next.Trial);
  for (size_t Index = 0; Index < At.saved().size() && !Tried.HasError;
       ++Index) {
    Run Ran = At.tryOn(Fragment, Index);
    Tried.HasError = !Ran.Findings.empty() || Ran.Approximations != 0 ||
                     Ran.Outcomes.empty();
    Touch Touched{Index, {}, true};
    uint64_t Changes = 0;
    for (Outcome &End : Ran.Outcomes) {
      uint64_t Change = changeOf(Next, Index, End, Tried);
      // A statement with no effect on the heap may still be an unlock.
      for (HistoryId Past = End.At.History;
           Past != At.saved()[Index].At.History;
           Past = At.Log.event(Past).Previous)
        for (uint32_t Used : Next.Steps)
          if (Parts.Steps[Used].Node == At.Log.event(Past).Node &&
              (Parts.Steps[Used].Kind == Step::Role::Duty ||
               Parts.Steps[Used].Kind == Step::Role::Other))
            Change += hash_value(Used) | 1;
      if (Change == 0) {
        Touched.IsWhole = false;
        continue;
      }
      Tried.HasError |= End.At.DidOutput && End.Node == NoId;
      Touched.Paths.push_back(std::move(End));
      Changes ^= Change * Touched.Paths.size();
    }
    if (Touched.Paths.empty())
      continue;
    // Where a guard parts the state, what it assumed is part of the effect.
    for (const Outcome &End : Touched.Paths)
      for (const Fact &Known : End.At.Path.facts())
        if (!Touched.IsWhole && Known.DecidedAt != 0)
          Changes +=
              hash_combine(Known.Subject, Known.Values.Low, Known.Values.High);
    Tried.Signature = hash_combine(Tried.Signature, Index, Changes);
    Tried.Touches.push_back(std::move(Touched));
  }
  Tried.Signature =
      Tried.HasError
          ? 1
          : size_t(hash_combine(Tried.Signature, Tried.ReleasesKept));
  return Tried;
}

Verdict Classifier::judge(const Candidate &Next, const Trial &Tried) {
  using Fate = SavedState::Fate;
  using Flaw = Verdict::Flaw;
  Verdict Result;
  if (Tried.HasError) {
    Result.Worst = Flaw::Error;
    return Result;
  }
  unsigned Missed = count_if(At.saved(), [](const SavedState &One) {
    return One.Outlook == Fate::Fails && One.At.Doubt == 0;
  });
  unsigned Hit = 0;
  unsigned Strayed = 0;
  bool Affects = false;
  for (const Touch &Touched : Tried.Touches) {
    const SavedState &One = At.saved()[Touched.Index];
    Hit += One.isSuspect();
    Missed -=
        One.Outlook == Fate::Fails && One.At.Doubt == 0 && Touched.IsWhole;
    // What a stale pointer's repair may do to other paths takes a run to tell,
    // and so does a check of a pointer that may be null for another reason.
    Strayed += One.Outlook == Fate::Clean && !isStale(At.Of.Bug.Kind) &&
               (isLeak(At.Of.Bug.Kind)
                    ? Next.Exits.empty()
                    : At.Of.Bug.Origin == NoId ||
                          (Touched.IsWhole && One.At.Failures == 0));
    for (const Outcome &End : Touched.Paths)
      Affects |=
          One.isSuspect() &&
          (End.Node != NoId ||
           (isLeak(At.Of.Bug.Kind) && any_of(One.Tainted, [&](TermId Root) {
              return End.At.has(Root, Object::Released);
            })));
  }
  Affects |= isStale(At.Of.Bug.Kind);
  if (Hit == 0)
    return Result;
  Result.PathTokens = Missed == 0 && Strayed == 0 ? 3 : 1;
  Result.EffectTokens = Affects;
  Result.Remaining = Missed + Strayed;
  Result.Worst = !Affects             ? Flaw::NoEffect
                 : Tried.ReleasesKept ? Flaw::MayBeKept
                 : Strayed != 0       ? Flaw::OtherPaths
                 : Missed != 0        ? Flaw::MissesPaths
                                      : Flaw::None;
  if (Result.isPlausible())
    judgeConsequences(Next, Tried, Result);
  if (Result.isPlausible())
    Result.EffectTokens = 3;
  return Result;
}

size_t Classifier::classify(const Candidate &Next, const Derivation &Drawn) {
  Trial Tried = tryOut(Next);
  auto [Entry, IsNew] =
      BySignature.try_emplace(Tried.Signature, Classes.size());
  if (IsNew)
    Classes.emplace_back().Judged = judge(Next, Tried);
  PatchClass &Own = Classes[Entry->second];
  ++Own.Size;
  if (Next.Size < Own.LeastSize) {
    Own.LeastSize = Next.Size;
    Own.Representative = Drawn;
  }
  return Entry->second;
}

} // namespace heapmend

#include "Repair/Equivalence/Classes.h"

using namespace llvm;

namespace heapmend {

/// Of the candidates with one effect, this many may fail their proofs before
/// only smaller ones are tried.
static constexpr unsigned MaxRefusals = 4;

/// On a path without the bug, another bug may lose the object. So a release is
/// left for the proof to judge, unless Pulse shows that the object is needed.
bool Classifier::releasesNeededObject(const Touch &Touched) {
  const State &Before = At.saved()[Touched.Index].At;
  for (const Outcome &End : Touched.Paths)
    for (const Object &Known : End.At.Objects) {
      if (!Known.has(Object::Released) ||
          Before.has(Known.Root, Object::Released))
        continue;
      const Object *Old = Before.find(Known.Root);
      TermKind Kind = At.Log.Terms[Known.Root].Kind;
      if (Old && Old->has(Object::Owned)
              ? At.isSeenTo(Touched.Index, Known.Root)
              : Kind == TermKind::Parameter || Kind == TermKind::Global)
        return true;
    }
  return false;
}

bool Classifier::releasesAnything(const Touch &Touched) const {
  const State &Before = At.saved()[Touched.Index].At;
  return any_of(Touched.Paths, [&](const Outcome &End) {
    return any_of(End.At.Objects, [&](const Object &Known) {
      return Known.has(Object::Released) &&
             !Before.has(Known.Root, Object::Released);
    });
  });
}

Verdict Classifier::judge(const Candidate &Next, const Trial &Tried) {
  using Fate = SavedState::Fate;
  using Flaw = Verdict::Flaw;
  Verdict Result;
  if (Tried.HasError) {
    Result.Worst = Flaw::Error;
    return Result;
  }
  // No run of this function need show the bug, so validation has to tell.
  if (At.Of.Bug.IsOfCopy) {
    Result.Remaining = Parts.Steps.size() - Next.Steps.size();
    Result.Worst = Result.Remaining == 0 ? Flaw::None : Flaw::BugRemains;
    Result.PathTokens = 3;
    Result.EffectTokens = Result.isPlausible() ? 3 : 1;
    return Result;
  }
  unsigned Missed = count_if(At.saved(), [](const SavedState &One) {
    return One.Outlook == Fate::Fails && One.At.Assumed.empty();
  });
  unsigned Hit = 0;
  unsigned Strayed = 0;
  bool Affects = false;
  for (const Touch &Touched : Tried.Touches) {
    const SavedState &One = At.saved()[Touched.Index];
    Hit += One.isSuspect();
    Missed -=
        One.Outlook == Fate::Fails && One.At.Assumed.empty() && Touched.IsWhole;
    // What a stale pointer's repair may do to other paths takes a run to tell,
    // and so does a check of a pointer that may be null for another reason.
    Strayed += One.Outlook == Fate::Clean && !isStale(At.Of.Bug.Kind) &&
               (isLeak(At.Of.Bug.Kind)
                    ? Next.Exits.empty() && releasesNeededObject(Touched)
                    : (At.Of.Bug.Origin == NoId ||
                       (Touched.IsWhole && One.At.Failures == 0)) &&
                          !At.crashesAnyway(Touched.Index));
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
  Result.Worst = !Affects       ? Flaw::NoEffect
                 : Strayed != 0 ? Flaw::OtherPaths
                 : Missed != 0  ? Flaw::MissesPaths
                                : Flaw::None;
  if (Result.isPlausible())
    judgePlausibility(Next, Tried, Result);
  if (Result.isPlausible())
    Result.EffectTokens = 3;
  return Result;
}

ProofResult Classifier::prove(const Candidate &Next, const Trial &Tried) {
  ProofResult Found = At.proof().check(Next.Change, At.Of.ProofWorkLimit);
  // What speaks for these guesses is that Pulse sees the object lost.
  bool RestsOnLoss = any_of(Found.Guesses, [&](const Guess &One) {
    return One.Rule == GuessRule::OwnObject ||
           One.Rule == GuessRule::ReportedLeak ||
           (One.Rule == GuessRule::TooLarge && At.Of.Bug.reportedLoss()) ||
           One.Rule == GuessRule::ForgottenField;
  });
  if (RestsOnLoss && any_of(Tried.Touches, [&](const Touch &One) {
        return At.saved()[One.Index].Outlook == SavedState::Fate::Clean &&
               releasesAnything(One);
      }))
    return ProofResult::refuted({Obligation::IsOwn});
  // No run of the original comes back to the field, so the proof cannot tell
  // that its struct is still there, or what its next reader makes of a null.
  if (const Target &Bug = At.Of.Bug;
      Bug.Aim.Kind == Suspect::Form::Dangling && !Found.isRefuted())
    addGuess(Found.Guesses,
             {GuessRule::DanglingField, NoId, "", {{Bug.In, Bug.Origin}}});
  return Others.check(Next.Change, std::move(Found));
}

size_t Classifier::classOfUnproved(const Candidate &Next, Effect &Own,
                                   ProofResult Found) {
  size_t &Index = Found.isRefuted()
                      ? Own.Refused
                      : Own.Assumed.try_emplace(relianceOn(Found.Guesses), NoId)
                            .first->second;
  if (!isSmallerThan(Next, Index))
    return Index;
  if (Index == NoId) {
    Index = Classes.size();
    Classes.emplace_back();
  }
  Verdict &Judged = Classes[Index].Judged = Own.Judged;
  Judged.EffectTokens = 1;
  if (Found.Blocker) {
    Judged.Worst = Verdict::Flaw::Unproved;
    Judged.Remaining = Found.Blocker->Count;
    Judged.Blocker = *Found.Blocker;
  } else {
    Judged.Worst = Verdict::Flaw::Assumed;
    Judged.Guesses = std::move(Found.Guesses);
  }
  return Index;
}

/// Pulse has seen only some paths, and on the others two candidates with one
/// effect may differ. So each one that could represent its class is proved on
/// its own.
size_t Classifier::classOf(const Candidate &Next, Effect &Own) {
  if (Own.Judged.isPlausible() && isSmallerThan(Next, Own.Proved)) {
    size_t Nearest =
        Own.Assumed.empty() ? Own.Refused : Own.Assumed.begin()->second;
    if (Own.Refusals >= MaxRefusals && !isSmallerThan(Next, Nearest))
      return Nearest;
    if (ProofResult Found = prove(Next, Own.Example); !Found.isProved()) {
      ++Own.Refusals;
      return classOfUnproved(Next, Own, std::move(Found));
    }
  }
  if (Own.Proved == NoId) {
    Own.Proved = Classes.size();
    Classes.emplace_back().Judged = Own.Judged;
  }
  return Own.Proved;
}

Classifier::Effect &Classifier::effectOf(const Candidate &Next, Trial Tried) {
  Effect *&Known = BySignature[Tried.Signature];
  if (Known)
    return *Known;
  std::list<Effect> &Alike = ByOutline[Tried.Outline];
  auto Same = find_if(Alike, [&](const Effect &One) {
    return Tries.areEquivalent(One.Example, Tried);
  });
  if (Same == Alike.end()) {
    Verdict Judged = judge(Next, Tried);
    Same = Alike.insert(Same, {std::move(Tried), Judged});
  }
  return *(Known = &*Same);
}

size_t Classifier::classify(const Candidate &Next, const Derivation &Drawn) {
  size_t Index = classOf(Next, effectOf(Next, Tries.tryOut(Next)));
  PatchClass &Own = Classes[Index];
  ++Own.Size;
  if (Next.Size < Own.LeastSize) {
    Own.LeastSize = Next.Size;
    Own.Representative = Drawn;
  }
  return Index;
}

} // namespace heapmend

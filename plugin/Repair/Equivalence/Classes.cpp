#include "Repair/Equivalence/Classes.h"
#include "Repair/Equivalence/OtherBuilds.h"

using namespace llvm;

namespace heapmend {

/// Of the candidates with one effect, this many may fail their proofs before
/// only smaller ones are tried.
static constexpr unsigned MaxRefusals = 4;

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

/// Pulse has seen only some paths, and on the others two candidates with one
/// effect may differ. So each one that could represent its class is proved on
/// its own.
size_t Classifier::classOf(const Candidate &Next, Effect &Own) {
  auto IsSmallerThan = [&](size_t Index) {
    return Index == NoId || Next.Size < Classes[Index].LeastSize;
  };
  if (Own.Judged.isPlausible() && IsSmallerThan(Own.Proved)) {
    if (Own.Refusals >= MaxRefusals && !IsSmallerThan(Own.Refused))
      return Own.Refused;
    std::optional<Unproved> Blocker =
        At.proof().check(Next.Change, At.Of.ProofWorkLimit);
    if (!Blocker)
      Blocker = checkOtherBuilds(At.Of.Text, At.Open, Next.Change);
    if (Blocker) {
      ++Own.Refusals;
      if (IsSmallerThan(Own.Refused)) {
        if (Own.Refused == NoId) {
          Own.Refused = Classes.size();
          Classes.emplace_back();
        }
        Verdict &Judged = Classes[Own.Refused].Judged = Own.Judged;
        Judged.Worst = Verdict::Flaw::Unproved;
        Judged.EffectTokens = 1;
        Judged.Remaining = Blocker->Count;
        Judged.Blocker = *Blocker;
      }
      return Own.Refused;
    }
  }
  if (Own.Proved == NoId) {
    Own.Proved = Classes.size();
    Classes.emplace_back().Judged = Own.Judged;
  }
  return Own.Proved;
}

size_t Classifier::classify(const Candidate &Next, const Derivation &Drawn) {
  Trial Tried = Tries.tryOut(Next);
  auto [Entry, IsNew] = BySignature.try_emplace(Tried.Signature);
  if (IsNew)
    Entry->second.Judged = judge(Next, Tried);
  size_t Index = classOf(Next, Entry->second);
  PatchClass &Own = Classes[Index];
  ++Own.Size;
  if (Next.Size < Own.LeastSize) {
    Own.LeastSize = Next.Size;
    Own.Representative = Drawn;
  }
  return Index;
}

} // namespace heapmend

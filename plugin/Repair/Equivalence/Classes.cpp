#include "Repair/Equivalence/Classes.h"

using namespace llvm;

namespace heapmend {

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
  Trial Tried = Tries.tryOut(Next);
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

// Runs the rest of the function from each state that a candidate touches, with
// the patch and without, and compares the two.
//
// A state that the candidate leaves alone needs no run. Nor is silence trusted:
// a path that the patched function drops, or aborts, has no partner.

#include "Repair/Equivalence/Classes.h"
#include "Repair/Equivalence/Footprint.h"
#include "Rewrite/Lexical.h"
#include "Rewrite/Printer.h"
#include "Support/Hash.h"
#include "llvm/ADT/Sequence.h"
#include <set>

using namespace llvm;

namespace heapmend {

using Flaw = Verdict::Flaw;

static constexpr unsigned DoubtOfRevival = 8;

static void fault(Verdict &Into, Flaw Found, unsigned Count = 1) {
  if (Count == 0)
    return;
  Into.Worst = std::min(Into.Worst, Found);
  Into.Remaining += Count;
}

unsigned Classifier::countNewBugs(const Run &Patched,
                                  ArrayRef<Finding> Known) const {
  const Journal &Log = At.Log;
  auto KeyOf = [&](const Finding &Found) {
    return std::make_tuple(Found.Kind, Log.cause(Found.Origin).Node,
                           Log.cause(Found.Fault).Node,
                           isLeak(Found.Kind) ? Found.Culprit.Base : NoTerm);
  };
  std::set<decltype(KeyOf(Known.front()))> Seen;
  for (const Finding &Found : Known)
    Seen.insert(KeyOf(Found));
  return count_if(Patched.Findings, [&](const Finding &Found) {
    return Seen.insert(KeyOf(Found)).second;
  });
}

/// Only releases may come and go.
bool Classifier::makeSameCalls(const Run &Original, const Run &Patched) const {
  const Function &Body = At.Of.Body;
  for (NodeId Id = 0; Id < Body.Nodes.size(); ++Id)
    if (Body[Id].Kind == NodeKind::Call &&
        Original.Reached[Id] != Patched.Reached[Id] && !At.Of.isRelease(Id))
      return false;
  return true;
}

void Classifier::judgeUnchangedPath(const Candidate &Next,
                                    const Version &Patched,
                                    const Touch &Touched, Verdict &Into) {
  size_t Index = Touched.Index;
  // Off the bug's path every release stays. The loss of an object that may
  // have been kept would go unseen.
  if (!At.saved()[Index].isSuspect() &&
      (Next.Change.Kind == Edit::Action::Guard ? At.siteReleases(Index)
                                               : dropsLivePointer(Touched)))
    return fault(Into, Flaw::OtherPaths);
  Run Ran = At.resume(Patched.Code, Patched.Body, At.saved()[Index].At);
  if (Ran.Approximations & OutOfWork)
    return fault(Into, Flaw::Unexplored);
  // A destructor's loop is not followed to each element. One that it may have
  // reached is not held against it.
  if (all_of(Next.Steps, [&](uint32_t Used) {
        return Parts.Steps[Used].Kind == Step::Role::Destructor;
      }))
    erase_if(Ran.Findings, [&](const Finding &Found) {
      return isLeak(Found.Kind) &&
             Found.At.has(Found.Culprit.Base, Object::Blurred) &&
             At.Log.cause(Found.Fault).Node >= At.Of.Body.Nodes.size();
    });
  const Run &Original = At.continuation(Index);
  if (Original.Approximations & OutOfWork)
    return fault(Into, Flaw::Unexplored);
  fault(Into, Flaw::NewBug, countNewBugs(Ran, Original.Findings));
  fault(Into, Flaw::BugRemains,
        count_if(Ran.Findings, [&](const Finding &Found) {
          return At.isTarget(Found) && !Found.IsDoubtful;
        }));
  if (Into.Worst != Flaw::None)
    return;
  auto IsTarget = [&](const Finding &Found) { return At.isTarget(Found); };
  Into.RestsOnDoubt |= any_of(Ran.Findings, IsTarget);

  auto HasRole = [&](auto Matches) {
    return any_of(Next.Steps,
                  [&](uint32_t Used) { return Matches(Parts.Steps[Used]); });
  };
  bool OnlyReleases =
      Next.Change.Kind == Edit::Action::Insert && Next.Exits.empty() &&
      !HasRole([](const Step &One) { return One.Argument == NoId; });
  if (!releasesOnlyWhatIsLost(Touched))
    return fault(Into, Flaw::MayBeKept);
  if (hingesOnUnseenOwner(Next, Patched, Touched))
    return fault(Into, Flaw::MayBeKept);
  if (hasUnseenUse(Touched))
    return fault(Into, Flaw::Unexplored);
  if (OnlyReleases) {
    // No branch can see a release, so only a dangling pointer could differ.
    for (const Outcome &End : Ran.Outcomes)
      for (const Object &Known : End.At.Objects)
        if (End.Kind == Outcome::Form::Return && Known.has(Object::Released) &&
            At.Log.cause(Known.Release).Node >= At.Of.Body.Nodes.size() &&
            (Known.has(Object::Owned) ||
             (Known.has(Object::Claimed) && !At.saved()[Index].isSuspect())))
          return fault(Into, Flaw::MayBeKept);
    for (const Outcome &End : Ran.Outcomes)
      if (End.Kind == Outcome::Form::Abort &&
          End.Node >= At.Of.Body.Nodes.size())
        return fault(Into, Flaw::Behaviour);
    return;
  }
  bool Resets =
      HasRole([](const Step &One) { return One.Kind == Step::Role::Reset; });
  if (Resets && HasRole([](const Step &One) { return One.Argument != NoId; }) &&
      resetHidesUse(Touched))
    return fault(Into, Flaw::Behaviour);
  // A null in place of a stale pointer silences a use without making it right.
  if (Resets)
    for (const Finding &Found : Original.Findings)
      if (At.isTarget(Found) && isStale(Found.Kind) &&
          !At.Of.isRelease(At.Log.cause(Found.Fault).Node))
        return fault(Into, Flaw::Behaviour);
  if (!makeSameCalls(Original, Ran) ||
      !FootprintComparison(At.Log, Implication, Next.Exits.empty())
           .areIndistinguishable(Original, Ran))
    fault(Into, Flaw::Behaviour);

  // Keeping alive what the author meant to release is the larger change.
  for (const Outcome &Old : Original.Outcomes)
    for (const Object &Known : Old.At.Objects)
      if (Old.Kind == Outcome::Form::Return && Known.has(Object::Released) &&
          any_of(Ran.Outcomes, [&](const Outcome &New) {
            const Object *Same = New.At.find(Known.Root);
            return New.Kind == Outcome::Form::Return && Same && Same->isHeld();
          }))
        Into.Doubt = DoubtOfRevival;
}

/// Whether the original either crashes from here or goes on with the null of a
/// failure that it never looks at.
bool Classifier::needsExit(const Candidate &Next, const Run &Original,
                           size_t Index) const {
  const BugContext &Of = At.Of;
  const SavedState &Saved = At.saved()[Index];
  bool Survives = any_of(Original.Outcomes, [](const Outcome &End) {
    return End.Kind != Outcome::Form::Error;
  });
  if (!Survives)
    return !Original.Outcomes.empty();
  if (Next.Change.Kind != Edit::Action::Insert || !Of.Bug.IsFailure)
    return false;

  Printer Print(Of.Text, Of.Layout, At.Open);
  std::vector<std::string> Names;
  for (const AccessPath &Held : Parts.AccessPaths) {
    const std::optional<Value> &Known = Held.Values[Index];
    bool HoldsNull = any_of(
        Held.Values, [&](auto Any) { return Any && At.isOriginsNull(*Any); });
    if (Known && HoldsNull &&
        (At.isOriginsNull(*Known) ||
         (!Known->isConstant() && !At.Log.Terms[Known->Base].has(Term::Input) &&
          Original.Outcomes[0].At.Path.resolve(At.Log.Terms, *Known).isZero())))
      Names.push_back(withoutBlanks(Print.expression(Held.Read)));
  }
  auto TestsPointer = [&](NodeId Test) {
    if (Test >= Of.Body.Nodes.size())
      return false;
    NodeId If = Of.visibleStatement(Test);
    // `if (p) free(p)` does not deal with a failure.
    if (If != NoId && Of.Body[If].Kind == NodeKind::If &&
        Of.Body.any(Of.Body.child(If, 1),
                    [&](NodeId Id) { return Of.isRelease(Id); }) &&
        !Of.Body.any(If, [&](NodeId Id) { return Of.Body[Id].isJump(); }))
      return false;
    if (isComparison(Of.Body[Test].Op))
      return any_of(Of.Body.children(Test), [&](NodeId Side) {
        return is_contained(Names, Of.spelling(Of.Body.uncast(Side)));
      });
    return is_contained(Names, Of.spelling(Test));
  };
  for (const Outcome &End : Original.Outcomes)
    for (HistoryId Past = End.At.History;
         End.Kind != Outcome::Form::Error && Past > Saved.At.History;
         Past = At.Log.event(Past).Previous)
      if (const Event &One = At.Log.event(Past);
          (One.Kind == Event::Form::True || One.Kind == Event::Form::False) &&
          TestsPointer(One.Node))
        return false;
  return !Names.empty();
}

/// Each duty is to be done exactly once.
unsigned Classifier::countSkippedDuties(const Version &Patched,
                                        const State &Final,
                                        HistoryId Start) const {
  std::vector<unsigned> Counts(Parts.Duties.size());
  ByteRange Last;
  for (HistoryId Past = Final.History; Past > Start;
       Past = At.Log.event(Past).Previous) {
    const Node &Ran = Patched.Body[At.Log.event(Past).Node];
    // The statements inside a macro share its invocation's range.
    if (At.Log.event(Past).Kind != Event::Form::Statement ||
        Ran.has(Node::Synthetic) || std::exchange(Last, Ran.Range) == Ran.Range)
      continue;
    auto Duty =
        find(Parts.Duties,
             withoutBlanks(At.Of.Text.slice(Ran.Range.Begin, Ran.Range.End)));
    if (Duty != Parts.Duties.end())
      ++Counts[Duty - Parts.Duties.begin()];
  }
  return count_if(Counts, [](unsigned Count) { return Count != 1; });
}

void Classifier::judgeNewExit(const Candidate &Next, const Version &Patched,
                              const Touch &Touched, Verdict &Into) {
  for (const Outcome &Taken : Touched.Paths) {
    State Refined = At.saved()[Touched.Index].At;
    std::optional<Run> OfPart;
    if (!Touched.IsWhole) {
      Refined.Path = Taken.At.Path;
      OfPart = At.continueFrom(Refined);
    }
    const Run &Original = OfPart ? *OfPart : At.continuation(Touched.Index);
    if (Taken.Node == NoId || !needsExit(Next, Original, Touched.Index))
      return fault(Into, Flaw::OtherPaths);

    HistoryId Start = Refined.History;
    Run Ran = At.resume(Patched.Code, Patched.Body, std::move(Refined));
    if ((Original.Approximations | Ran.Approximations) & OutOfWork ||
        Ran.Outcomes.empty())
      return fault(Into, Flaw::Unexplored);
    // A label's code may have bugs of its own, which are repaired in their
    // turn.
    fault(Into, Flaw::NewBug, countNewBugs(Ran, At.unpatched().Findings));
    fault(Into, Flaw::BugRemains,
          count_if(Ran.Findings,
                   [&](const Finding &Found) { return At.isTarget(Found); }));
    for (const Outcome &End : Ran.Outcomes) {
      if (End.Kind != Outcome::Form::Return ||
          Next.Change.Kind != Edit::Action::Insert)
        continue;
      fault(Into, Flaw::Duties, countSkippedDuties(Patched, End.At, Start));
      fault(Into, Flaw::MayBeKept,
            count_if(End.At.Objects, [&](const Object &Known) {
              return Known.has(Object::Owned) && Known.has(Object::Released) &&
                     At.Log.cause(Known.Release).Node >=
                         At.Of.Body.Nodes.size();
            }));
      Value Returned = End.At.Path.resolve(At.Log.Terms, End.At.Slots[0]);
      const FailureValue *Meant =
          find_if(Failing.failureValues(), [&](const FailureValue &One) {
            return Returned == Value::constant(One.Value);
          });
      if (Meant == Failing.failureValues().end())
        fault(Into, Flaw::FailureValue);
      else
        Into.Doubt = std::max(Into.Doubt, 2 * Meant->Cost);
    }
    if (Touched.IsWhole)
      break;
  }
}

void Classifier::judgeConsequences(const Candidate &Next, const Trial &Tried,
                                   Verdict &Into) {
  if (At.unpatched().Approximations & OutOfWork)
    return fault(Into, Flaw::Unexplored);
  // A guard that lets through no release at all is a deletion in disguise.
  if (Next.Change.Kind == Edit::Action::Guard && Next.Change.Subject != NoId &&
      none_of(seq<size_t>(0, At.saved().size()),
              [&](size_t Index) {
                return none_of(Tried.Touches,
                               [&](const Touch &One) {
                                 return One.Index == Index && One.IsWhole;
                               }) &&
                       At.siteReleases(Index);
              }) &&
      any_of(Tried.Touches,
             [&](const Touch &One) { return At.siteReleases(One.Index); }))
    return fault(Into, Flaw::Behaviour);
  // Guards differ far more than what they guard, and that fails as it did.
  uint64_t Body =
      Next.Trial == NoId ? hashOfBytes(Next.Key) : mixed(0, Next.Change.Kind);
  for (uint32_t Used : Next.Steps)
    Body = mixed(Body, Used);
  for (uint32_t Used : Next.Exits)
    Body = mixed(Body, ~Used);
  auto KeyOf = [&](const Touch &One) {
    return mixed(Body, One.Index, One.Changes);
  };
  for (const Touch &Touched : Tried.Touches)
    if (auto Known = Refuted.find(KeyOf(Touched)); Known != Refuted.end())
      return fault(Into, Known->second.Worst, Known->second.Remaining);
  // A leak that the inserted code itself causes shows without the rest.
  if (isLeak(At.Of.Bug.Kind) && Next.Exits.empty())
    for (const Touch &Touched : Tried.Touches)
      if (unsigned Count = countOrphans(Next, Touched))
        return fault(Into, Flaw::NewBug, Count);

  Version Patched{At.Open.applied(Next.Change), {}};
  Patched.Code = At.lower(Patched.Body);
  // Suspect states come first: they are the likeliest to show a flaw.
  for (bool Suspects : {true, false})
    for (const Touch &Touched : Tried.Touches) {
      if (At.saved()[Touched.Index].isSuspect() != Suspects ||
          !Into.isPlausible())
        continue;
      if (At.Of.Bug.Kind == BugKind::NullDereference)
        judgeNewExit(Next, Patched, Touched, Into);
      else
        judgeUnchangedPath(Next, Patched, Touched, Into);
      if (!Into.isPlausible())
        Refuted[KeyOf(Touched)] = Into;
    }
  if (!Into.isPlausible())
    return;
  // The bug may also lie on paths that never come to the site.
  Run Whole = At.runFromEntry(Patched.Code, Patched.Body);
  // A new exit must not turn the function's own handling into dead code.
  if (At.Of.Bug.Kind == BugKind::NullDereference &&
      Next.Change.Kind == Edit::Action::Insert &&
      At.Of.Body.any(At.Of.Body.Body, [&](NodeId Id) {
        return At.Of.Body[Id].Kind == NodeKind::Call &&
               At.unpatched().Reached[Id] && !Whole.Reached[Id];
      }))
    return fault(Into, Flaw::Behaviour);
  fault(Into, Flaw::MissesPaths,
        any_of(Whole.Findings, [&](const Finding &Found) {
          return At.isTarget(Found) && !Found.IsDoubtful;
        }));
}

} // namespace heapmend

// Runs the rest of the function from each state that a candidate touches, to
// see that the bug is gone and no other has come. That the candidate is
// harmless is for Proof/ to show.

#include "Repair/Equivalence/Classes.h"
#include "Support/Hash.h"
#include "llvm/ADT/Sequence.h"
#include <set>

using namespace llvm;

namespace heapmend {

using Flaw = Verdict::Flaw;

/// A release that is moved keeps the old contents, so it ranks before a reset.
static constexpr unsigned DoubtOfReset = 6;
/// One edit for all paths ranks before one for each.
static constexpr unsigned DoubtOfPart = 12;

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

bool Classifier::hasOnly(const Candidate &Next, Step::Role Kind) const {
  return all_of(Next.Steps,
                [&](uint32_t Used) { return Parts.Steps[Used].Kind == Kind; });
}

/// The objects that are lost because the candidate releases what held them.
unsigned Classifier::countOrphans(const Candidate &Next, const Touch &Touched) {
  // A destructor's loop is not followed to each element. The proof sees to
  // those.
  bool SparesDoubtful = hasOnly(Next, Step::Role::Destructor);
  for (const Outcome &Taken : Touched.Paths)
    if (unsigned Count =
            count_if(At.lossesIn(Taken.At), [&](const Finding &Lost) {
              return isLeak(Lost.Kind) &&
                     (!SparesDoubtful || At.Of.isFirm(Lost));
            }))
      return Count;
  return 0;
}

/// Whether the call releases the parts of a stale object, and not the object.
static bool onlyEmpties(const BugContext &Of, const Finding &Found,
                        NodeId Call) {
  const Summary *Callee = Of.calleeOf(Of.Body, Call);
  return Found.Kind == BugKind::UseAfterFree && Callee &&
         Callee->ReleasedParameters == 0;
}

/// Whether the call finds the field that \p Reset empties by itself, and can
/// give it a new block.
static bool refillsField(const BugContext &Of, NodeId Call,
                         const Function &Built, NodeId Reset) {
  NodeId Place = Built.child(Built.child(Reset, 0), 0);
  return Built[Place].Kind != NodeKind::Variable && Of.acquires(Call) &&
         Of.Linked.isProjectCode(
             Of.Links.Callees[Of.Body.directCallee(Call)]) &&
         !Of.Body.any(Call, [&](NodeId Id) {
           return Of.Body.shapeOf(Id) == Built.shapeOf(Place);
         });
}

void Classifier::judgeOngoingPath(const Candidate &Next, const Version &Patched,
                                  const Touch &Touched, Verdict &Into) {
  Run Ran = At.resume(Patched.Code, Patched.Body, At.saved()[Touched.Index].At);
  const Run &Original = At.continuation(Touched.Index);
  if ((Ran.Approximations | Original.Approximations) & OutOfWork)
    return fault(Into, Flaw::Unexplored);
  if (hasOnly(Next, Step::Role::Destructor))
    erase_if(Ran.Findings, [&](const Finding &Found) {
      return isLeak(Found.Kind) && !At.Of.isFirm(Found) &&
             At.Log.cause(Found.Fault).Node >= At.Of.Body.Nodes.size();
    });
  fault(Into, Flaw::NewBug, countNewBugs(Ran, Original.Findings));
  // An inherited block is lost at the return, with those of a loop's earlier
  // turns. Only the run from the entry has those turns patched too.
  for (const Finding &Found : Ran.Findings)
    if (At.isTarget(Found) && !At.Of.Bug.Aim.isInherited()) {
      fault(Into, Flaw::BugRemains, At.Of.isFirm(Found));
      Into.RestsOnDoubt = true;
    }
  // A null in place of a stale pointer silences a use without making it right,
  // unless the use is by a callee that takes the null for an empty field.
  for (uint32_t Used : Next.Steps)
    for (const Finding &Found : Original.Findings) {
      NodeId Use = At.Log.cause(Found.Fault).Node;
      if (Parts.Steps[Used].Kind != Step::Role::Reset || !At.isTarget(Found) ||
          !isStale(Found.Kind) || At.Of.Bug.Aim.Kind == Suspect::Form::Dangling)
        continue;
      if (refillsField(At.Of, Use, At.Open.body(), Parts.Steps[Used].Node))
        Into.Doubt = DoubtOfReset;
      else
        fault(Into, Flaw::BugRemains,
              !At.Of.isRelease(Use) || At.Of.acquires(Use) ||
                  onlyEmpties(At.Of, Found, Use));
    }
}

void Classifier::judgeNewExit(const Candidate &Next, const Version &Patched,
                              const Touch &Touched, Verdict &Into) {
  for (const Outcome &Taken : Touched.Paths) {
    if (Taken.Node == NoId)
      return fault(Into, Flaw::OtherPaths);
    State Refined = At.saved()[Touched.Index].At;
    if (!Touched.IsWhole)
      Refined.Path = Taken.At.Path;
    Run Ran = At.resume(Patched.Code, Patched.Body, std::move(Refined));
    if ((Ran.Approximations & OutOfWork) || Ran.Outcomes.empty())
      return fault(Into, Flaw::Unexplored);
    // A label's code may have bugs of its own, which are repaired in their
    // turn.
    fault(Into, Flaw::NewBug, countNewBugs(Ran, At.unpatched().Findings));
    fault(Into, Flaw::BugRemains,
          count_if(Ran.Findings,
                   [&](const Finding &Found) { return At.isTarget(Found); }));
    for (const Outcome &End : Ran.Outcomes)
      for (const FailureValue &Meant : At.Failing.failureValues())
        if (End.Kind == Outcome::Form::Return &&
            Next.Change.Kind == Edit::Action::Insert &&
            End.At.Path.resolve(At.Log.Terms, End.At.Slots[0]) ==
                Value::constant(Meant.Value))
          Into.Doubt = std::max(Into.Doubt, 2 * Meant.Cost);
    if (Touched.IsWhole)
      break;
  }
}

/// Whether the null is the initialiser of a variable that nothing assigns. That
/// wants an assignment, and an exit would only hide it.
static bool isNeverSet(const BugContext &Of) {
  if (Of.Bug.Kind != BugKind::NullDereference || Of.Bug.Origin == NoId ||
      Of.Body[Of.Bug.Origin].Kind != NodeKind::Constant)
    return false;
  const Node &Declared = Of.Body[Of.Parents[Of.Bug.Origin]];
  return Declared.Kind == NodeKind::Declare &&
         !Of.Body.any(Of.Body.Body, [&](NodeId Id) {
           return Of.Body[Id].Kind == NodeKind::Variable &&
                  Of.Body[Id].Ref == Declared.Ref &&
                  Of.Body[Of.Parents[Id]].Kind != NodeKind::Load;
         });
}

/// Whether the bug also lies on paths that never come to the site.
bool Classifier::leavesOtherPaths(const Candidate &Next,
                                  const Version &Patched) {
  // Those paths are the same for all insertions, unless one turn of a loop
  // leads to the next, or only this run shows an inherited block.
  bool IsShared =
      Next.Change.Kind == Edit::Action::Insert && !At.Of.Bug.Aim.isInherited();
  for (NodeId Id = At.Open.site().Statement; Id != NoId; Id = At.Of.Parents[Id])
    IsShared &= !At.Of.Body[Id].isLoop();
  if (IsShared && OtherPaths) {
    At.Log.Work += OtherPaths->Work;
    return OtherPaths->HaveBug;
  }
  size_t Before = At.Log.Work;
  bool HaveBug = any_of(At.runFromEntry(Patched.Code, Patched.Body).Findings,
                        [&](const Finding &Found) {
                          return At.isTarget(Found) && At.Of.isFirm(Found);
                        });
  if (IsShared)
    OtherPaths = {HaveBug, At.Log.Work - Before};
  return HaveBug;
}

void Classifier::judgePlausibility(const Candidate &Next, const Trial &Tried,
                                   Verdict &Into) {
  if (At.unpatched().Approximations & OutOfWork)
    return fault(Into, Flaw::Unexplored);
  if (isNeverSet(At.Of))
    return fault(Into, Flaw::BugRemains);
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
    return fault(Into, Flaw::OtherPaths);
  // Guards differ far more than what they guard, and that fails as it did.
  uint64_t Body = Next.Trial == NoId
                      ? hashOfBytes(Next.Key)
                      : mixed(0, Next.Change.Kind, Next.Change.CleanupLabel,
                              Next.Change.LastSkipped);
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
        judgeOngoingPath(Next, Patched, Touched, Into);
      if (!Into.isPlausible())
        Refuted[KeyOf(Touched)] = Into;
    }
  if (!Into.isPlausible() || !leavesOtherPaths(Next, Patched))
    return;
  // Each of several ways to one loss can get a release of its own.
  const Site &Where = At.Open.site();
  Into.IsPartial =
      isLeak(At.Of.Bug.Kind) &&
      (Where.Prepared.hasTemporary() || (Where.Kind == Site::Form::Before &&
                                         At.Of.Body[Where.Statement].isJump()));
  Into.Doubt += DoubtOfPart;
  fault(Into, Flaw::MissesPaths, !Into.IsPartial);
}

} // namespace heapmend

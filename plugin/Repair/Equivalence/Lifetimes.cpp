// Whether a candidate ends an object's life, or its last name, too early. These
// are the harms that leave no fault in the patched run.

#include "Repair/Equivalence/Classes.h"
#include <set>

using namespace llvm;

namespace heapmend {

/// Whether the path has passed the object to a callee that keeps it at times.
static bool isOfferedSince(const Journal &Log, const State &Path,
                           HistoryId Start, TermId Root) {
  for (HistoryId Past = Path.History; Past > Start;
       Past = Log.event(Past).Previous)
    if (Log.event(Past).Kind == Event::Form::NotKept &&
        Log.event(Past).Subject == Root)
      return true;
  return false;
}

/// Whether the candidate overwrites a pointer to something that is not
/// released.
bool Classifier::dropsLivePointer(const Touch &Touched) const {
  const State &Saved = At.saved()[Touched.Index].At;
  return any_of(Touched.Paths, [&](const Outcome &Taken) {
    auto IsLive = [&](Value Held) {
      return !Taken.At.Path.resolve(At.Log.Terms, Held).isConstant() &&
             !Taken.At.has(At.Log.Terms.root(Held),
                           Object::Released | Object::MaybeReleased);
    };
    for (SlotId Slot = 0; Taken.Kind == Outcome::Form::Leave &&
                          Slot < At.Of.Body.Variables.size();
         ++Slot)
      if (Saved.Slots[Slot] != Taken.At.Slots[Slot] &&
          IsLive(Saved.Slots[Slot]))
        return true;
    return any_of(Saved.Cells, [&](const Cell &Old) {
      return Old.Kind == Cell::Form::Scalar && IsLive(Old.Held) &&
             any_of(Taken.At.cellsOf(Old.Root), [&](const Cell &New) {
               return New.hasSamePlace(Old) && New.Held != Old.Held;
             });
    });
  });
}

/// The objects that are lost because the candidate releases what held them.
unsigned Classifier::countOrphans(const Candidate &Next, const Touch &Touched) {
  // A destructor's loop is not followed to each element.
  bool SparesBlurred = all_of(Next.Steps, [&](uint32_t Used) {
    return Parts.Steps[Used].Kind == Step::Role::Destructor;
  });
  for (const Outcome &Taken : Touched.Paths)
    if (unsigned Count =
            count_if(At.lossesIn(Taken.At), [&](const Finding &Lost) {
              return isLeak(Lost.Kind) &&
                     !(SparesBlurred &&
                       Lost.At.has(Lost.Culprit.Base, Object::Blurred));
            }))
      return Count;
  return 0;
}

/// Storing a stale pointer is no fault, so the patched run cannot tell that a
/// release came too early. The original can: each of its paths must lose the
/// object, and none may offer it to a callee that keeps it at times.
bool Classifier::releasesOnlyWhatIsLost(const Touch &Touched) {
  const State &Saved = At.saved()[Touched.Index].At;
  const Site &Where = At.Open.site();
  for (const Outcome &Taken : Touched.Paths) {
    SmallVector<TermId, 4> Released;
    for (const Object &Known : Saved.Objects)
      if (Known.isHeld() && Taken.At.has(Known.Root, Object::Released))
        Released.push_back(Known.Root);
    if (Released.empty())
      continue;
    // The statement goes on to use the result that was named.
    if (Where.Kind == Site::Form::Before && !Where.Named.empty() &&
        is_contained(
            Released,
            At.Log.Terms.root(
                Saved.Slots[At.Open.temporary(Where.Named.size() - 1)])))
      return false;
    State Refined = Saved;
    Refined.Path = Taken.At.Path;
    Run Original = At.continueFrom(std::move(Refined), Released,
                                   Object::Lost | Object::Released);
    for (TermId Root : Released) {
      auto Survives = [&](const Outcome &End) {
        return End.Kind == Outcome::Form::Return &&
               !End.At.has(Root, Object::Lost);
      };
      auto OffersIt = [&](const Finding &Found) {
        return isOfferedSince(At.Log, Found.At, Saved.History, Root);
      };
      if ((Original.Approximations & OutOfWork) ||
          any_of(Original.Outcomes, Survives) ||
          any_of(Original.Findings, OffersIt))
        return false;
    }
  }
  return true;
}

/// Whether a release is dropped or put off, and the object then goes to code
/// that may or may not keep it. If it does, a later release is as wrong as the
/// first; if not, there has to be one.
bool Classifier::hingesOnUnseenOwner(const Candidate &Next,
                                     const Version &Patched,
                                     const Touch &Touched) {
  const SavedState &Saved = At.saved()[Touched.Index];
  if (At.Of.Bug.Kind != BugKind::UseAfterFree ||
      Next.Change.Kind == Edit::Action::Insert)
    return false;
  return any_of(Saved.Tainted, [&](TermId Root) {
    if (!Saved.At.find(Root) || !Saved.At.find(Root)->isHeld())
      return false;
    Run Ran = At.resume(Patched.Code, Patched.Body, Saved.At, Root,
                        Object::Released | Object::Escaped | Object::Lost);
    return any_of(Ran.Outcomes, [&](const Outcome &End) {
      return End.At.has(Root, Object::Escaped) &&
             !End.At.has(Root, Object::Released);
    });
  });
}

/// A path can be cut off wrongly, as by an assertion about two inputs that do
/// alias. So a variable that points to what is released must not be read in
/// code that the graph leads to and that no run from the site has seen.
bool Classifier::hasUnseenUse(const Touch &Touched) {
  const Site &Where = At.Open.site();
  if (Where.Kind == Site::Form::Before &&
      At.Of.Body[Where.Statement].Kind == NodeKind::Goto)
    return false;
  // Where one statement ends every path, as a macro's exit does, none was cut.
  std::set<NodeId> Ends;
  for (size_t Index = 0; Index < At.saved().size(); ++Index)
    for (const Outcome &End : At.continuation(Index).Outcomes)
      Ends.insert(End.Node < At.Of.Body.Nodes.size()
                      ? At.Of.visibleStatement(End.Node)
                      : NoId);
  if (Ends.size() == 1)
    return false;
  const State &Saved = At.saved()[Touched.Index].At;
  for (SlotId Slot = 0; Slot < At.Of.Body.Variables.size(); ++Slot) {
    TermId Root = At.Log.Terms.root(Saved.Slots[Slot]);
    bool IsReleased = Root != NoTerm && !Saved.has(Root, Object::Released) &&
                      any_of(Touched.Paths, [&](const Outcome &Taken) {
                        return Taken.At.has(Root, Object::Released);
                      });
    if (IsReleased && At.isReadUnseen(Slot))
      return true;
  }
  return false;
}

/// Whether, without the candidate's reset, something other than a release would
/// meet what the candidate releases, or keep it.
bool Classifier::resetHidesUse(const Touch &Touched) {
  const State &Saved = At.saved()[Touched.Index].At;
  for (const Outcome &Taken : Touched.Paths) {
    State Stale = Saved;
    Stale.Path = Taken.At.Path;
    Stale.Objects = Taken.At.Objects;
    Run Ran = At.continueFrom(std::move(Stale));
    auto IsReleasedHere = [&](TermId Root) {
      return Taken.At.has(Root, Object::Released) &&
             !Saved.has(Root, Object::Released);
    };
    for (const Finding &Found : Ran.Findings) {
      NodeId Use = At.Log.cause(Found.Fault).Node;
      if (isStale(Found.Kind) &&
          IsReleasedHere(At.Log.Terms.root(Found.Culprit)) &&
          !(Found.IsDoubtful && At.Open.body()[Use].Kind != NodeKind::Call) &&
          (!At.Of.isRelease(Use) || At.Of.acquires(Use)))
        return true;
    }
    for (const Object &Known : Saved.Objects)
      if (IsReleasedHere(Known.Root) &&
          any_of(At.continuation(Touched.Index).Findings,
                 [&](const Finding &Found) {
                   return isOfferedSince(At.Log, Found.At, Saved.History,
                                         Known.Root);
                 }))
        return true;
  }
  return false;
}

} // namespace heapmend

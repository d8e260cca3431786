#include "Repair/Equivalence/CandidateEvaluator.h"
#include "Support/Hash.h"
#include <set>

using namespace llvm;

namespace heapmend {

/// A hash of how the path differs from its saved state; 0 if it does not.
uint64_t CandidateEvaluator::changeOf(const Candidate &Next, const Outcome &End,
                                      size_t Index) const {
  const State &Old = At.saved()[Index].At;
  const State &New = End.At;
  const TermTable &Terms = At.Log.Terms;
  uint64_t Change = 0;
  auto Note = [&](auto... Facts) { Change += mixed(0, Facts...) | 1; };
  if (End.Node != NoId)
    Note(End.Kind, Next.Change.Kind == Edit::Action::Guard ||
                           Next.Change.LastSkipped != NoId
                       ? 0
                       : End.Node);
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
    // Which function releases it is part of the effect: each has its own books.
    Note(Known.Root, At.Log.cause(Known.Release).Callee);
  }
  return Change;
}

Touch CandidateEvaluator::run(const Candidate &Next, const Graph &Fragment,
                              size_t Index) {
  Run Ran = At.tryOn(Fragment, Index);
  Touch Touched;
  Touched.Index = Index;
  Touched.HasError = !Ran.Findings.empty() ||
                     (Ran.Approximations & OutOfWork) != 0 ||
                     Ran.Outcomes.empty();
  for (Outcome &End : Ran.Outcomes) {
    uint64_t Change = changeOf(Next, End, Index);
    // A statement with no effect on the heap may still be an unlock.
    for (HistoryId Past = End.At.History; Past != At.saved()[Index].At.History;
         Past = At.Log.event(Past).Previous)
      for (uint32_t Used : Next.Steps)
        if (Parts.Steps[Used].Node == At.Log.event(Past).Node &&
            (Parts.Steps[Used].Kind == Step::Role::Duty ||
             Parts.Steps[Used].Kind == Step::Role::Other))
          Change += mixed(1, Used) | 1;
    Touched.Cases.push_back({End.At.Path, Change});
    if (Change == 0) {
      Touched.IsWhole = false;
      continue;
    }
    Touched.HasError |=
        End.At.DidOutput && End.Node == NoId &&
        Next.Change.CleanupLabel == NoId &&
        none_of(Next.Steps, [&](uint32_t Used) {
          return Parts.Steps[Used].Kind == Step::Role::Destructor;
        });
    Touched.Paths.push_back(std::move(End));
    Touched.Changes ^= Change * Touched.Paths.size();
  }
  std::set<uint64_t> Distinct;
  for (const Touch::Case &One : Touched.Cases)
    if (Distinct.insert(One.Change).second)
      Touched.Outline += mixed(3, One.Change);
  // Where a guard parts the state, what it assumed is part of the effect.
  for (const Outcome &End : Touched.Paths)
    for (const Fact &Assumed : End.At.Path.facts())
      if (!Touched.IsWhole && Assumed.DecidedAt != 0)
        Touched.Changes +=
            mixed(2, Assumed.Subject, Assumed.Values.Low, Assumed.Values.High);
  return Touched;
}

CandidateEvaluator::Truth CandidateEvaluator::truthOf(NodeId Atom,
                                                      size_t Index) {
  auto [Entry, IsNew] = Truths.try_emplace(Atom);
  if (IsNew)
    for (auto [Saved, Result] : zip(At.saved(), At.valuesOf(Atom))) {
      IntervalSet Values = Result
                               ? Saved.At.Path.valuesOf(At.Log.Terms, *Result)
                               : IntervalSet();
      Entry->second.push_back(Values.empty()        ? Truth::Open
                              : !Values.contains(0) ? Truth::True
                              : Values.isPoint()    ? Truth::False
                                                    : Truth::Open);
    }
  return Entry->second[Index];
}

/// Adds nothing to the residue for a condition that the state decides.
CandidateEvaluator::Truth CandidateEvaluator::reduceCondition(NodeId Id,
                                                              Residue &Into) {
  if (Id < Into.FirstOwnNode) {
    Truth Own = Into.HasActed ? Truth::Open : truthOf(Id, Into.Index);
    if (Own == Truth::Open)
      Into.Hash = mixed(Into.Hash, Id);
    return Own;
  }
  // Evaluating an atom adds nodes for a while, which may move the others.
  const Node Own = At.Open.body()[Id];
  NodeId Left = At.Open.body().child(Id, 0);
  NodeId Right = At.Open.body().child(Id, 1);
  if (Own.Kind == NodeKind::Binary) {
    Into.Hash = mixed(Into.Hash, Own.Op, Left, Right);
    return Truth::Open;
  }
  Truth Neutral = Own.Kind == NodeKind::And ? Truth::True : Truth::False;
  Truth First = reduceCondition(Left, Into);
  if (First != Truth::Open)
    return First == Neutral ? reduceCondition(Right, Into) : First;
  if (Truth Second = reduceCondition(Right, Into); Second != Neutral)
    Into.Hash = mixed(Into.Hash, Own.Kind, Second);
  return Truth::Open;
}

void CandidateEvaluator::reduceStatement(NodeId Id, Residue &Into) {
  NodeKind Kind = At.Open.body()[Id].Kind;
  if (Id < Into.FirstOwnNode || Kind == NodeKind::Break) {
    Into.Hash = mixed(Into.Hash, Id < Into.FirstOwnNode ? Id : NoId);
    Into.HasActed = true;
    return;
  }
  ArrayRef<NodeId> Listed = At.Open.body().children(Id);
  SmallVector<NodeId, 8> Children(Listed.begin(), Listed.end());
  if (Kind == NodeKind::Block) {
    for (NodeId Inner : Children)
      reduceStatement(Inner, Into);
    return;
  }
  // A loop's condition is tested again after its body.
  Into.HasActed |= Kind == NodeKind::While;
  Truth Guard = reduceCondition(Children[0], Into);
  for (size_t Branch = 1; Branch < Children.size(); ++Branch) {
    if (Guard == Truth::Open)
      Into.Hash = mixed(Into.Hash, Kind, Branch);
    if (Guard != (Branch == 1 ? Truth::False : Truth::True))
      reduceStatement(Children[Branch], Into);
  }
  if (Guard == Truth::Open)
    Into.Hash = mixed(Into.Hash, Kind);
}

Trial CandidateEvaluator::tryOut(const Candidate &Next) {
  Trial Tried;
  if (Next.Trial == NoId) {
    Tried.Signature = Tried.Outline = hashOfBytes(Next.Key);
    for (size_t Index = 0; Index < At.saved().size(); ++Index) {
      Touch &Whole = Known[mixed(0, Index)];
      Whole.Index = Index;
      Tried.Touches.emplace_back(Whole);
    }
    return Tried;
  }
  std::optional<Graph> Fragment;
  for (size_t Index = 0; Index < At.saved().size(); ++Index) {
    Residue Left{Index, Next.FirstNode};
    reduceStatement(Next.Trial, Left);
    if (Left.Hash == 0)
      continue;
    auto [Entry, IsNew] = Known.try_emplace(mixed(Left.Hash, Index));
    Touch &Touched = Entry->second;
    if (IsNew) {
      if (!Fragment)
        Fragment = At.fragment(Next.Trial);
      Touched = run(Next, *Fragment, Index);
    }
    if (Touched.HasError)
      return {{}, 1, 1, true};
    if (Touched.Paths.empty())
      continue;
    Tried.Signature = mixed(Tried.Signature, Index, Touched.Changes);
    Tried.Outline = mixed(Tried.Outline, Index, Touched.Outline);
    Tried.Touches.emplace_back(Touched);
  }
  // What is skipped shows only in the rest of the function.
  Tried.Signature = mixed(Tried.Signature, Next.Change.LastSkipped, 0);
  Tried.Outline = mixed(Tried.Outline, Next.Change.LastSkipped);
  return Tried;
}

static bool excludeEachOther(const TermTable &Terms, Formula Both,
                             const Formula &Other) {
  bool IsRefuted = false;
  Other.forEachSubject([&](const Fact &First, const IntervalSet &Values) {
    IsRefuted = IsRefuted || Both.assume(Terms, {First.Subject, 0}, Values,
                                         0) == Narrowing::Refuted;
  });
  return IsRefuted;
}

bool CandidateEvaluator::areEquivalent(const Trial &A, const Trial &B) const {
  // Each candidate's cases cover the state, so it is enough that no run has one
  // effect by the first and another by the second.
  for (auto [Own, Theirs] : zip(A.Touches, B.Touches))
    for (const Touch::Case &One : Own.get().Cases)
      for (const Touch::Case &Other : Theirs.get().Cases)
        if (&Own.get() != &Theirs.get() && One.Change != Other.Change &&
            !excludeEachOther(At.Log.Terms, One.Path, Other.Path))
          return false;
  return true;
}

} // namespace heapmend

#include "Triage/Hints/Matching.h"
#include "Triage/Hints/Matcher.h"

using namespace llvm;

namespace heapmend {

/// Past this, too much would have to be presumed of too distant a place.
static constexpr unsigned MaxMisfit = 16;

static bool areLostTogether(const Bug &A, const Bug &B) {
  return isLeak(A.Kind) && isLeak(B.Kind) && A.In == B.In &&
         A.Fault == B.Fault &&
         A.NeedsFailedAllocation == B.NeedsFailedAllocation;
}

/// To a run, and to most people, a lost stream is lost memory.
static bool areOfOneSort(BugKind A, BugKind B) {
  return isSameSort(A, B) || (isLeak(A) && isLeak(B));
}

/// Whether the variable of that name gets the result of a call, and never that
/// of \p Origin or a copy of another variable.
static bool hasOtherOrigin(const FunctionView &In, StringRef Name,
                           NodeId Origin) {
  const Function &Body = In.Body;
  bool HasCall = false;
  return !Body.any(Body.Body, [&](NodeId Id) {
    bool IsAssign = Body[Id].Kind == NodeKind::Assign;
    const Node &Set = Body[IsAssign ? Body.child(Id, 0) : Id];
    if (Set.Kind != (IsAssign ? NodeKind::Variable : NodeKind::Declare) ||
        Body[Id].ChildCount == 0 ||
        In.Links.Contents->string(Body.Variables[Set.Ref].Name) != Name)
      return false;
    NodeId Value = Body.uncast(Body.children(Id).back());
    HasCall |= Body[Value].Kind == NodeKind::Call;
    return Value == Origin || (Body[Value].Kind != NodeKind::Call &&
                               Body[Value].Kind != NodeKind::Constant);
  }) && HasCall;
}

bool HintMatcher::mayBe(const Bug &Found) const {
  return areOfOneSort(Sought, Found.Kind) &&
         !(isLeak(Found.Kind) && !Given.Pointer.empty() && !Found.IsIndirect &&
           hasOtherOrigin(FunctionView::of(Linked, Found.In), Given.Pointer,
                          Found.Origin));
}

bool HintMatcher::seeks(BugKind Sort) {
  Sought = Sort;
  return any_of(Given.Kinds,
                [&](BugKind One) { return areOfOneSort(One, Sort); });
}

bool HintMatcher::isAt(const PlacedFrame &Frame, ProcedureId In,
                       NodeId Node) const {
  return Node != NoId && areOneFunction(Linked, Frame.In, In) &&
         Frame.isAt(Linked, *Linked.definition(In), Node);
}

HintMatcher::Misfit HintMatcher::depthIn(const PlacedStack &Stack,
                                         ProcedureId In, NodeId Node) const {
  for (unsigned Depth = 0; Depth < Stack.size(); ++Depth)
    if (isAt(Stack[Depth], In, Node))
      return Depth;
  return std::nullopt;
}

unsigned HintMatcher::linesBetween(ProcedureId In, uint32_t A,
                                   uint32_t B) const {
  return Texts.original(Linked.fileOf(In).Path)
      .slice(std::min(A, B), std::max(A, B))
      .count('\n');
}

/// The first line of a fix may be a declaration, far from the bug, or lie in a
/// callee on the bug's way.
HintMatcher::Misfit HintMatcher::isInPointedFunction(const Bug &Found) const {
  constexpr unsigned MisfitOfOtherLine = 5;
  if (Given.ShownBy != Hint::Source::Person)
    return std::nullopt;
  ProcedureId Pointed = Placed.Fault.front().In;
  for (const Trail *Start : {Found.OriginTrail.get(), Found.FaultTrail.get()})
    for (const Trail *At = Start; At; At = At->Inner.get())
      if (Linked.isProjectCode(At->In) &&
          areOneFunction(Linked, Pointed, At->In))
        return At == Start ? MisfitOfOtherLine : 2 * MisfitOfOtherLine;
  return std::nullopt;
}

bool HintMatcher::takeShown(Measure Fit) {
  size_t Before = Taken.size();
  for (const Candidate *One : Pool.shown())
    if (mayBe(One->Found) && Fit(One->Found))
      Taken.push_back(One);
  return Taken.size() != Before;
}

void HintMatcher::consider(const Candidates &More, Measure Fit) {
  for (const Candidate *One : More)
    if (mayBe(One->Found))
      if (Misfit Own = Fit(One->Found))
        Considered.emplace_back(One, *Own + One->Doubt);
}

unsigned HintMatcher::leastMisfit() const {
  unsigned Least = UINT_MAX;
  for (unsigned One : make_second_range(Considered))
    Least = std::min(Least, One);
  return Least;
}

bool HintMatcher::takeBest() {
  consider(Pool.shown(),
           [&](const Bug &Found) { return isInPointedFunction(Found); });
  auto Best =
      std::min_element(Considered.begin(), Considered.end(), less_second());
  if (Best == Considered.end() || Best->second > MaxMisfit) {
    Considered.clear();
    return false;
  }
  const Candidate &Chosen = *Best->first;
  for (const Candidate *One : make_first_range(Considered))
    if (One == &Chosen || (haveOneCause(One->Found, Chosen.Found) &&
                           One->PresumptionKey == Chosen.PresumptionKey &&
                           Chosen.Found.rules().includes(One->Found.rules())))
      Taken.push_back(One);
  Considered.clear();
  return true;
}

Candidates HintMatcher::run() {
  if (seeks(BugKind::MemoryLeak)) {
    if (!Placed.Allocation.empty())
      matchAllocation();
    else if (Placed.Fault.empty())
      matchLibraryAllocation();
    if (!Placed.Fault.empty() && Taken.empty())
      matchLoss();
  }
  if (seeks(BugKind::UseAfterFree))
    matchStale();
  if (seeks(BugKind::NullDereference) && !Placed.Fault.empty())
    matchNull();
  // With no kind, a bug that is shown is likelier than all that is presumed.
  if (any_of(Taken, [](const Candidate *One) { return One->Doubt == 0; }))
    erase_if(Taken, [](const Candidate *One) { return One->Doubt != 0; });
  // An exit that loses one thing is mended whole, and a block is one bug
  // wherever it is lost.
  for (auto AreRelated : {areLostTogether, haveOneCause})
    for (const Candidate *Own : Candidates(Taken))
      for (const Candidate *One : Pool.shownIn(Own->Found.In))
        if (AreRelated(One->Found, Own->Found) && !is_contained(Taken, One))
          Taken.push_back(One);
  return std::move(Taken);
}

VouchedBugs matchHints(Analysis &Analysed, const Sources &Texts,
                       ArrayRef<ProcedureId> Shown, ArrayRef<Hint> Hints,
                       ArrayRef<PlacedHint> Placed) {
  CandidatePool Pool(Analysed, Shown);
  std::vector<Candidates> ByHint;
  for (auto [Given, Frames] : zip(Hints, Placed))
    ByHint.push_back(
        HintMatcher(Analysed, Texts, Shown, Pool, Given, Frames).run());
  return adopt(Analysed, ByHint);
}

} // namespace heapmend

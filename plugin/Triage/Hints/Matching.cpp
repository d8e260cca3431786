#include "Triage/Hints/Matching.h"
#include "Triage/Hints/Matcher.h"

using namespace llvm;

namespace heapmend {

/// Past this, too much would have to be presumed of too distant a place.
static constexpr unsigned MaxMisfit = 16;

static bool areLostTogether(const Bug &A, const Bug &B) {
  return isLeak(A.Kind) && isLeak(B.Kind) && A.In == B.In &&
         A.Fault == B.Fault && A.NeedsFailedAllocation == B.NeedsFailedAllocation;
}

bool HintMatcher::mayBe(BugKind Kind) const {
  // To a run, and to most people, a lost stream is lost memory.
  return any_of(Given.Kinds, [&](BugKind One) {
    return isSameSort(One, Kind) || (isLeak(One) && isLeak(Kind));
  });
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
      if (Linked.isProjectCode(At->In) && areOneFunction(Linked, Pointed, At->In))
        return At == Start ? MisfitOfOtherLine : 2 * MisfitOfOtherLine;
  return std::nullopt;
}

bool HintMatcher::takeShown(Measure Fit) {
  size_t Before = Taken.size();
  for (const Candidate *One : Pool.shown())
    if (mayBe(One->Found.Kind) && Fit(One->Found))
      Taken.push_back(One);
  return Taken.size() != Before;
}

void HintMatcher::consider(const Candidates &More, Measure Fit) {
  for (const Candidate *One : More)
    if (mayBe(One->Found.Kind))
      if (Misfit Own = Fit(One->Found))
        Considered.emplace_back(One, *Own + One->Doubt);
}

unsigned HintMatcher::leastMisfit() const {
  unsigned Least = UINT_MAX;
  for (unsigned One : make_second_range(Considered))
    Least = std::min(Least, One);
  return Least;
}

bool HintMatcher::takeBest(bool (*IsOfSort)(BugKind)) {
  consider(Pool.shown(), [&](const Bug &Found) {
 return IsOfSort(Found.Kind) ? isInPointedFunction(Found) : std::nullopt; });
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
  if (any_of(Given.Kinds, isLeak) && !Placed.Allocation.empty())
    matchAllocation();
  else if (any_of(Given.Kinds, isLeak) && Placed.Fault.empty())
    matchLibraryAllocation();
  if (any_of(Given.Kinds, isLeak) && !Placed.Fault.empty() && Taken.empty())
    matchLoss();
  if (any_of(Given.Kinds, isStale))
    matchStale();
  if (mayBe(BugKind::NullDereference) && !Placed.Fault.empty())
    matchNull();
  // With no kind, a bug that is shown is likelier than all that is presumed.
  if (any_of(Taken, [](const Candidate *One) { return One->Doubt == 0; }))
    erase_if(Taken, [](const Candidate *One) { return One->Doubt != 0; });
  // An exit that loses one thing is mended whole, and a block is one bug
  // wherever it is lost.
  for (auto AreRelated : {areLostTogether, haveOneCause})
    takeShown([&, Known = Taken](const Bug &Found) -> Misfit {
      if (any_of(Known, [&](const Candidate *Own) {
            return AreRelated(Found, Own->Found);
          }))
        return 0;
      return std::nullopt;
    });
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

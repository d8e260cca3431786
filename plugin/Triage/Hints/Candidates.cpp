#include "Triage/Hints/Candidates.h"
#include <set>

using namespace llvm;

namespace heapmend {
namespace {

/// A hint answers a doubt about the path better than one about who has the
/// block, since it does not tell at which exit that is lost. And a join leaves
/// a finding beside nearly any line.
unsigned doubtOf(RuleSet Rules) {
  constexpr unsigned DoubtOfOwner = 5;
  constexpr unsigned DoubtOfJoin = 7;
  unsigned Doubt = 0;
  for (FindingRule One : Rules.members())
    Doubt +=
        One == FindingRule::JoinedPaths ? DoubtOfJoin
        : One >= FindingRule::UnseenCode && One <= FindingRule::OwnershipTest
            ? DoubtOfOwner
            : 1;
  return Doubt;
}

bool isAnalysed(const Analysis &Analysed, ProcedureId Id) {
  return Analysed.program().definition(Id)->Body != NoId &&
         Analysed[Id].Crash.empty();
}

bool areAtOneSite(const Bug &A, const Bug &B) {
  return A.site() == B.site() && A.Aim.Field == B.Aim.Field &&
         A.Aim.Holder == B.Aim.Holder;
}

/// What the hints ask of one function. It names no node, so it holds for the
/// patched function too.
class Inquiry {
public:
  void add(const Candidate &One) {
    Wanted.emplace_back(One.Found.Kind, One.Found.rules(), One.PresumptionKey);
  }
  std::vector<Bug> operator()(const Analysis &Analysed, ProcedureId Id) const;

private:
  bool wants(const Bug &Found, uint64_t Key) const {
    return any_of(Wanted, [&](const auto &One) {
      auto [Kind, Rules, Presumed] = One;
      return Presumed == Key && isSameSort(Kind, Found.Kind) &&
             Rules.includes(Found.rules());
    });
  }
  bool asks(uint64_t Key) const {
    return any_of(Wanted,
                  [&](const auto &One) { return std::get<2>(One) == Key; });
  }

  std::vector<std::tuple<BugKind, RuleSet, uint64_t>> Wanted;
};

std::vector<Bug> Inquiry::operator()(const Analysis &Analysed,
                                     ProcedureId Id) const {
  std::vector<Bug> More;
  auto Take = [&](std::vector<Bug> Findings, uint64_t Key) {
    for (Bug &Found : Findings) {
      auto IsSame = [&](const Bug &Old) { return areAtOneSite(Old, Found); };
      if (wants(Found, Key) && none_of(Analysed[Id].Bugs, IsSame) &&
          none_of(More, IsSame))
        More.push_back(std::move(Found));
    }
  };
  if (asks(0))
    Take(Analysed.heldBackIn(Id), 0);
  for (const Presumption &One : presumptionsOf(Analysed, Id))
    if (asks(One.Key))
      Take(Analysed.presumedIn(Id, One.Question), One.Key);
  return More;
}

} // namespace

CandidatePool::CandidatePool(const Analysis &Analysed,
                             ArrayRef<ProcedureId> Shown)
    : Analysed(Analysed) {
  for (ProcedureId Id : Shown)
    for (const Bug &Found : Analysed[Id].Bugs)
      if (Found.Assumed.empty())
        ShownByProcedure[Id].push_back(AllShown.emplace_back(add(Found, 0)));
}

const Candidate *CandidatePool::add(Bug Found, unsigned Doubt, uint64_t Key) {
  Doubt += doubtOf(Found.rules());
  return &All.emplace_back(Candidate{std::move(Found), Doubt, Key});
}

const Candidates &CandidatePool::heldBackIn(ProcedureId Id) {
  auto [Entry, IsNew] = HeldBack.try_emplace(Id);
  if (IsNew && isAnalysed(Analysed, Id))
    for (Bug &Found : Analysed.heldBackIn(Id))
      Entry->second.push_back(add(std::move(Found), 0));
  return Entry->second;
}

Candidates
CandidatePool::presumedIn(ProcedureId Id,
                          function_ref<bool(const Presumption &)> Wanted) {
  // A finding that needs no presumption comes first.
  constexpr unsigned DoubtOfPresuming = 2;
  auto [Entry, IsNew] = Trials.try_emplace(Id);
  if (IsNew && isAnalysed(Analysed, Id))
    for (Presumption &One : presumptionsOf(Analysed, Id))
      Entry->second.push_back({std::move(One), std::nullopt});
  Candidates Found;
  for (Trial &One : Entry->second) {
    if (!Wanted(One.Asked))
      continue;
    if (!One.Found) {
      One.Found.emplace();
      for (Bug &Made : Analysed.presumedIn(Id, One.Asked.Question))
        // A field that goes to a call that may release it is not forgotten.
        if (!Made.Aim.isInherited() ||
            !Made.rules().includes(FindingRule::MayTake))
          One.Found->push_back(add(std::move(Made),
                                   DoubtOfPresuming + One.Asked.Doubt,
                                   One.Asked.Key));
    }
    append_range(Found, *One.Found);
  }
  return Found;
}

VouchedBugs adopt(Analysis &Analysed, ArrayRef<Candidates> ByHint) {
  std::map<ProcedureId, Inquiry> Inquiries;
  for (const Candidates &Answer : ByHint)
    for (const Candidate *One : Answer)
      if (One->Doubt != 0)
        Inquiries[One->Found.In].add(*One);
  for (auto &[Id, Asked] : Inquiries)
    Analysed.extend(Id, std::move(Asked));
  VouchedBugs Vouched;
  for (size_t Index = 0; Index < ByHint.size(); ++Index)
    for (const Candidate *One : ByHint[Index])
      for (const Bug &Own : Analysed[One->Found.In].Bugs)
        if (areAtOneSite(Own, One->Found)) {
          Vouched[&Own].insert(Index);
          break;
        }
  return Vouched;
}

} // namespace heapmend

#include "Driver/Findings.h"
#include "Report/Narrator.h"
#include "SIL/Lowering.h"
#include "Support/Crashes.h"
#include "Support/Hash.h"
#include "Support/Paths.h"
#include "Tree/Verify.h"
#include "Triage/Triage.h"
#include "llvm/Support/raw_ostream.h"
#include <set>

using namespace llvm;

namespace heapmend {
namespace {

using Position = std::pair<StringRef, uint32_t>;
using RootCause = std::tuple<BugKind, Position, uint32_t>;

/// Equal for the copies of a bug in a shared header or inside one macro, and
/// for an error inside a callee that several callers bring about.
RootCause rootCause(const Program &Linked, const Bug &Found) {
  const Function &Body = *Linked.definition(Found.In);
  if (Found.OriginTrail && Body[Found.Origin].has(Node::Hidden) &&
      Body[Found.Fault].has(Node::Hidden) &&
      Body[Found.Origin].Range == Body[Found.Fault].Range)
    return {Found.Kind,
            {Linked.unitOf(Found.In).string(Body[Found.Fault].Macro), NoId},
            NoId};
  if (isLeak(Found.Kind) || !Found.OriginTrail)
    return {Found.Kind,
            {Linked.fileOf(Found.In).Path, faultOffset(Body, Found.focus())},
            Found.Aim.isInherited() ? uint32_t(Found.Aim.Field)
            : Found.OriginTrail     ? Found.OriginTrail->Offset
                                    : Body[Found.Fault].Range.End};
  const Trail *Origin = Found.OriginTrail.get();
  for (const Trail *Fault = Found.FaultTrail.get();
       Origin->Offset == Fault->Offset && Origin->Inner && Fault->Inner &&
       Linked.isProjectCode(Origin->Inner->In);
       Fault = Fault->Inner.get())
    Origin = Origin->Inner.get();
  return {Found.Kind, {Linked.fileOf(Origin->In).Path, Origin->Offset}, NoId};
}

std::optional<Gap> gapIn(const Analysis &Analysed, ProcedureId Id) {
  auto Made = [](Gap::Form Kind, bool IsMissing, const Twine &Reason) {
    Gap New;
    New.Kind = Kind;
    New.Matters = IsMissing ? Gap::Weight::Missing : Gap::Weight::Harmless;
    New.Reason = Reason.str();
    return New;
  };
  uint8_t Taken = Analysed[Id].Approximations;
  if (Analysed.program().definition(Id)->Body == NoId)
    return Made(Gap::Form::Skipped, true,
                "it has more than " + Twine(MaxNodes) +
                    " nodes, or nests deeper than " + Twine(MaxNesting));
  if (!Analysed[Id].Crash.empty())
    return Made(Gap::Form::Skipped, true, describeCrash(Analysed[Id].Crash));
  if (Taken & OutOfWork)
    return Made(Gap::Form::Truncated, true,
                "the limit on work was reached before its end");
  if (Taken & UndecidedPath)
    return Made(Gap::Form::Truncated, false,
                "the solver gave up on the arithmetic of a path that may lead "
                "to a bug");
  if (Taken & UnfollowedBlocks)
    return Made(Gap::Form::Truncated, false,
                "it has too many blocks to follow each alone");
  if (Taken & JoinedHeaps)
    return Made(Gap::Form::Truncated, false,
                "it has too many different heaps to check them all");
  if (Taken & JoinedPaths)
    return Made(Gap::Form::Approximated, false,
                "paths with like heaps were joined");
  if (Taken & LongLoop)
    return Made(Gap::Form::Approximated, false,
                "what a loop writes was forgotten after its first passes");
  return std::nullopt;
}

/// One for each function, however many units hold it: the gravest.
void addGaps(const Analysis &Analysed, const Sources &Texts,
             ArrayRef<ProcedureId> Shown, Report &Results) {
  const Program &Linked = Analysed.program();
  std::map<std::pair<StringRef, StringRef>, size_t> Added;
  for (ProcedureId Id : Shown) {
    std::optional<Gap> Own = gapIn(Analysed, Id);
    if (!Own)
      continue;
    Own->Path = Linked.fileOf(Id).Path;
    Own->File = relativePath(Own->Path, Results.Root);
    Own->Function = Linked[Id].Name;
    if (Own->Kind != Gap::Form::Approximated) {
      StringRef Text = Texts.original(Own->Path);
      ByteRange Range = Linked.definition(Id)->Range;
      Own->Line = lineColumnAt(Text, Range.Begin).Line;
      Own->Digest = hashOfBytes(flattened(Text, Range));
    }
    auto [Entry, IsNew] = Added.try_emplace(
        {Linked.fileOf(Id).Path, Linked[Id].Name}, Results.Gaps.size());
    if (IsNew)
      Results.Gaps.push_back(std::move(*Own));
    else if (Own->isMissing() || (Own->Kind > Results.Gaps[Entry->second].Kind))
      Results.Gaps[Entry->second] = std::move(*Own);
  }
}

ReportedBug told(const Analysis &Analysed, const Sources &Texts,
                 const Bug &Found, RuleSet Disabled, const Report &Results) {
  const Program &Linked = Analysed.program();
  ReportedBug Told =
      narrate(Linked, Analysed.ownership(), Texts, Results.Root, Found);
  Told.IdFromRoot = Told.Id;
  if (Results.Top != Results.Root)
    Told.Id =
        narrate(Linked, Analysed.ownership(), Texts, Results.Top, Found).Id;
  Told.ProjectFile = relativePath(Told.Where.Path, Results.Top);
  const Function &Body = *Linked.definition(Found.In);
  Told.EndOffset =
      std::max(Body[Found.focus()].Range.End, Told.Where.Offset + 1);
  StringRef Text = Texts.original(Told.Where.Path);
  for (AppliedRule One : triage(Analysed, Found, Disabled)) {
    uint32_t Offset =
        One.Site == NoId ? Told.Where.Offset : faultOffset(Body, One.Site);
    if (!Told.holdingRules().includes(One.Rule))
      Told.HeldBack.push_back(
          {One.Rule,
           {Told.Where.File, Told.Where.Path, Offset,
            lineColumnAt(Text, Offset), lineAt(Text, Offset).str()}});
  }
  return Told;
}

void vouchFor(ReportedBug &Told, const Bug &Found, std::set<size_t> Hints) {
  Told.Hints = std::move(Hints);
  Told.Lifted = Told.holdingRules();
  Told.HeldBack.clear();
  Told.IsPresumed = Found.Aim.IsPresumed;
}

/// Two branches of an #if can hold the same words, and so give one id.
class IdRegister {
public:
  void makeUnique(ReportedBug &Told, const RootCause &Root) {
    while (Owners.try_emplace(Told.Id, Root).first->second != Root) {
      Told.Id += "x";
      Told.IdFromRoot += "x";
    }
  }

private:
  std::map<std::string, RootCause> Owners;
};

struct Contender {
  const Bug *Found;
  RootCause Root;
  bool IsPlain;                    ///< It is shown with no rule disabled.
  std::optional<ReportedBug> Told; ///< Empty if another stands for its cause.
};

void keepLeastHeldOfEachCause(std::vector<Contender> &All) {
  std::map<RootCause, Contender *> Best;
  for (Contender &One : All) {
    auto [Entry, IsNew] = Best.try_emplace(One.Root, &One);
    if (IsNew)
      continue;
    Contender *Other = &One;
    if (One.Told->HeldBack.size() < Entry->second->Told->HeldBack.size())
      std::swap(Other, Entry->second);
    Other->Told.reset();
  }
}

} // namespace

std::vector<ProcedureId> proceduresToShow(const Program &Linked,
                                          const Configuration &Settings) {
  std::vector<ProcedureId> Shown;
  for (ProcedureId Id = 0; Id < Linked.procedures().size(); ++Id)
    if (Linked.isProjectCode(Id) && !Settings.excludes(Linked.fileOf(Id).Path))
      Shown.push_back(Id);
  auto PositionOf = [&](ProcedureId Id) {
    return Position(Linked.fileOf(Id).Path, Linked.definition(Id)->Range.Begin);
  };
  llvm::stable_sort(Shown, [&](ProcedureId A, ProcedureId B) {
    return PositionOf(A) < PositionOf(B);
  });
  return Shown;
}

std::vector<Bug> collectFindings(const Analysis &Analysed, const Sources &Texts,
                                 ArrayRef<ProcedureId> Shown,
                                 const Options &Given, Report &Results,
                                 const VouchedBugs &Vouched) {
  const Program &Linked = Analysed.program();
  addGaps(Analysed, Texts, Shown, Results);
  std::set<std::pair<StringRef, StringRef>> Counted;
  // Nearly every function has some, and they would bury all the others.
  bool OmitsUntested =
      Given.Only.Functions.empty() && Given.Only.Ids.empty() &&
      !Given.DisabledRules.includes(FindingRule::UntestedPointer);
  std::vector<Contender> All;
  std::map<RootCause, std::set<size_t>> HintsByCause;
  for (ProcedureId Id : Shown) {
    Counted.emplace(Linked.fileOf(Id).Path, Linked[Id].Name);
    for (const Bug &Found : Analysed[Id].Bugs) {
      auto Own = Vouched.find(&Found);
      bool IsPlain =
          triage(Analysed, Found, {}).empty() && !Found.Aim.IsPresumed;
      bool IsAskedFor = Given.needsHeldBack() && !Found.Aim.IsPresumed &&
                        !(OmitsUntested &&
                          Found.rules().includes(FindingRule::UntestedPointer));
      if (IsPlain || IsAskedFor || Own != Vouched.end())
        All.push_back({&Found, rootCause(Linked, Found), IsPlain, {}});
      if (Own != Vouched.end())
        HintsByCause[All.back().Root].insert(Own->second.begin(),
                                             Own->second.end());
    }
  }
  Results.Functions = Counted.size();
  Results.ListsHeldBack = Given.ListsHeldBack;

  // Plain bugs take their causes and ids first, so that no flag changes them.
  std::set<RootCause> Explained;
  IdRegister Ids;
  for (bool Plain : {true, false})
    for (Contender &One : All) {
      if (One.IsPlain != Plain || Explained.count(One.Root))
        continue;
      if (Plain)
        Explained.insert(One.Root);
      One.Told =
          told(Analysed, Texts, *One.Found, Given.DisabledRules, Results);
      Ids.makeUnique(*One.Told, One.Root);
      if (auto Own = HintsByCause.find(One.Root);
          Own != HintsByCause.end() && (Plain || Vouched.count(One.Found)))
        vouchFor(*One.Told, *One.Found, Own->second);
    }
  erase_if(All, [](const Contender &One) { return !One.Told; });
  keepLeastHeldOfEachCause(All);

  std::vector<Bug> Bugs;
  for (bool Held : {false, true})
    for (Contender &One : All)
      if (One.Told && One.Told->isHeldBack() == Held &&
          (!Held || Given.ListsHeldBack)) {
        Bugs.push_back(*One.Found);
        Results.Bugs.push_back(*One.Told);
      }
  return Bugs;
}

void dumpProcedures(raw_ostream &Out, const Analysis &Analysed,
                    const Options &Given, ArrayRef<ProcedureId> Shown) {
  const Program &Linked = Analysed.program();
  for (ProcedureId Id : Shown) {
    if (!Given.Only.Functions.empty() &&
        !is_contained(Given.Only.Functions, Linked[Id].Name))
      continue;
    const Function &Body = *Linked.definition(Id);
    if (Given.DumpSil && Body.Body != NoId)
      printGraph(
          Out, Linked, Id,
          lowerFunction(Linked, Analysed.facts(), Linked.linksOf(Id), Body));
    if (Given.DumpSummary && Analysed[Id].Footprint)
      Out << "summary " << Linked[Id].Name << "\n"
          << describe(Linked, Id, *Analysed[Id].Footprint);
  }
}

} // namespace heapmend

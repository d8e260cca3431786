#include "Driver/Findings.h"
#include "Report/Narrator.h"
#include "SIL/Lowering.h"
#include "Support/Paths.h"
#include "Tree/Verify.h"
#include "llvm/Support/raw_ostream.h"
#include <set>

using namespace llvm;

namespace heapmend {
namespace {

using Position = std::pair<StringRef, uint32_t>;

/// Equal for the copies of a bug in a shared header or inside one macro, and
/// for an error inside a callee that several callers bring about.
std::tuple<BugKind, Position, uint32_t> rootCause(const Program &Linked,
                                                  const Bug &Found) {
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
                                    : NoId};
  const Trail *Origin = Found.OriginTrail.get();
  for (const Trail *Fault = Found.FaultTrail.get();
       Origin->Offset == Fault->Offset && Origin->Inner && Fault->Inner &&
       Linked.isProjectCode(Origin->Inner->In);
       Fault = Fault->Inner.get())
    Origin = Origin->Inner.get();
  return {Found.Kind, {Linked.fileOf(Origin->In).Path, Origin->Offset}, NoId};
}

void addGap(const Analysis &Analysed, ProcedureId Id, StringRef Root,
            Report &Results) {
  const Program &Linked = Analysed.program();
  auto Add = [&](Gap::Form Kind, const Twine &Reason) {
    Results.Gaps.push_back({Kind, relativePath(Linked.fileOf(Id).Path, Root),
                            Linked[Id].Name, Reason.str()});
  };
  uint8_t Taken = Analysed[Id].Approximations;
  if (Linked.definition(Id)->Body == NoId)
    Add(Gap::Form::Skipped, "it has more than " + Twine(MaxNodes) +
                                " nodes, or nests deeper than " +
                                Twine(MaxNesting));
  else if (Taken & OutOfWork)
    Add(Gap::Form::Truncated, "the limit on work was reached before its end");
  else if (Taken & JoinedHeaps)
    Add(Gap::Form::Truncated,
        "it has too many different heaps to check them all");
  else if (Taken & JoinedPaths)
    Add(Gap::Form::Approximated, "paths with like heaps were joined");
  else if (Taken & LongLoop)
    Add(Gap::Form::Approximated,
        "what a loop writes was forgotten after its first passes");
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
                                 const Options &Given,
                                 ArrayRef<ProcedureId> Shown, Report &Results) {
  const Program &Linked = Analysed.program();
  std::set<std::tuple<BugKind, Position, uint32_t>> Causes;
  std::set<std::pair<StringRef, StringRef>> Counted;
  std::set<std::pair<StringRef, StringRef>> WithGap;
  std::set<std::string> Ids;
  std::vector<Bug> Bugs;
  for (ProcedureId Id : Shown) {
    std::pair<StringRef, StringRef> Name(Linked.fileOf(Id).Path,
                                         Linked[Id].Name);
    Counted.insert(Name);
    if (size_t Before = Results.Gaps.size(); !WithGap.count(Name)) {
      addGap(Analysed, Id, Given.Root, Results);
      if (Results.Gaps.size() != Before)
        WithGap.insert(Name);
    }
    for (const Bug &Found : Analysed[Id].Bugs) {
      if (!Analysed.canHappen(Found) ||
          !Causes.insert(rootCause(Linked, Found)).second)
        continue;
      Bugs.push_back(Found);
      ReportedBug Told =
          narrate(Linked, Analysed.ownership(), Texts, Given.Root, Found);
      // Two branches of an #if can hold the same words.
      while (!Ids.insert(Told.Id).second)
        Told.Id += "x";
      Results.Bugs.push_back(std::move(Told));
    }
  }
  Results.Functions = Counted.size();
  return Bugs;
}

void dumpProcedures(raw_ostream &Out, const Analysis &Analysed,
                    const Options &Given, ArrayRef<ProcedureId> Shown) {
  const Program &Linked = Analysed.program();
  for (ProcedureId Id : Shown) {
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

#include "Pulse/Analysis.h"
#include "SIL/Lowering.h"
#include "SIL/Retention.h"
#include "Tree/Parallel.h"
#include <set>

using namespace llvm;

namespace heapmend {
namespace {

/// How many callers deep a callback is followed.
constexpr unsigned MaxSpecialisationDepth = 4;

} // namespace

const Summary *Analysis::View::find(ProcedureId Callee,
                                    const Specialisation &Known) {
  if (Callee == Self)
    return Known.empty() ? Own : nullptr;
  if (Known.empty()) {
    auto [Entry, IsNew] = Seen.try_emplace(Callee);
    uint32_t Rank = Whole.Calls.rank(Callee);
    if (IsNew && Rank != NoId &&
        (Rank < Whole.Calls.rank(Self) || is_contained(Admitted, Callee))) {
      Uses.insert(Callee);
      Entry->second = Whole.awaited(Callee);
    }
    return Entry->second.get();
  }
  auto [Entry, IsNew] = SeenSpecial.try_emplace({Callee, Known});
  if (IsNew && Depth < MaxSpecialisationDepth) {
    ProcedureResult Special = Whole.specialised(Callee, Known, Depth + 1);
    Uses.insert(Special.Uses.begin(), Special.Uses.end());
    Entry->second = std::move(Special.Footprint);
  }
  return Entry->second.get();
}

void Analysis::View::admitAddedCallees() {
  const Function &Body = *Whole.Linked.definition(Self);
  const CallGraph &Calls = Whole.Calls;
  for (NodeId Id = 0; Id < Body.Nodes.size(); ++Id) {
    if (Body[Id].Kind != NodeKind::Call || Body.directCallee(Id) == NoId)
      continue;
    ProcedureId Callee =
        Whole.Linked.linksOf(Self).Callees[Body.directCallee(Id)];
    if (Calls.rank(Callee) != NoId && Calls.rank(Callee) > Calls.rank(Self) &&
        !is_contained(Calls.callers(Callee), Self))
      admit(Callee);
  }
}

bool Analysis::View::mayRetain(ProcedureId Callee, unsigned Parameter) {
  auto [Entry, IsNew] = Retains.try_emplace({Callee, Parameter});
  if (IsNew)
    Entry->second =
        heapmend::mayRetain(Whole.Linked, Whole.Facts, Callee, Parameter);
  return Entry->second;
}

Analysis::Analysis(const Program &Linked, bool AllocationCanFail)
    : Linked(Linked), Facts(Linked), Calls(Linked, Facts),
      AllocationCanFail(AllocationCanFail), Results(Linked.procedures().size()),
      IsDone(Linked.procedures().size()) {}

RunOptions Analysis::optionsFor(ProcedureId Id) const {
  RunOptions Options;
  Options.AllocationCanFail = AllocationCanFail;
  Options.Unit = Linked[Id].Unit;
  Options.IsMain = Linked[Id].Name == "main";
  return Options;
}

std::shared_ptr<const Summary> Analysis::awaited(ProcedureId Id) const {
  std::unique_lock<std::mutex> Guard(Lock);
  SomeDone.wait(Guard, [&] { return IsDone[Id]; });
  return Results[Id].Footprint;
}

ProcedureResult Analysis::specialised(ProcedureId Id,
                                      const Specialisation &Known,
                                      unsigned Depth) const {
  std::tuple Key(Id, Depth, Known);
  {
    std::lock_guard<std::mutex> Guard(Lock);
    if (auto Found = Specialisations.find(Key); Found != Specialisations.end())
      return Found->second;
  }
  // Two threads may both get here; they compute the same.
  ProcedureResult Special = analyse(Id, Known, Depth);
  std::lock_guard<std::mutex> Guard(Lock);
  return Specialisations.emplace(std::move(Key), std::move(Special))
      .first->second;
}

ProcedureResult Analysis::analyse(ProcedureId Id, const Specialisation &Known,
                                  unsigned Depth) const {
  ProcedureResult Result;
  const Function *Body = Linked.definition(Id);
  if (!Body || Body->Body == NoId)
    return Result;
  Graph Code = lowerFunction(Linked, Facts, Linked.linksOf(Id), *Body);
  View Callees(*this, Id);
  Callees.Depth = Depth;
  for (const auto &[Input, Target] : Known.Callbacks)
    Callees.admit(Target);

  Callees.admitAddedCallees();

  // A function that calls itself gets a second round, on its first summary.
  bool CallsItself = any_of(
      Code.Calls, [&](const CallSite &Site) { return Site.Direct == Id; });
  for (unsigned Round = CallsItself ? 0 : 1; Round < 2; ++Round) {
    Journal Log;
    RunOptions Options = optionsFor(Id);
    // A callback works on its caller's statics.
    if (!Known.Callbacks.empty())
      Options.Unit = NoId;
    Executor Runner(Linked, Facts, Log, Callees, Code, Body->Nodes.size(),
                    Options);
    Run Ran = Runner.runFromEntry(Known);
    if (Round == 1 && Known.empty() && Linked.isProjectCode(Id))
      Result.Bugs = confirmBugs(Id, *Body, Log, Ran.Findings);
    // What only this caller's arguments cause is for this caller to report.
    for (Finding &Found : Ran.Findings)
      if ((!Known.empty() || !Linked.isProjectCode(Id)) &&
          !isLeak(Found.Kind) && Found.isManifest())
        Found.IsLatent =
            Known.empty() ||
            none_of(Results[Id].Bugs, [&](const Bug &Reported) {
              return Reported.Origin == Log.cause(Found.Origin).Node;
            });
    if (Ran.Approximations & OutOfWork) {
      Result.Footprint = nullptr;
    } else {
      Result.Footprint = std::make_shared<Summary>(
          summarise(Id, *Body, Log, Runner.heap(), Ran));
    }
    Callees.Own = Result.Footprint.get();
    Result.Approximations = Ran.Approximations;
    Result.Pairings = std::move(Ran.Pairings);
  }
  Result.Uses.assign(Callees.Uses.begin(), Callees.Uses.end());
  llvm::sort(Result.Uses);
  return Result;
}

size_t Analysis::countProjectCode() const {
  return count_if(Calls.order(),
                  [&](ProcedureId Id) { return Linked.isProjectCode(Id); });
}

void Analysis::run(unsigned Threads, Tick Finished) {
  ArrayRef<ProcedureId> Order = Calls.order();
  runInParallel(Threads, Order.size(), [&](size_t Rank) {
    ProcedureResult Result = analyse(Order[Rank], {}, 0);
    std::lock_guard<std::mutex> Guard(Lock);
    Results[Order[Rank]] = std::move(Result);
    IsDone[Order[Rank]] = true;
    SomeDone.notify_all();
    if (Linked.isProjectCode(Order[Rank]))
      Finished();
  });
}

void Analysis::forgetSpecialisationsOf(ProcedureId Changed) {
  for (auto Entry = Specialisations.begin(); Entry != Specialisations.end();)
    if (std::get<0>(Entry->first) == Changed ||
        is_contained(Entry->second.Uses, Changed))
      Entry = Specialisations.erase(Entry);
    else
      ++Entry;
}

void Analysis::update(ArrayRef<ProcedureId> Edited, Replaced &Old) {
  std::set<uint32_t> Pending;
  for (ProcedureId Id : Edited)
    Pending.insert(Calls.rank(Id));
  while (!Pending.empty()) {
    ProcedureId Id = Calls.order()[*Pending.begin()];
    Pending.erase(Pending.begin());
    ProcedureResult New = analyse(Id, {}, 0);
    auto Words = [&](const ProcedureResult &Of) {
      return Of.Footprint ? describe(Linked, Id, *Of.Footprint) : "?";
    };
    bool Changed = Words(New) != Words(Results[Id]);
    // An edit may matter to a specialisation and not to the general summary.
    if (is_contained(Edited, Id))
      Changed |= any_of(Specialisations, [&](const auto &Entry) {
        return std::get<0>(Entry.first) == Id;
      });
    Old.try_emplace(Id, std::exchange(Results[Id], std::move(New)));
    if (!Changed)
      continue;
    forgetSpecialisationsOf(Id);
    for (ProcedureId User : Calls.order().drop_front(Calls.rank(Id) + 1))
      if (std::binary_search(Results[User].Uses.begin(),
                             Results[User].Uses.end(), Id))
        Pending.insert(Calls.rank(User));
  }
}

void Analysis::restore(Replaced &&Old) {
  for (auto &[Id, Result] : Old) {
    Results[Id] = std::move(Result);
    forgetSpecialisationsOf(Id);
  }
}

} // namespace heapmend

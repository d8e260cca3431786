#include "Pulse/Analysis.h"
#include "SIL/Lowering.h"
#include "SIL/Retention.h"
#include "Support/Cache.h"
#include "Support/Hash.h"
#include "Support/Parallel.h"
#include <set>

using namespace llvm;

namespace heapmend {

Analysis::Analysis(const Program &Linked, bool AllocationCanFail)
    : Linked(Linked), Shape(std::make_shared<Structure>(Linked)),
      AllocationCanFail(AllocationCanFail), Results(Linked.procedures().size()),
      IsDone(Linked.procedures().size()) {}

Analysis::Analysis(const Analysis &Finished, const Program &Linked,
                   Reading *Log)
    : Linked(Linked), Shape(Finished.Shape),
      AllocationCanFail(Finished.AllocationCanFail), Log(Log),
      Results(Finished.Results), IsDone(Finished.IsDone),
      Specialisations(Finished.Specialisations) {}

void Analysis::reuse(Cache &Kept, const Fingerprints &Names) {
  this->Kept = &Kept;
  this->Names = &Names;
}

bool Analysis::releases(ProcedureId Id) const {
  const Summary *Footprint = Results[Id].Footprint.get();
  bool Releases =
      Footprint && any_of(Footprint->Effects, [](const Effect &One) {
        return any_of(One.At.Objects, [](const Object &Known) {
          return Known.has(Object::Released);
        });
      });
  note(Releases ? &Reading::Results : &Reading::Roles, Id);
  return Releases;
}

ArrayRef<ProcedureId> Analysis::callers(ProcedureId Id) const {
  note(&Reading::Users, Id);
  for (ProcedureId Caller : callGraph().callers(Id))
    noteRead(Caller);
  return callGraph().callers(Id);
}

RunOptions Analysis::optionsFor(ProcedureId Id) const {
  RunOptions Options;
  Options.AllocationCanFail = AllocationCanFail;
  Options.Unit = Linked[Id].Unit;
  Options.IsMain = Linked[Id].Name == "main";
  return Options;
}

const ProcedureResult &Analysis::awaited(ProcedureId Id) const {
  std::unique_lock<std::mutex> Guard(Lock);
  SomeDone.wait(Guard, [&] { return IsDone[Id]; });
  return Results[Id];
}

void Analysis::finish(ProcedureId Id) {
  std::lock_guard<std::mutex> Guard(Lock);
  IsDone[Id] = true;
  SomeDone.notify_all();
}

bool Analysis::mayRetain(ProcedureId Callee, unsigned Parameter) const {
  auto Follow = [&] {
    return heapmend::mayRetain(Linked, facts(), Callee, Parameter,
                               [&](ProcedureId Read) { noteRead(Read); });
  };
  if (!Retains)
    return Follow();
  std::unique_lock<std::mutex> Guard(Lock);
  if (auto Known = Retains->find({Callee, Parameter}); Known != Retains->end())
    return Known->second;
  Guard.unlock();
  bool May = Follow();
  Guard.lock();
  return (*Retains)[{Callee, Parameter}] = May;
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
  note(&Reading::Bodies, Id);
  const Function *Body = Linked.definition(Id);
  if (!Body || Body->Body == NoId)
    return {};
  SummaryProvider Callees(*this, Id);
  Callees.Depth = Depth;
  for (const auto &[Input, Target] : Known.Callbacks)
    Callees.admit(Target);
  if (!Kept) {
    Callees.admitAddedCallees();
    return execute(Id, Known, Callees);
  }

  Records Coding(Linked, *Names);
  uint64_t Key = Names->ofBody(Id);
  if (!Known.empty()) {
    Key = mixed(Key, Depth, Coding.hashOf(Known));
    for (const Bug &Reported : Results[Id].Bugs)
      Key = mixed(Key, Reported.Origin);
  }
  // Up to the first answer that differs, a new run would ask the same.
  if (std::optional<ProcedureResult> Earlier =
          Coding.decode(Kept->find(Key), [&](const Question &Asked) {
            return Callees.getsSameAnswer(Asked);
          })) {
    Earlier->Uses = Callees.uses();
    return std::move(*Earlier);
  }
  ProcedureResult Result = execute(Id, Known, Callees);
  Kept->put(Key, Coding.encode(Callees.Asked, Result));
  return Result;
}

ProcedureResult Analysis::execute(ProcedureId Id, const Specialisation &Known,
                                  SummaryProvider &Callees) const {
  ProcedureResult Result;
  const Function *Body = Linked.definition(Id);
  Graph Code = lowerFunction(Linked, facts(), Linked.linksOf(Id), *Body);
  // A function that calls itself gets a second round, on its first summary.
  bool CallsItself = any_of(
      Code.Calls, [&](const CallSite &Site) { return Site.Direct == Id; });
  for (unsigned Round = CallsItself ? 0 : 1; Round < 2; ++Round) {
    Journal Log;
    RunOptions Options = optionsFor(Id);
    // A callback works on its caller's statics.
    if (!Known.Callbacks.empty())
      Options.Unit = NoId;
    Executor Runner(Linked, facts(), Log, Callees, Code, Body->Nodes.size(),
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
    Callees.recurseOn(Result.Footprint);
    Result.Approximations = Ran.Approximations;
    Result.Pairings = std::move(Ran.Pairings);
  }
  Result.Uses = Callees.uses();
  return Result;
}

size_t Analysis::countProjectCode() const {
  return count_if(callGraph().order(),
                  [&](ProcedureId Id) { return Linked.isProjectCode(Id); });
}

void Analysis::run(unsigned Threads, Tick Finished) {
  ArrayRef<ProcedureId> Order = callGraph().order();
  Retains.emplace();
  runInParallel(Threads, Order.size(), [&](size_t Rank) {
    Results[Order[Rank]] = analyse(Order[Rank], {}, 0);
    finish(Order[Rank]);
    if (Linked.isProjectCode(Order[Rank]))
      Finished();
  });
  // These are of the program as it is now.
  Kept = nullptr;
  Retains.reset();
}

void Analysis::forgetSpecialisationsOf(ProcedureId Changed) {
  for (auto Entry = Specialisations.begin(); Entry != Specialisations.end();)
    if (std::get<0>(Entry->first) == Changed ||
        is_contained(Entry->second.Uses, Changed))
      Entry = Specialisations.erase(Entry);
    else
      ++Entry;
}

bool Analysis::isSpecialised(ProcedureId Id) const {
  auto First = Specialisations.lower_bound({Id, 0, {}});
  return First != Specialisations.end() && std::get<0>(First->first) == Id;
}

bool Analysis::differsFrom(ProcedureId Id, const ProcedureResult &Old) const {
  auto Words = [&](const ProcedureResult &Of) {
    return Of.Footprint ? describe(Linked, Id, *Of.Footprint) : "?";
  };
  return Words(Results[Id]) != Words(Old);
}

std::vector<ProcedureId> Analysis::update(ArrayRef<ProcedureId> Edited,
                                          Replaced &Old) {
  const CallGraph &Calls = callGraph();
  std::vector<ProcedureId> AllChanged;
  std::set<uint32_t> Pending;
  for (ProcedureId Id : Edited)
    Pending.insert(Calls.rank(Id));
  while (!Pending.empty()) {
    ProcedureId Id = Calls.order()[*Pending.begin()];
    Pending.erase(Pending.begin());
    ProcedureResult Before = std::exchange(Results[Id], analyse(Id, {}, 0));
    // An edit may matter to a specialisation and not to the general summary.
    bool Changed = differsFrom(Id, Before) ||
                   (is_contained(Edited, Id) && isSpecialised(Id));
    Old.try_emplace(Id, std::move(Before));
    if (!Changed)
      continue;
    AllChanged.push_back(Id);
    forgetSpecialisationsOf(Id);
    note(&Reading::Users, Id);
    for (ProcedureId User : Calls.order().drop_front(Calls.rank(Id) + 1))
      if (std::binary_search(Results[User].Uses.begin(),
                             Results[User].Uses.end(), Id))
        Pending.insert(Calls.rank(User));
  }
  return AllChanged;
}

} // namespace heapmend

#include "Pulse/Analysis.h"
#include "Pulse/Checkers/Hazards.h"
#include "Pulse/Contradictions.h"
#include "SIL/Lowering.h"
#include "Support/Cache.h"
#include "Support/Crashes.h"
#include "Support/Hash.h"
#include <set>

using namespace llvm;

namespace heapmend {

Analysis::Analysis(const Program &Linked, AnalysisSettings Settings)
    : Linked(Linked),
      Shape(std::make_shared<Structure>(Linked, std::move(Settings))),
      Results(Linked.procedures().size()), Drafts(Results.size()) {}

Analysis::Analysis(const Analysis &Finished, const Program &Linked,
                   Reading *Log)
    : Linked(Linked), Shape(Finished.Shape), Log(Log),
      Results(Finished.Results), Extensions(Finished.Extensions),
      Drafts(Finished.Drafts), Specialisations(Finished.Specialisations) {}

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

bool Analysis::canHappen(const Bug &Found) const {
  BugSite Site = BugSite::of(Found.In, Found.Kind, Found.Origin, Found.Fault);
  std::vector<std::pair<ProcedureId, ProcedureId>> Calls{{Found.In, NoId}};
  std::set<ProcedureId> Asked;
  while (!Calls.empty()) {
    auto [Caller, Callee] = Calls.back();
    Calls.pop_back();
    ArrayRef<HazardVerdict> Own = Results[Caller].Verdicts;
    const auto *Given = find_if(Own, [&, Id = Callee](const auto &One) {
      return One.Site == Site && One.Through == Id;
    });
    if (Given == Own.end() ||
        (Given->IsDeferred && callGraph().callers(Caller).empty()))
      return true;
    if (Given->IsDeferred && Asked.insert(Caller).second)
      for (ProcedureId Next : callGraph().callers(Caller))
        Calls.emplace_back(Next, Caller);
  }
  return false;
}

RunOptions Analysis::optionsFor(ProcedureId Id) const {
  RunOptions Options;
  Options.AllocationCanFail = Shape->Settings.AllocationCanFail;
  Options.ReportsLeaksAtExit = Shape->Settings.ReportsLeaksAtExit;
  Options.HasOverrides = !Shape->Settings.Overrides.ReturnsOwned.empty() ||
                         !Shape->Settings.Overrides.Takes.empty();
  Options.Unit = Linked[Id].Unit;
  Options.IsMain = Linked[Id].Name == "main";
  Options.NonNullParameters = Linked.declaration(Id).NonNullParameters;
  Options.IsClosed = facts().isClosed(Id);
  Options.IsEntry = ownership().isEntry(Id);
  return Options;
}

const ProcedureResult &Analysis::awaited(ProcedureId Id, unsigned Round) const {
  if (Running)
    Running->await(Id, Round);
  return Round == LastRound ? Results[Id] : (*Drafts[Id])[Round];
}

const ProcedureResult &Analysis::inCycle(ProcedureId Caller, ProcedureId Callee,
                                         unsigned Round) const {
  static const ProcedureResult Unknown;
  assert(callGraph().areInOneCycle(Caller, Callee));
  if (callGraph().rank(Callee) < callGraph().rank(Caller))
    return awaited(Callee, Round);
  return Round == 0 ? Unknown : awaited(Callee, Round - 1);
}

uint64_t Analysis::digestOf(ProcedureId Id) const {
  uint64_t Hash =
      mixed((*this)[Id].Digest, Drafts[Id] ? Drafts[Id]->back().Digest : 0,
            ownership()[Id].digest(), ownership().digestOfInvariants());
  for (const Bug &Found : Results[Id].Bugs)
    Hash = mixed(Hash, Found.Aim.digest());
  return Hash;
}

/// A hash of what the rest of the program decides: whether it calls the
/// procedure, and the contracts behind the procedure's calls through pointers.
uint64_t Analysis::digestOfSurroundings(ProcedureId Id) const {
  const Function *Body = Linked.definition(Id);
  FunctionView In = FunctionView::of(Linked, Id);
  uint64_t Hash = ownership().isEntry(Id);
  for (NodeId At = 0; At < Body->Nodes.size(); ++At)
    if ((*Body)[At].Kind == NodeKind::Call && Body->directCallee(At) == NoId)
      Hash = mixed(Hash, ownership().ofCall(In, At).digest());
  return Hash;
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
  ProcedureResult Special = analyse(Id, Known, Depth, LastRound);
  std::lock_guard<std::mutex> Guard(Lock);
  return Specialisations.emplace(std::move(Key), std::move(Special))
      .first->second;
}

ProcedureResult Analysis::analyse(ProcedureId Id, const Specialisation &Known,
                                  unsigned Depth, unsigned Round) const {
  note(&Reading::Bodies, Id);
  const Function *Body = Linked.definition(Id);
  if (!Body || Body->Body == NoId)
    return {};
  SummaryProvider Callees(*this, Id);
  Callees.Depth = Depth;
  Callees.Round = Round;
  for (const auto &[Input, Target] : Known.Callbacks)
    Callees.admit(Target);
  uint64_t Key = 0;
  if (Kept) {
    Key = mixed(Names->ofBody(Id), Round, digestOfSurroundings(Id));
    if (!Known.empty()) {
      Key = mixed(Key, Depth, Records(Linked, *Names).hashOf(Known));
      for (const Bug &Reported : Results[Id].Bugs)
        if (Reported.Assumed.empty())
          Key = mixed(Key, Reported.Origin);
    }
  }
  return recall(Key, Callees, [&] { return execute(Id, Known, Callees); });
}

/// The result that was kept under \p Key if it still holds, else a new one.
ProcedureResult
Analysis::recall(uint64_t Key, SummaryProvider &Callees,
                 function_ref<ProcedureResult()> Compute) const {
  std::optional<ProcedureResult> Result;
  if (!Kept) {
    Callees.admitAddedCallees();
    Result = Compute();
  } else {
    Records Coding(Linked, *Names);
    // Up to the first answer that differs, a new run would ask the same.
    Result = Coding.decode(Kept->find(Key), [&](const Question &Asked) {
      return Callees.getsSameAnswer(Asked);
    });
    if (!Result) {
      Result = Compute();
      Kept->put(Key, Coding.encode(Callees.Asked, *Result));
    }
  }
  Result->Uses = Callees.uses();
  Result->IsTentative = Callees.IsTentative;
  return std::move(*Result);
}

ProcedureResult Analysis::execute(ProcedureId Id, const Specialisation &Known,
                                  SummaryProvider &Callees) const {
  ProcedureResult Result;
  const Function *Body = Linked.definition(Id);
  Graph Code = lowerFunction(Linked, facts(), Linked.linksOf(Id), *Body);
  Journal Log;
  RunOptions Options = optionsFor(Id);
  // A callback works on its caller's statics.
  if (!Known.Callbacks.empty())
    Options.Unit = NoId;
  Executor Runner(Linked, facts(), Log, Callees, Code, Body->Nodes.size(),
                  Options);
  Run Ran = Runner.runFromEntry(Known);
  if (Known.empty() && Linked.isProjectCode(Id)) {
    Result.Bugs = confirmBugs(Id, *Body, Log, Ran.Findings, Ran.Approximations);
    addContradictions(*this, Id, Callees, Code, Log, Ran, Result.Bugs);
  }
  // What only this caller's arguments cause is for this caller to report.
  for (Finding &Found : Ran.Findings)
    if ((!Known.empty() || !Linked.isProjectCode(Id)) && !isLeak(Found.Kind) &&
        Found.Kind != BugKind::UndefinedValue && !Found.IsLatent &&
        Found.Assumed.empty())
      Found.IsLatent =
          Known.empty() || none_of(Results[Id].Bugs, [&](const Bug &Reported) {
            return Reported.Assumed.empty() &&
                   Reported.Origin == Log.cause(Found.Origin).Node;
          });
  if ((Ran.Approximations & OutOfWork) == 0) {
    Result.Verdicts = settleHazards(Id, Options.IsClosed, Code, Ran);
    Result.Footprint = std::make_shared<Summary>(
        summarise(Id, *Body, Log, Runner.heap(), Ran));
    if (std::optional<Bug> Found = failureOfGetter(*Result.Footprint);
        Found && Known.empty() && Linked.isProjectCode(Id) &&
        Callees.contractOf(Id, NoId).IsTrusted)
      Result.Bugs.push_back(std::move(*Found));
  }
  Result.Approximations = Ran.Approximations;
  Result.Pairings = std::move(Ran.Pairings);
  return Result;
}

/// The ways in which a call can end, for which arguments, and what it does with
/// them. The detail of a summary may grow for ever, but this settles.
static std::set<uint64_t> outlineOf(const ProcedureResult &Of) {
  const Summary *Footprint = Of.Footprint.get();
  if (!Footprint)
    return {};
  std::set<uint64_t> Outline{
      mixed(Footprint->TakenParameters, Footprint->ReleasedParameters)};
  for (const Effect &One : Footprint->Effects) {
    if (One.Kind != Effect::Exit::Ok)
      continue;
    const TermTable &Terms = Footprint->Terms;
    Value Result = One.At.Slots[0];
    uint64_t Way = mixed(One.At.Path.signsOf(Terms, Result),
                         One.At.has(Result.Base, Object::Owned));
    One.At.Path.forEachSubject([&](const Fact &First, const IntervalSet &Set) {
      if (const Term &Subject = Terms[First.Subject];
          Subject.Kind == TermKind::Parameter && !Subject.Type.isPointer())
        Way += mixed(Subject.Data, Set.contains(0), Set.isPoint());
    });
    Outline.insert(Way);
  }
  return Outline;
}

/// Whether the procedure's callees in its cycle have the same outlines as in
/// the round before, so that it need not run again.
bool Analysis::hasSameInputs(ProcedureId Id, unsigned Round) const {
  const ProcedureResult &Before = awaited(Id, Round - 1);
  return !(Before.IsTentative && Round == LastRound) &&
         all_of(Before.Uses, [&](ProcedureId Used) {
           return !callGraph().areInOneCycle(Id, Used) ||
                  outlineOf(inCycle(Id, Used, Round)) ==
                      outlineOf(inCycle(Id, Used, Round - 1));
         });
}

void Analysis::runRound(ProcedureId Id, unsigned Round) {
  const ProcedureResult *Before =
      Drafts[Id] && Round > 0 ? &awaited(Id, Round - 1) : nullptr;
  ProcedureResult Result =
      Before && hasSameInputs(Id, Round) ? *Before : analyse(Id, {}, 0, Round);
  if (Round == LastRound && Linked.isProjectCode(Id) &&
      Linked.definition(Id)->Body != NoId) {
    addFocusedLeaks(Id, {}, Result);
    if (hasHeldBack(Id))
      addHeldBack(Id, Result);
  }
  resultOf(Id, Round) = std::move(Result);
}

size_t Analysis::countProjectCode() const {
  return count_if(callGraph().order(),
                  [&](ProcedureId Id) { return Linked.isProjectCode(Id); });
}

void Analysis::run(unsigned Threads, Tick Finished) {
  for (ProcedureId Id : callGraph().order())
    if (!callGraph().cycleOf(Id).empty())
      Drafts[Id] = std::make_shared<EarlierRounds>();
  Schedule Rounds(Linked, callGraph());
  Running = &Rounds;
  Rounds.run(Threads, [&](ProcedureId Id, unsigned Round) {
    std::string Crash = contained("analysis of " + Linked[Id].Name,
                                  [&] { runRound(Id, Round); });
    // Its callers go on, and take it for unknown code.
    if (!Crash.empty())
      resultOf(Id, Round).Crash = std::move(Crash);
    if (Round == LastRound && Linked.isProjectCode(Id))
      Finished();
  });
  Running = nullptr;
  // The cache's fingerprints do not follow the patches that come next.
  Kept = nullptr;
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

/// The outline, with what else can give a caller a bug or take one away: the
/// latent errors, and the results that come with a block or with a failure.
static std::set<uint64_t> interfaceOf(const ProcedureResult &Of) {
  std::set<uint64_t> Interface = outlineOf(Of);
  if (!Of.Footprint)
    return Interface;
  const Summary &Footprint = *Of.Footprint;
  for (const Effect &One : Footprint.Effects) {
    if (One.Kind == Effect::Exit::LatentError) {
      const Trail *Fault = Footprint.Causes[One.Fault].Where.get();
      Interface.insert(mixed(Fault ? Fault->Node : NoId, One.Error));
    } else if (One.Kind == Effect::Exit::Ok) {
      unsigned Fates = 0;
      for (const Object &Known : One.At.Objects)
        Fates |=
            Known.isHeld() ? Object::Owned : Known.Flags & Object::Released;
      Value Result = One.At.Slots[0];
      Interface.insert(mixed(One.At.Path.signsOf(Footprint.Terms, Result),
                             Fates, Footprint.Causes[Result.Origin].IsFailure));
    }
  }
  return Interface;
}

bool Analysis::differsFrom(ProcedureId Id, const ProcedureResult &Old,
                           bool IsEdited) const {
  // Where paths are joined, the detail of a summary changes with that of any
  // callee, all the way up to `main`.
  if (!IsEdited)
    return interfaceOf(Results[Id]) != interfaceOf(Old);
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
    ProcedureResult Before = Results[Id];
    // The others of its cycle keep their drafts.
    if (Drafts[Id]) {
      Drafts[Id] = std::make_shared<EarlierRounds>();
      for (unsigned Round = 0; Round < LastRound; ++Round)
        runRound(Id, Round);
    }
    runRound(Id, LastRound);
    if (auto More = Extensions.find(Id); More != Extensions.end())
      append_range(Results[Id].Bugs, More->second(*this, Id));
    // An edit may matter to a specialisation and not to the general summary.
    bool IsEdited = is_contained(Edited, Id);
    bool Changed =
        differsFrom(Id, Before, IsEdited) || (IsEdited && isSpecialised(Id));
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

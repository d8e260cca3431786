#include "Proof/References.h"

using namespace llvm;

namespace heapmend {

/// Whether every path to the hole comes from one of \p Takes, or has a null,
/// and no other code can have come by the reference or dropped it since.
static bool holdsAt(const Holder &Own, const ProgramFacts &Facts,
                    MemoryLocation Count, ArrayRef<VariableUse> Takes,
                    NodeId Hole) {
  using Form = VariableUse::Form;
  const FunctionView &View = Own.Code.View;
  std::vector<NodeId> Stops;
  for (const VariableUse &One : Takes)
    Stops.push_back(One.Node);
  auto ComesToHole = [&](const VariableUse &From) {
    return Own.after(From, Stops).reaches(Hole);
  };
  auto IsAfterTake = [&](NodeId Id) {
    return any_of(Takes, [&](const VariableUse &One) {
      return Own.after(One).reaches(Id);
    });
  };
  auto IsDoubtful = [&](const VariableUse &One) {
    if (is_contained(Stops, One.Node) || One.Kind == Form::Cleared ||
        One.Kind == Form::Stored)
      return false;
    return One.Kind == Form::Shared ||
           ((One.redefines() || One.MayKeep) && ComesToHole(One));
  };
  auto MayDrop = [&](NodeId Call) {
    FunctionFacts Does = Facts.factsOf(View, Call);
    return !is_contained(Stops, Call) &&
           (is_contained(Does.Writes, Count) ||
            Does.has(FunctionFacts::RunsUnknown) ||
            (Does.has(FunctionFacts::Releases) &&
             (Does.Released == 0 || Does.has(FunctionFacts::WritesOutside)))) &&
           IsAfterTake(Call) && ComesToHole({Form::Shared, Call});
  };
  CallOutcomes Later = Own.after({Form::Shared, Hole}, Stops);
  return !Takes.empty() && stepsOf(View, Count).empty() &&
         !(Own.Variable < Own.Body.ParameterCount &&
           ComesToHole({Form::Shared, NoId})) &&
         none_of(Own.Uses.All, IsDoubtful) &&
         none_of(callsIn(Own.Body), MayDrop) && !Later.reaches(Hole) &&
         none_of(Own.Uses.Reads, [&](NodeId Id) { return Later.reaches(Id); });
}

/// Whether the reference may be meant to stay: the function has changed
/// something since it took it, or was told to leave here by a flag.
static bool mayPin(const Holder &Own, const ProgramFacts &Facts,
                   ArrayRef<VariableUse> Takes, NodeId Hole) {
  const FunctionView &View = Own.Code.View;
  const Function &Body = Own.Body;
  auto MayDecide = [&](NodeId Id) {
    if (Body[Id].Kind == NodeKind::Assign || Body[Id].Kind == NodeKind::Update)
      return !isLocalPlace(Body, Body.child(Id, 0));
    if (Body[Id].Kind != NodeKind::Call ||
        any_of(Takes, [&](const VariableUse &One) { return One.Node == Id; }))
      return false;
    FunctionFacts Does = Facts.factsOf(View, Id);
    return !Does.Writes.empty() || Does.has(FunctionFacts::WritesOutside);
  };
  auto IsFlagTest = [&](NodeId Test) {
    std::vector<uint32_t> Read = variablesIn(Body, Test);
    return Read.size() == 1 && Read[0] < Body.ParameterCount &&
           testsOnly(Body, Test, Read[0]) &&
           View.Links.Contents->Types[Body.Variables[Read[0]].Type]
               .isInteger() &&
           !Body.any(Test, [&](NodeId Part) {
             return isComparison(Body[Part].Op) &&
                    Body[Part].Op < Operator::Equal;
           });
  };
  return any_of(Takes, [&](const VariableUse &Take) {
    CallOutcomes Later = Own.after(Take);
    return any_of(Own.testsBetween(Take, Hole), IsFlagTest) ||
           Body.any(Body.Body, [&](NodeId Id) {
             return MayDecide(Id) && Body.any(Id, [&](NodeId Part) {
               return Later.reaches(Part) && Own.after(Part).reaches(Hole);
             });
           });
  });
}

std::optional<AssumedRelease>
evidenceForReference(flow::Interpreter &Machine, const ProgramFacts &Facts,
                     const Ownership &Known, const flow::Code &Opened,
                     NodeId Hole, const ReleaseCall &New, uint32_t Variable) {
  const FunctionView &View = Opened.View;
  ProcedureId Dropper = namedCallee(New.In, New.Call);
  const ReferenceCount *Count =
      Dropper == NoId ? nullptr : Known.counts().usedBy(Dropper);
  if (!Count || Count->Droppers.count(Dropper) == 0 || New.Position != 0)
    return std::nullopt;
  Holder Own(Machine, Facts, Opened, Variable);
  std::vector<VariableUse> Takes;
  std::vector<ProgramPoint> Doubts;
  std::vector<ProgramPoint> Drops;
  for (const VariableUse &One : Own.Uses.All)
    if (auto Getter = One.Kind == VariableUse::Form::Made
                          ? Count->Getters.find(namedCallee(View, One.Node))
                          : Count->Getters.end();
        Getter != Count->Getters.end()) {
      Takes.push_back(One);
      if (Getter->second)
        Doubts.push_back(Getter->second);
    }
  for (NodeId Call : callsIn(Own.Body)) {
    if (Own.Body[Call].ChildCount < 2 ||
        variablePassed(Own.Body, Own.Body.child(Call, 1)) != Variable)
      continue;
    if (New.isLike(View, Call))
      Drops.push_back({View.Id, Call});
    // It may be for a holder that the caller has made.
    if (Count->Holders.count(namedCallee(View, Call)) != 0) {
      Takes.push_back({VariableUse::Form::Shared, Call});
      Doubts.push_back({View.Id, Call});
    }
  }
  if (!holdsAt(Own, Facts, Known.counts().countOf(Dropper), Takes, Hole))
    return std::nullopt;
  bool EndsWithDrop = any_of(Drops, [&](ProgramPoint One) {
    return isOnMainPath(Own.Body, One.Node, Variable);
  });
  // A test that guards a drop and nothing else is there to skip it.
  copy_if(Drops, std::back_inserter(Doubts),
          [&](ProgramPoint One) { return Own.isConditional(One.Node); });
  if (Count->Spoiler)
    Doubts.push_back(Count->Spoiler);
  // A function that does not even look at the object is there to pin it.
  bool Reads = Own.Body.any(Own.Body.Body, [&](NodeId Id) {
    return Own.Body[Id].Kind == NodeKind::Dereference &&
           Own.Body.variableRead(Own.Body.child(Id, 0)) == Variable;
  });
  if ((!EndsWithDrop && !Reads) || mayPin(Own, Facts, Takes, Hole))
    Doubts.push_back({View.Id, Takes[0].Node});
  if (Facts[Dropper].has(FunctionFacts::Output) ||
      Facts.process().has(Dropper, ProcessFacts::Locks))
    Doubts.push_back({Dropper, View.Linked.definition(Dropper)->Body});
  AssumedRelease Found(New, Facts);
  if (!Doubts.empty())
    Found.Reasons.push_back(
        {GuessRule::OwnReference, NoId,
         View.Links.Contents->string(Own.Body.Variables[Variable].Name).str(),
         std::move(Doubts), 2});
  return Found;
}

} // namespace heapmend

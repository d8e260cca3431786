#include "SIL/CallGraph.h"
#include "SIL/Components.h"

using namespace llvm;

namespace heapmend {
namespace {

/// Adds the edges of \p Weak that close no cycle.
void addAcyclic(Edges &Strong, const Edges &Weak) {
  Edges Both = Strong;
  for (size_t Id = 0; Id < Both.size(); ++Id)
    append_range(Both[Id], Weak[Id]);
  std::vector<uint32_t> Component = componentIndices(Both);
  for (size_t Id = 0; Id < Both.size(); ++Id)
    for (ProcedureId To : Weak[Id])
      if (Component[To] != Component[Id])
        Strong[Id].push_back(To);
}

void dropRepeats(std::vector<ProcedureId> &Ids) {
  llvm::sort(Ids);
  Ids.erase(std::unique(Ids.begin(), Ids.end()), Ids.end());
}

} // namespace

CallGraph::CallGraph(const Program &Linked, const StaticFacts &Facts) {
  size_t Count = Linked.procedures().size();
  Edges Calls(Count);
  Edges Mentions(Count);
  Edges Reaches(Count);
  Callers.resize(Count);
  CycleIndices.resize(Count);
  for (ProcedureId Id = 0; Id < Count; ++Id) {
    const Function *Body = Linked.definition(Id);
    if (!Body)
      continue;
    const LinkedUnit &Links = Linked.linksOf(Id);
    for (const Variable &Local : Body->Variables)
      if (Local.Cleanup != NoId)
        Calls[Id].push_back(Links.Callees[Local.Cleanup]);
    for (NodeId At = 0; At < Body->Nodes.size(); ++At) {
      const Node &Use = (*Body)[At];
      if (Use.Kind == NodeKind::Function)
        Mentions[Id].push_back(Links.Callees[Use.Ref]);
      if (Use.Kind != NodeKind::Call)
        continue;
      if (uint32_t Named = Body->directCallee(At); Named != NoId)
        Calls[Id].push_back(Links.Callees[Named]);
      else if (const Targets *Known = Facts.targetsOf(Linked, Links, *Body, At))
        if (Known->Functions.size() <= MaxPointerTargets)
          append_range(Known->Functions.size() == 1 || Known->Likely != NoId
                           ? Mentions[Id]
                           : Reaches[Id],
                       Known->Functions);
    }
    dropRepeats(Calls[Id]);
    dropRepeats(Mentions[Id]);
    dropRepeats(Reaches[Id]);
    for (ProcedureId To : Calls[Id])
      Callers[To].push_back(Id);
  }

  Needs = Calls;
  addAcyclic(Needs, Mentions);
  addAcyclic(Needs, Reaches);

  // Sorting by height keeps a callee well ahead of its caller, so that threads
  // seldom wait for each other.
  std::vector<uint32_t> Heights(Count, 0);
  for (const std::vector<ProcedureId> &Component : components(Needs)) {
    uint32_t Below = 0;
    for (ProcedureId Member : Component)
      for (ProcedureId To : Needs[Member])
        Below = std::max(Below, Heights[To]);
    if (Component.size() > 1 ||
        is_contained(Calls[Component[0]], Component[0])) {
      for (ProcedureId Member : Component)
        CycleIndices[Member] = Cycles.size();
      Cycles.emplace_back();
    }
    // Tarjan's algorithm lists the members deepest first.
    for (ProcedureId Member : Component) {
      if (!Linked.definition(Member))
        continue;
      Heights[Member] = ++Below;
      Order.push_back(Member);
    }
  }
  // Models come first, so a pointer to one can always be followed.
  llvm::stable_sort(Order, [&](ProcedureId A, ProcedureId B) {
    return std::make_pair(!Linked.isModel(A), Heights[A]) <
           std::make_pair(!Linked.isModel(B), Heights[B]);
  });
  Ranks.assign(Count, NoId);
  for (uint32_t Rank = 0; Rank < Order.size(); ++Rank) {
    Ranks[Order[Rank]] = Rank;
    if (uint32_t Cycle = CycleIndices[Order[Rank]])
      Cycles[Cycle].push_back(Order[Rank]);
  }
}

} // namespace heapmend

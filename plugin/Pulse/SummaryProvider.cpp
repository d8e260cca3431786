#include "Pulse/Analysis.h"

using namespace llvm;

namespace heapmend {

/// How many callers deep a callback is followed.
static constexpr unsigned MaxSpecialisationDepth = 4;

/// Whether the callee's last round comes before this one.
bool SummaryProvider::isSettled(ProcedureId Callee) {
  const CallGraph &Calls = Whole.callGraph();
  if (Calls.rank(Callee) == NoId)
    return false;
  if (is_contained(Admitted, Callee))
    return true;
  if (Calls.rank(Callee) >= Calls.rank(Self))
    return false;
  bool HasToWait = Round < LastRound &&
                   Calls.rank(Callee) >= Calls.rank(Calls.cycleOf(Self)[0]);
  IsTentative |= HasToWait;
  return !HasToWait;
}

const SummaryProvider::Found &
SummaryProvider::lookUp(ProcedureId Callee, const Specialisation &Known) {
  if (Known.empty()) {
    auto [Entry, IsNew] = Seen.try_emplace(Callee);
    if (!IsNew)
      return Entry->second;
    Whole.noteRead(Callee);
    bool IsInCycle = Whole.callGraph().areInOneCycle(Self, Callee) &&
                     !is_contained(Admitted, Callee);
    if (IsInCycle || isSettled(Callee)) {
      Uses.insert(Callee);
      const ProcedureResult &General = IsInCycle
                                           ? Whole.inCycle(Self, Callee, Round)
                                           : Whole.awaited(Callee, LastRound);
      Entry->second = {General.Footprint, General.Digest};
    }
    Asked.push_back({Callee, false, {}, Entry->second.Digest});
    return Entry->second;
  }
  auto [Entry, IsNew] = SeenSpecial.try_emplace({Callee, Known});
  if (!IsNew || Depth >= MaxSpecialisationDepth)
    return Entry->second;
  if (isSettled(Callee) && all_of(Known.Callbacks, [&](const auto &Callback) {
        return isSettled(Callback.second);
      })) {
    ProcedureResult Special = Whole.specialised(Callee, Known, Depth + 1);
    for (ProcedureId Used : Special.Uses) {
      Whole.noteRead(Used);
      Uses.insert(Used);
    }
    Entry->second = {std::move(Special.Footprint), Special.Digest};
  }
  Asked.push_back({Callee, false, Known, Entry->second.Digest});
  return Entry->second;
}

const Contract &SummaryProvider::contractOf(ProcedureId Callee, NodeId Call) {
  const Ownership &Known = Whole.ownership();
  if (Callee == NoId) {
    FunctionView In = FunctionView::of(Whole.Linked, Self);
    // A call that a patch adds names its target.
    if (Call >= In.Body.Nodes.size() || In.Body[Call].Kind != NodeKind::Call)
      return Known[NoId];
    auto [Entry, IsNew] = IndirectCalls.try_emplace(Call);
    if (IsNew)
      Entry->second = Known.ofCall(In, Call);
    return Entry->second;
  }
  if (Contracts.insert(Callee).second) {
    Whole.noteRead(Callee);
    Asked.push_back({Callee, true, {}, Known[Callee].digest()});
  }
  return Known[Callee];
}

/// The facts of the function that the node calls by name, if they bound what it
/// writes. A patch's own nodes have none.
const FunctionFacts *SummaryProvider::writerAt(NodeId Call) {
  FunctionView In = FunctionView::of(Whole.Linked, Self);
  if (Call >= In.Body.Nodes.size() || In.Body[Call].Kind != NodeKind::Call ||
      In.Body.directCallee(Call) == NoId)
    return nullptr;
  ProcedureId Callee = In.Links.Callees[In.Body.directCallee(Call)];
  return Whole.Linked.isProjectCode(Callee) &&
                 contractOf(Callee, Call).WriteSet != 0
             ? &Whole.programFacts()[Callee]
             : nullptr;
}

bool SummaryProvider::mayWrite(NodeId Call, NodeId Place) {
  FunctionView In = FunctionView::of(Whole.Linked, Self);
  const FunctionFacts *Writer = writerAt(Call);
  if (!Writer || Place >= In.Body.Nodes.size())
    return true;
  if (In.Body[Place].Kind == NodeKind::Load)
    Place = In.Body.child(Place, 0);
  MemoryLocation Where = In.extentOf(Place);
  return Where == AnyLocation || Writer->mayWrite(Where);
}

bool SummaryProvider::isField(NodeId Place) {
  const Function &Body = *Whole.Linked.definition(Self);
  return Place < Body.Nodes.size() && Body[Place].Kind == NodeKind::Member &&
         !Body.any(Place, [&](NodeId Id) {
           return Body[Id].Kind == NodeKind::Subscript;
         });
}

bool SummaryProvider::getsSameAnswer(const Question &Earlier) {
  return Earlier.Answer == (Earlier.IsOfContract
                                ? contractOf(Earlier.Callee, NoId).digest()
                                : lookUp(Earlier.Callee, Earlier.Known).Digest);
}

void SummaryProvider::admit(ProcedureId Callee) {
  Admitted.push_back(Callee);
  if (!Seen.lookup(Callee).Footprint)
    Seen.erase(Callee);
}

void SummaryProvider::admitAddedCallees() {
  const Function &Body = *Whole.Linked.definition(Self);
  const CallGraph &Calls = Whole.callGraph();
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

std::vector<ProcedureId> SummaryProvider::uses() const {
  std::vector<ProcedureId> Sorted(Uses.begin(), Uses.end());
  llvm::sort(Sorted);
  return Sorted;
}

} // namespace heapmend

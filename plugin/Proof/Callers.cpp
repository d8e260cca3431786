#include "Proof/Callers.h"
#include "llvm/ADT/SetVector.h"

using namespace llvm;

namespace heapmend {

static constexpr size_t MaxCallersSearched = 256;

ProgramPoint findInCallers(const flow::Interpreter &Machine,
                           const ProgramFacts &Facts,
                           const FunctionView &Called, CallPairTest Matches) {
  SetVector<ProcedureId> Below;
  Below.insert(Called.Id);
  for (size_t Index = 0; Index < Below.size(); ++Index) {
    ProcedureId Callee = Below[Index];
    for (ProcedureId Caller : Machine.callersOf(Callee)) {
      if (!Called.Linked.isProjectCode(Caller))
        continue;
      Machine.noteRead(Caller);
      FunctionView In = FunctionView::of(Called.Linked, Caller);
      if (Below.size() > MaxCallersSearched && In.Body.Body != NoId)
        return {Caller, In.Body.Body};
      Below.insert(Caller);
      std::vector<NodeId> Calls;
      for (NodeId Id = 0; Id < In.Body.Nodes.size(); ++Id)
        if (In.Body[Id].Kind == NodeKind::Call)
          Calls.push_back(Id);
      std::vector<NodeId> Downward;
      copy_if(Calls, std::back_inserter(Downward), [&](NodeId Id) {
        return is_contained(Facts.targetsOf(In, Id), Callee);
      });
      // Where no call names it, any may run it as a callback.
      for (NodeId Down : Downward.empty() ? Calls : Downward)
        for (NodeId Other : Calls)
          if (Matches(In, Other, Down))
            return {Caller, Other};
    }
  }
  return {};
}

bool mayPrecede(const Function &Body, NodeId Earlier, NodeId Later) {
  ByteRange First = Body[Earlier].Range;
  ByteRange Second = Body[Later].Range;
  auto LeadsBack = [&](const Node &One) {
    if (One.isLoop())
      return One.Range.contains(First) && One.Range.contains(Second);
    return One.Kind == NodeKind::Label && One.Range.Begin <= Second.Begin;
  };
  return (Earlier != Later && First.End <= Second.End) ||
         any_of(Body.Nodes, LeadsBack);
}

} // namespace heapmend

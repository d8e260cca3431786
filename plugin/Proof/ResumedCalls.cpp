#include "Proof/ResumedCalls.h"
#include "SIL/Reachability.h"

using namespace llvm;

namespace heapmend {

/// Whether each call of the model with a null comes after one with a text, on
/// every path from the function's entry.
static bool startsAfresh(const flow::Interpreter &Machine,
                         const ProgramFacts &Facts, const FunctionView &In,
                         ProcedureId Model) {
  const Function &Body = In.Body;
  BitVector Starts(Body.Nodes.size());
  std::vector<NodeId> Resumes;
  bool PassesOn = false;
  Body.walk(Body.Body, [&](NodeId Id) {
    if (Body[Id].Kind != NodeKind::Call || Body[Id].ChildCount < 2 ||
        !is_contained(Facts.targetsOf(In, Id), Model))
      return true;
    NodeId Text = Body.uncast(Body.child(Id, 1));
    PassesOn |= Body.variableRead(Text) < Body.ParameterCount;
    if (Body[Text].Kind == NodeKind::Constant ||
        Body[Text].Kind == NodeKind::Conditional)
      Resumes.push_back(Id);
    else
      Starts.set(Id);
    return true;
  });
  // A wrapper leaves it to its callers whether to start or to go on.
  if (Resumes.empty())
    return !PassesOn;
  flow::Code Whole = Machine.lower(In);
  Reachability Paths(Whole.Blocks, Body.Nodes.size());
  return none_of(Resumes, [&](NodeId Call) {
    return Paths.leadingTo(Call, Starts).test(Body.child(Body.Body, 0));
  });
}

bool mayBeResumed(const flow::Interpreter &Machine, const ProgramFacts &Facts,
                  const FunctionView &In, ProcedureId Model) {
  std::set<ProcedureId> Others;
  for (ProcedureId User : Machine.callersOf(Model)) {
    Machine.noteRead(User);
    if (!startsAfresh(Machine, Facts, FunctionView::of(In.Linked, User), Model))
      return true;
    if (User != In.Id)
      Others.insert(User);
  }
  // A caller may be in the middle of its own text.
  std::set<ProcedureId> Seen;
  for (std::vector<ProcedureId> Pending{In.Id};
       !Others.empty() && !Pending.empty();) {
    ProcedureId Id = Pending.back();
    Pending.pop_back();
    if (Others.count(Id))
      return true;
    if (Seen.insert(Id).second)
      append_range(Pending, Machine.callersOf(Id));
  }
  return false;
}

} // namespace heapmend

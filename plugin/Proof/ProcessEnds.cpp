#include "Proof/ProcessEnds.h"
#include "Conventions/EarlyExits.h"
#include "Facts/ForkedChild.h"

using namespace llvm;

namespace heapmend {

static constexpr unsigned MaxWrappersOfExit = 4;
static constexpr unsigned MaxCallsBelowFork = 3;

/// \p Given are the known values of the arguments of \p In.
static std::optional<int64_t>
exitStatusOf(const flow::Interpreter &Machine, const FunctionView &In,
             NodeId Call, ArrayRef<std::optional<int64_t>> Given,
             unsigned Depth) {
  constexpr int64_t StatusOfAbort = 134;
  constexpr int64_t StatusBits = 0xff;
  const Function &Body = In.Body;
  if (Body[Call].Kind != NodeKind::Call || Body.directCallee(Call) == NoId)
    return std::nullopt;
  std::vector<std::optional<int64_t>> Values;
  for (NodeId Passed : Body.children(Call).drop_front())
    if (const Node &Own = Body[Body.uncast(Passed)];
        Own.Kind == NodeKind::Constant)
      Values.emplace_back(Own.Value);
    else if (uint32_t Variable = Body.variableRead(Passed);
             Variable < Given.size())
      Values.push_back(Given[Variable]);
    else
      Values.emplace_back();
  ProcedureId Callee = In.Links.Callees[Body.directCallee(Call)];
  if (!In.Linked.isProjectCode(Callee)) {
    StringRef Name = In.Linked[Callee].Name;
    if (Name == "abort")
      return StatusOfAbort;
    bool TakesStatus =
        is_contained(ArrayRef<StringRef>{"exit", "_exit", "_Exit", "quick_exit",
                                         "err", "errx", "verr", "verrx"},
                     Name);
    std::optional<int64_t> Status = Values.empty() ? std::nullopt : Values[0];
    return TakesStatus && Status ? std::optional(*Status & StatusBits)
                                 : std::nullopt;
  }
  Machine.noteRead(Callee);
  FunctionView Inner = FunctionView::of(In.Linked, Callee);
  if (Inner.Body.Body == NoId || Depth == MaxWrappersOfExit)
    return std::nullopt;
  NodeId Last = lastStatementOf(Inner.Body, Inner.Body.Body);
  Values.resize(Inner.Body.ParameterCount);
  return Inner.Body[Last].Kind == NodeKind::Evaluate
             ? exitStatusOf(Machine, Inner,
                            Inner.Body.uncast(Inner.Body.child(Last, 0)),
                            Values, Depth + 1)
             : std::nullopt;
}

ProcessEnd processEndOf(const flow::Interpreter &Machine,
                        const ProgramFacts &Facts, const FunctionView &In,
                        NodeId Call) {
  assert(In.Body.directCallee(Call) != NoId && "the call is through a pointer");
  ProcedureId Callee = In.Links.Callees[In.Body.directCallee(Call)];
  StringRef Name = In.Linked[Callee].Name;
  FunctionFacts Does = Facts.factsOf(In, Call);
  uint32_t Actions = Facts.process().ofCall(In, Facts, Call);
  bool TidiesUp =
      Does.has(FunctionFacts::RunsUnknown) ||
      Does.has(FunctionFacts::Releases) || !Does.Writes.empty() ||
      (Actions & (ProcessFacts::OpensFile | ProcessFacts::Closes)) != 0;
  return {Name, exitStatusOf(Machine, In, Call, {}, 0),
          Name == "abort" || Name == "_exit" || Name == "_Exit",
          TidiesUp && In.Linked.isProjectCode(Callee),
          (Actions & ProcessFacts::Jumps) != 0};
}

bool hasExitHandlers(const flow::Interpreter &Machine, const Program &Linked) {
  for (ProcedureId Id = 0; Id < Linked.procedures().size(); ++Id)
    if (StringRef Name = Linked[Id].Name;
        (Name == "atexit" || Name == "on_exit" || Name == "at_quick_exit") &&
        !Machine.callersOf(Id).empty())
      return true;
  return false;
}

bool endsAsChild(const FunctionView &In) {
  auto Calls = [&](ArrayRef<StringRef> Names) {
    return In.Body.any(In.Body.Body, [&](NodeId Id) {
      return In.Body[Id].Kind == NodeKind::Call &&
             In.Body.directCallee(Id) != NoId &&
             is_contained(
                 Names,
                 In.Linked[In.Links.Callees[In.Body.directCallee(Id)]].Name);
    });
  };
  return Calls({"_exit", "_Exit"}) && !Calls({"fork", "vfork", "forkpty"});
}

bool mayRunInChild(const flow::Interpreter &Machine, const ProgramFacts &Facts,
                   const FunctionView &Called, unsigned Depth) {
  return any_of(Machine.callersOf(Called.Id), [&](ProcedureId Caller) {
    if (!Called.Linked.isProjectCode(Caller))
      return false;
    Machine.noteRead(Caller);
    FunctionView In = FunctionView::of(Called.Linked, Caller);
    const Function &Body = In.Body;
    if (Body.Body == NoId)
      return false;
    NodeId Fork = NoId;
    Body.any(Body.Body, [&](NodeId Id) {
      if (Body[Id].Kind == NodeKind::Call &&
          (Facts.process().ofCall(In, Facts, Id) & ProcessFacts::Forks) != 0)
        Fork = Id;
      return Fork != NoId;
    });
    if (Fork == NoId)
      return Depth + 1 < MaxCallsBelowFork &&
             mayRunInChild(Machine, Facts, In, Depth + 1);
    return Body.any(Body.Body, [&](NodeId Id) {
      return Body[Id].Kind == NodeKind::Call &&
             Body[Id].Range.Begin > Body[Fork].Range.Begin &&
             is_contained(Facts.targetsOf(In, Id), Called.Id) &&
             childMayReach(In, Fork, Id);
    });
  });
}

} // namespace heapmend

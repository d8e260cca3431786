#include "Proof/ProcessEnds.h"
#include "Conventions/EarlyExits.h"
#include "Facts/ForkedChild.h"
#include "Proof/Callers.h"
#include "Tree/Queries.h"

using namespace llvm;

namespace heapmend {

static constexpr unsigned MaxWrappersOfExit = 4;

/// \p Given are the known values of the arguments of \p In. \p MaySucceed
/// is set on meeting an `exit` whose status is 0 or not known.
static std::optional<int64_t>
exitStatusOf(const flow::Interpreter &Machine, const FunctionView &In,
             NodeId Call, ArrayRef<std::optional<int64_t>> Given,
             unsigned Depth, bool &MaySucceed) {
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
  ProcedureId Called = In.Links.Callees[Body.directCallee(Call)];
  if (!In.Linked.isProjectCode(Called)) {
    StringRef Name = In.Linked[Called].Name;
    if (Name == "abort")
      return StatusOfAbort;
    bool TakesStatus =
        is_contained(ArrayRef<StringRef>{"exit", "_exit", "_Exit", "quick_exit",
                                         "err", "errx", "verr", "verrx"},
                     Name);
    std::optional<int64_t> Status = Values.empty() ? std::nullopt : Values[0];
    MaySucceed |= TakesStatus && (Status.value_or(0) & StatusBits) == 0;
    return TakesStatus && Status ? std::optional(*Status & StatusBits)
                                 : std::nullopt;
  }
  Machine.noteRead(Called);
  FunctionView Inner = FunctionView::of(In.Linked, Called);
  if (Inner.Body.Body == NoId || Depth == MaxWrappersOfExit)
    return std::nullopt;
  const Function &Wrapper = Inner.Body;
  Values.resize(Wrapper.ParameterCount);
  for (uint32_t Index = 0; Index < Values.size(); ++Index)
    if (setsVariable(Wrapper, Index))
      Values[Index].reset();
  NodeId Last = lastStatementOf(Wrapper, Wrapper.Body);
  if (Wrapper[Last].Kind == NodeKind::Evaluate)
    Last = Wrapper.uncast(Wrapper.child(Last, 0));
  // It may end before its last statement too.
  bool MaySucceedEarly = false;
  for (NodeId Id = 0; Id < Wrapper.Nodes.size(); ++Id)
    if (Id != Last && Wrapper[Id].Kind == NodeKind::Call &&
        Wrapper.directCallee(Id) != NoId &&
        Inner.Links.Contents->Callees[Wrapper.directCallee(Id)].has(
            Callee::NoReturn))
      exitStatusOf(Machine, Inner, Id, Values, Depth + 1, MaySucceedEarly);
  std::optional<int64_t> Status =
      exitStatusOf(Machine, Inner, Last, Values, Depth + 1, MaySucceed);
  MaySucceed |= MaySucceedEarly;
  return MaySucceedEarly && Status != 0 ? std::nullopt : Status;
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
  bool MaySucceed = false;
  std::optional<int64_t> Status =
      exitStatusOf(Machine, In, Call, {}, 0, MaySucceed);
  return {Name,
          Status,
          MaySucceed,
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

bool mayFlushForCaller(const flow::Interpreter &Machine,
                       const ProgramFacts &Facts, const FunctionView &Called) {
  auto LeavesText = [&](const FunctionView &In, NodeId Other, NodeId Down) {
    uint32_t Does = Facts.process().ofCall(In, Facts, Other);
    return (Does & (ProcessFacts::Forks | ProcessFacts::Buffers)) != 0 &&
           mayPrecede(In.Body, Other, Down) &&
           ((Does & ProcessFacts::Buffers) != 0 ||
            childMayReach(In, Other, Down));
  };
  return findInCallers(Machine, Facts, Called, LeavesText).Node != NoId;
}

} // namespace heapmend

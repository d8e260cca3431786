// A child may need a file that it inherits, and `pclose` waits for one.

#include "Proof/Callers.h"
#include "Proof/OpenFile.h"
#include "Tree/Queries.h"

using namespace llvm;

namespace heapmend {

static constexpr uint32_t AnyRead =
    ProcessFacts::ReadsToNull | ProcessFacts::ReadsToNegative;

NodeId OpenFile::fork() const {
  for (NodeId Call : callsThat(ProcessFacts::Forks)) {
    if (!FromOrigin.reaches(Call))
      continue;
    // A function of the program's may give anything in the child.
    SmallVector<ProcedureId, 1> Called = Facts.targetsOf(Whole.View, Call);
    bool IsOwn = any_of(Called, [&](ProcedureId Id) {
      return Whole.View.Linked.isProjectCode(Id);
    });
    IntervalSet Results = pathsFrom(Call, NoStops).at(Close);
    if (IsOwn ? !Results.empty() : Results.contains(0))
      return Call;
  }
  return NoId;
}

NodeId OpenFile::spawn() const {
  // A child that a callee starts for its own ends knows nothing of the file,
  // but it holds a command's pipe open all the same.
  bool MindsAny = (actionsOf(Origin) & ProcessFacts::OpensCommand) != 0;
  return firstCall([&](NodeId Call) {
    if (!Facts.factsOf(Whole.View, Call).has(FunctionFacts::Spawns))
      return false;
    if (Call == Origin)
      return libraryCalledBy(Whole.View, Call) != "popen";
    if (!MindsAny && libraryCalledBy(Whole.View, Call).empty() &&
        (actionsOf(Call) & ProcessFacts::Forks) == 0 && !sharesVariable(Call))
      return false;
    IntervalSet Results = resultsOnTheWay(Call);
    return !Results.empty() && (libraryCalledBy(Whole.View, Call) != "fork" ||
                                Results.hull().High >= 0);
  });
}

ProgramPoint OpenFile::heir() const {
  auto SpawnsLater = [&](const FunctionView &In, NodeId Other, NodeId Down) {
    return any_of(Facts.targetsOf(In, Other),
                  [&](ProcedureId Id) {
                    Machine.noteRead(Id);
                    return Facts[Id].has(FunctionFacts::Spawns);
                  }) &&
           mayPrecede(In.Body, Down, Other);
  };
  return onlyFailsAfter(Close)
             ? ProgramPoint()
             : findInCallers(Machine, Facts, Whole.View, SpawnsLater);
}

/// Those whose last argument is spelled as that of the close.
std::vector<NodeId> OpenFile::callsOnStream(uint32_t Any) const {
  const Function &Body = Whole.View.Body;
  std::vector<NodeId> Found = callsThat(Any);
  erase_if(Found, [&](NodeId Call) {
    return Body.shapeOf(Body.children(Call).back()) !=
           Body.shapeOf(Body.children(Close).back());
  });
  return Found;
}

bool OpenFile::isAtEndBy(NodeId Call) const {
  std::vector<NodeId> Reads = callsOnStream(AnyRead);
  BitVector IsRead(Whole.View.Body.Nodes.size());
  for (NodeId Read : Reads)
    IsRead.set(Read);
  return !pathsFrom(Origin, IsRead).reaches(Call) &&
         all_of(Reads, [&](NodeId Read) {
           IntervalSet Ends = actionsOf(Read) & ProcessFacts::ReadsToNull
                                  ? Interval{0, 0}
                                  : Interval{MinValue, -1};
           return Ends.includes(pathsFrom(Read, IsRead).at(Call));
         });
}

bool OpenFile::isNeverAwaited() const {
  std::vector<NodeId> Closes = callsOnStream(ProcessFacts::Closes);
  return !Closes.empty() &&
         all_of(Closes, [&](NodeId Call) { return isAtEndBy(Call); }) &&
         !isReadInLoop();
}

bool OpenFile::isReadInLoop() const {
  return any_of(callsOnStream(AnyRead), [&](NodeId Read) {
    return pathsFrom(Read, NoStops).reaches(Read);
  });
}

NodeId OpenFile::doubtOfEnd() const {
  // A helper may tell that it is ready by closing its output, and go on.
  bool IsAwaited = any_of(callsOnStream(ProcessFacts::Closes),
                          [&](NodeId Call) { return isAtEndBy(Call); });
  if (libraryCalledBy(Whole.View, Origin) != "popen" || !isAtEnd() ||
      (isReadInLoop() && !IsAwaited))
    return Origin;
  return firstCall(
      [&](NodeId Call) { return actionsOf(Call) & ProcessFacts::Signals; });
}

} // namespace heapmend

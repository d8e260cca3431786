// A close also flushes, sets `errno`, and takes with it what the object holds.

#include "Facts/Errno.h"
#include "Proof/OpenFile.h"
#include "Support/Words.h"
#include "Tree/Queries.h"

using namespace llvm;

namespace heapmend {

NodeId OpenFile::heldLock() const {
  const Function &Body = Whole.View.Body;
  auto Turns = [&](NodeId Call, Toggle::Way Kind) {
    return Body[Call].Kind == NodeKind::Call &&
           any_of(Facts.factsOf(Whole.View, Call).Unbalanced,
                  [&](Toggle One) { return One.IsSystem && One.Kind == Kind; });
  };
  BitVector Unlocks(Body.Nodes.size());
  Body.walk(Body.Body, [&](NodeId Id) {
    Unlocks[Id] = Turns(Id, Toggle::Way::Down);
    return true;
  });
  return firstCall([&](NodeId Call) {
    if (!Turns(Call, Toggle::Way::Up) || !FromOrigin.reaches(Call))
      return false;
    IntervalSet Results = pathsFrom(Call, Unlocks).at(Close);
    return libraryCalledBy(Whole.View, Call).empty() ? !Results.empty()
                                                     : Results.contains(0);
  });
}

NodeId OpenFile::storeOfPointer() const {
  const Function &Body = Whole.View.Body;
  std::vector<uint32_t> Released = variablesIn(Body, Close);
  NodeId Found = NoId;
  Body.walk(Body.Body, [&](NodeId Id) {
    if (Body[Id].Kind != NodeKind::Assign || !Whole.View.typeOf(Id).isPointer())
      return true;
    NodeId Place = Body.child(Id, 0);
    if (!isLocalPlace(Body, Place) && mentionsAny(Body, Place, Released) &&
        FromOrigin.reaches(Place))
      Found = Id;
    return true;
  });
  return Found;
}

NodeId OpenFile::entanglement() const {
  return firstCall([&](NodeId Call) {
    StringRef Name = libraryCalledBy(Whole.View, Call);
    bool Entangles = (actionsOf(Call) & ProcessFacts::Entangles) != 0 &&
                     (Call == Origin || !Name.empty() || sharesVariable(Call));
    bool Reopens =
        (actionsOf(Call) & ProcessFacts::OpensFile) != 0 && sharesPath(Call);
    return (Entangles || Reopens || endsWith(Name, "truncate")) &&
           (Call == Origin || !resultsOnTheWay(Call).empty());
  });
}

NodeId OpenFile::lossOfName() const {
  NodeId Found = firstCall([&](NodeId Call) {
    StringRef Name = libraryCalledBy(Whole.View, Call);
    bool Unlinks =
        (startsWith(Name, "unlink") || Name == "remove") && sharesPath(Call);
    return (Unlinks || endsWith(Name, "fallocate")) &&
           !resultsOnTheWay(Call).empty();
  });
  return Found == NoId || onlyFailsAfter(Close) ? NoId : Found;
}

NodeId OpenFile::lookAtErrno() const {
  CallOutcomes Later = pathsFrom(Close, NoStops);
  return firstCall([&](NodeId Call) {
    if (!Later.reaches(Call) ||
        (actionsOf(Call) & ProcessFacts::ReadsErrno) == 0)
      return false;
    NodeId Source = errnoSourceAt(Whole.View, Facts, Call);
    if (Source == NoId)
      return true;
    BitVector IsSource(Whole.View.Body.Nodes.size());
    IsSource.set(Source);
    return pathsFrom(Close, IsSource).reaches(Call);
  });
}

} // namespace heapmend

// A descriptor may be open for its number: it takes the place of a standard
// one, or is compared with another.

#include "Proof/HandleFamilies.h"
#include "Proof/OpenFile.h"

using namespace llvm;

namespace heapmend {

NodeId OpenFile::vacancy() const {
  for (NodeId Call : callsThat(ProcessFacts::Vacates))
    if (Call == Origin || pathsFrom(Call, NoStops).reaches(Origin))
      return Call;
  return NoId;
}

NodeId OpenFile::possibleVacancy() const {
  const Function &Body = Whole.View.Body;
  return firstCall([&](NodeId Call) {
    if ((actionsOf(Call) & ProcessFacts::Closes) == 0)
      return false;
    bool IsLibrary = !libraryCalledBy(Whole.View, Call).empty();
    auto MayBeStandard = [&](NodeId Passed) {
      Passed = Body.uncast(Passed);
      if (Body[Passed].Kind == NodeKind::Constant)
        return Body[Passed].Value >= 0 && Body[Passed].Value <= StandardError &&
               Body[Call].ChildCount == 2;
      uint32_t Variable = Body.variableRead(Passed);
      if (Variable == NoId)
        return IsLibrary;
      if (Variable < Body.ParameterCount)
        return IsLibrary || Whole.View.typeOf(Passed).isInteger();
      return IsLibrary &&
             none_of(callsThat(ProcessFacts::Opens), [&](NodeId Open) {
               return pathsFrom(Open, NoStops).reaches(Call);
             });
    };
    // In a loop, the close of what the last pass has opened is none.
    return any_of(Body.children(Call).drop_front(), MayBeStandard) &&
           (Call == Origin || (!FromOrigin.reaches(Call) &&
                               pathsFrom(Call, NoStops).reaches(Origin)));
  });
}

NodeId OpenFile::testOfNumber(bool IsKnown) const {
  const Function &Body = Whole.View.Body;
  uint64_t Closed = Body.shapeOf(Body.uncast(Body.children(Close).back()));
  auto IsIt = [&](NodeId Side) {
    return Body.shapeOf(Body.uncast(Side)) == Closed ||
           Body.any(Side, [&](NodeId Id) { return Id == Origin; });
  };
  auto IsConstant = [&](NodeId Side) {
    return Body[Body.uncast(Side)].Kind == NodeKind::Constant;
  };
  NodeId Found = NoId;
  Body.walk(Body.Body, [&](NodeId Id) {
    if (isComparison(Body[Id].Op) &&
        (IsKnown || none_of(Body.children(Id), IsConstant)) &&
        any_of(Body.children(Id), IsIt))
      Found = Id;
    return true;
  });
  return Found == NoId && IsKnown ? Origin : Found;
}

} // namespace heapmend

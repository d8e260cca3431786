// The leak that a hint tells of by where the block is lost.

#include "Triage/Hints/Matcher.h"

using namespace llvm;

namespace heapmend {

/// A person may point just past the place, or at the head of its branch.
constexpr unsigned MaxLinesAway = 4;

/// A destructor mostly goes by the order of the fields, so the one that it
/// lacks lies next to one that is released about the line.
unsigned HintMatcher::distanceOfField(const Bug &Found,
                                      const PlacedFrame &Frame) const {
  const Function &Body = bodyOf(Found);
  int64_t Nearest = INT64_MAX;
  Body.walk(Body.Body, [&](NodeId Id) {
    if (Body[Id].Kind != NodeKind::Member)
      return true;
    int64_t BitOffset = 0;
    for (NodeId Part = Id; Body[Part].Kind == NodeKind::Member;
         Part = Body.child(Part, 0))
      BitOffset += Body[Part].Value;
    if (linesBetween(Found.In, Body[Id].Range.Begin, Frame.Line.Begin) <= 1)
      Nearest =
          std::min(Nearest, std::abs(BitOffset - Found.Aim.Holder.BitOffset));
    return false;
  });
  return std::min<int64_t>(Nearest / NearbyBits, MaxLinesAway);
}

/// In lines. The frame may be anywhere from the origin to the loss.
HintMatcher::Misfit
HintMatcher::distanceOfLoss(const Bug &Found, const PlacedFrame &Frame) const {
  if (!areOneFunction(Linked, Frame.In, Found.In))
    return std::nullopt;
  const Function &Body = bodyOf(Found);
  auto Distance = [&](NodeId Node) {
    return Body[Node].Kind != NodeKind::Block && isAt(Frame, Found.In, Node)
               ? 0
               : linesBetween(Found.In, Frame.Line.Begin,
                              faultOffset(Body, Node));
  };
  // A destructor may lack the release anywhere.
  if (Found.Aim.Kind == Suspect::Form::Forgotten)
    return std::min(Distance(Found.Origin), MaxLinesAway / 2) +
           distanceOfField(Found, Frame);
  unsigned Nearest = std::min(Distance(Found.Origin), Distance(Found.focus()));
  for (Bug::Step One : Found.Steps)
    Nearest = std::min(Nearest, 1 + Distance(One.Node));
  bool IsBetween = Body[Found.Origin].Range.Begin <= Frame.Line.End &&
                   Frame.Line.Begin <= faultOffset(Body, Found.focus());
  if (!IsBetween && Nearest > MaxLinesAway)
    return std::nullopt;
  return std::min(Nearest, 2 * MaxLinesAway) + !IsBetween;
}

void HintMatcher::matchLoss() {
  const PlacedFrame &Frame = Placed.Fault.front();
  const Function &Body = *Linked.definition(Frame.In);
  auto Fit = [&](const Bug &Found) { return distanceOfLoss(Found, Frame); };
  // The line may be in the callee that makes the block, or fails to keep it.
  auto IsOnTrail = [&](const Bug &Found) -> Misfit {
    for (const Trail *At = Found.OriginTrail->Inner.get(); At;
         At = At->Inner.get())
      if (Linked.isProjectCode(At->In) && isAt(Frame, At->In, At->Node))
        return 0;
    return std::nullopt;
  };
  if (takeShown(Fit) || takeShown(IsOnTrail))
    return;
  consider(Pool.heldBackIn(Frame.In), Fit);
  auto IsNear = [&](NodeId Node, unsigned Lines) {
    return linesBetween(Frame.In, Body[Node].Range.Begin, Frame.Line.Begin) <=
           Lines;
  };
  auto IsWanted = [&](const Presumption &One) {
    NodeId Site = One.Question.Sites[0].Node;
    switch (One.Question.Kind) {
    case Suspect::Form::Dangling:
      return false;
    case Suspect::Form::Overwritten:
      return IsNear(Site, MaxLinesAway) &&
             Body[Site].Range.End > Frame.Line.Begin;
    case Suspect::Form::Forgotten:
      return Body.any(Body.Body, [&](NodeId Id) {
        return Body[Id].Kind == NodeKind::Call && IsNear(Id, 1) &&
               Known.ofCall(FunctionView::of(Linked, Frame.In), Id).Released !=
                   0;
      });
    default:
      return IsNear(Site, MaxLinesAway) ||
             Body[Site].Range.Begin < Frame.Line.Begin;
    }
  };
  // An analyser has seen the block made, so nothing need be presumed.
  if (Given.ShownBy == Hint::Source::Person)
    consider(Pool.presumedIn(Frame.In, IsWanted), Fit);
  if (!Frame.IsExact)
    consider(Pool.shown(), [&](const Bug &Found) {
      return areOneFunction(Linked, Frame.In, Found.In) ? Misfit(MaxLinesAway)
                                                        : std::nullopt;
    });
  takeBest();
}

} // namespace heapmend

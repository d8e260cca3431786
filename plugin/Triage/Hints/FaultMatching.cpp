// The null dereference, double free or use after free that a hint tells of.

#include "Tree/Queries.h"
#include "Triage/Hints/Matcher.h"

using namespace llvm;

namespace heapmend {
namespace {

/// How far a line may have moved, or a person may point ahead of the fault.
constexpr unsigned MaxLinesMoved = 12;

/// The place that holds the pointer which the access goes through, or NoId.
NodeId placeOfPointer(const Function &Body, NodeId Access) {
  while (Body[Access].Kind == NodeKind::Member)
    Access = Body.child(Access, 0);
  if (Body[Access].Kind != NodeKind::Dereference &&
      Body[Access].Kind != NodeKind::Subscript)
    return NoId;
  NodeId Pointer = Body.uncast(Body.child(Access, 0));
  return Body[Pointer].Kind == NodeKind::Load ? Body.child(Pointer, 0) : NoId;
}

bool testsForNull(const FunctionView &In, function_ref<bool(NodeId)> IsWanted) {
  return In.Body.Body != NoId && In.Body.any(In.Body.Body, [&](NodeId Id) {
    NodeKind Kind = In.Body[Id].Kind;
    return (Kind == NodeKind::If || Kind == NodeKind::While ||
            Kind == NodeKind::Conditional) &&
           any_of(placesTestedForNull(*In.Links.Contents, In.Body,
                                      In.Body.child(Id, 0)),
                  IsWanted);
  });
}

} // namespace

/// Where nothing shows a null, how little speaks for one in this pointer.
unsigned HintMatcher::doubtOfNull(const Bug &Found) const {
  constexpr unsigned DoubtOfUntested = 4;
  if (!Found.rules().includes(FindingRule::UntestedPointer))
    return 0;
  FunctionView In = FunctionView::of(Linked, Found.In);
  NodeId Place = placeOfPointer(In.Body, Found.Fault);
  if (Place == NoId)
    return DoubtOfUntested + 1;
  const FieldHabits &Habits = Known.habitsOf(In.locationOf(Place));
  if (Habits.Tested || Habits.LeftNull || testsForNull(In, [&](NodeId Tested) {
        return In.Body.shapeOf(Tested) == In.Body.shapeOf(Place);
      }))
    return DoubtOfUntested;
  return DoubtOfUntested + 2;
}

/// For a frame whose line is in doubt, or only near the fault.
HintMatcher::Misfit HintMatcher::distanceOfUse(const Bug &Found,
                                               const PlacedFrame &Frame) const {
  if (!areOneFunction(Linked, Frame.In, Found.In))
    return std::nullopt;
  const Function &Body = bodyOf(Found);
  uint32_t Fault = faultOffset(Body, Found.Fault);
  bool IsPerson = Given.ShownBy == Hint::Source::Person;
  if (isAt(Frame, Found.In, Found.Fault) ||
      (IsPerson && isAt(Frame, Found.In, Found.Origin)))
    return 0;
  if (Frame.IsExact && !IsPerson)
    return std::nullopt;
  unsigned Lines = linesBetween(Found.In, Frame.Line.Begin, Fault);
  bool IsBetween = Found.Origin != NoId && Frame.Line.Begin <= Fault &&
                   Body[Found.Origin].Range.Begin <= Frame.Line.End;
  if (IsBetween)
    return std::min(Lines, MaxLinesMoved / 4);
  // Any pointer that is not tested would fit if its line were free.
  bool IsUntested = Found.rules().includes(FindingRule::UntestedPointer);
  bool HasOwnAccess = Body.any(Body.Body, [&](NodeId Id) {
    return placeOfPointer(Body, Id) != NoId && isAt(Frame, Found.In, Id);
  });
  if (Lines > MaxLinesMoved ||
      (IsUntested && (HasOwnAccess || Fault < Frame.Line.Begin)))
    return std::nullopt;
  return Lines;
}

void HintMatcher::matchNull() {
  const PlacedStack &Stack = Placed.Fault;
  const PlacedFrame &Innermost = Stack.front();
  constexpr unsigned MisfitOfOtherUse = 3;
  auto EndsAtFault = [&](const Bug &Found) {
    for (const Trail *At = Found.FaultTrail.get(); At; At = At->Inner.get())
      if (Linked.isProjectCode(At->In) && isAt(Innermost, At->In, At->Node))
        return true;
    return false;
  };
  auto StaysOnStack = [&](const Bug &Found) {
    for (const Trail *At = Found.FaultTrail.get();
         At && Linked.isProjectCode(At->In); At = At->Inner.get())
      if (none_of(Stack, [&](const PlacedFrame &Frame) {
            return areOneFunction(Linked, Frame.In, At->In);
          }))
        return false;
    return true;
  };
  auto OnStack = [&](const Bug &Found) -> Misfit {
    // A call on the stack may also pass on another null, for another use.
    if (Misfit Depth = depthIn(Stack, Found.In, Found.Fault)) {
      if (*Depth == 0 || EndsAtFault(Found))
        return 0;
      if (StaysOnStack(Found))
        return MisfitOfOtherUse + *Depth;
      return std::nullopt;
    }
    // A report has only the first use of its null, and a run may skip that.
    const Function &Body = bodyOf(Found);
    NodeId Place = placeOfPointer(Body, Found.Fault);
    if (Found.Origin != NoId && Place != NoId &&
        Body.any(Body.Body, [&](NodeId Id) {
          return Body[Id].Kind == Body[Place].Kind &&
                 Body[Id].Range.Begin > Body[Found.Origin].Range.Begin &&
                 Body.shapeOf(Id) == Body.shapeOf(Place) &&
                 depthIn(Stack, Found.In, Id);
        }))
      return 1;
    // An analyser's line may be in the callee that uses the null.
    if (Given.ShownBy == Hint::Source::Analyser && EndsAtFault(Found))
      return 1;
    return std::nullopt;
  };
  auto Near = [&](const Bug &Found) { return distanceOfUse(Found, Innermost); };
  if (takeShown([&](const Bug &Found) {
        Misfit Own = OnStack(Found);
        return Own < MisfitOfOtherUse ? Own : std::nullopt;
      }))
    return;
  consider(Pool.shown(), OnStack);
  auto Fit = [&](const Bug &Found) -> Misfit {
    bool IsUntested = Found.rules().includes(FindingRule::UntestedPointer);
    Misfit Own = IsUntested ? std::nullopt : OnStack(Found);
    if (!Own)
      Own = Near(Found);
    if (!Own)
      return std::nullopt;
    bool IsOtherColumn = Innermost.Pointed != NoId &&
                         Found.In == Innermost.In &&
                         Found.Fault != Innermost.Pointed;
    return *Own + doubtOfNull(Found) + 3 * IsOtherColumn;
  };
  consider(Pool.shown(), Near);
  for (const PlacedFrame &Frame :
       ArrayRef<PlacedFrame>(Stack).take_front(MaxFramesSearched))
    consider(Pool.heldBackIn(Frame.In), Fit);
  takeBest();
}

bool HintMatcher::isTestedOnFaultStack(MemoryLocation Field) const {
  return Field != AnyLocation &&
         any_of(Placed.Fault, [&](const PlacedFrame &Frame) {
           FunctionView In = FunctionView::of(Linked, Frame.In);
           return testsForNull(In, [&](NodeId Tested) {
             return In.locationOf(Tested) == Field;
           });
         });
}

void HintMatcher::matchStale() {
  const PlacedStack &Release = Placed.Release;
  auto Fit = [&](const Bug &Found) -> Misfit {
    if (Release.empty() && Placed.Fault.empty())
      return std::nullopt;
    if (Release.empty()) {
      for (const Trail *Start :
           {Found.OriginTrail.get(), Found.FaultTrail.get()})
        for (const Trail *At = Start->Inner.get(); At; At = At->Inner.get())
          if (Linked.isProjectCode(At->In) &&
              isAt(Placed.Fault.front(), At->In, At->Node))
            return 1;
      return distanceOfUse(Found, Placed.Fault.front());
    }
    if (!depthIn(Release, Found.In, Found.Origin))
      return std::nullopt;
    return depthIn(Placed.Fault, Found.In, Found.Fault) ? 0 : 2;
  };
  // A caller that is not on the stacks may bring about the same two steps.
  auto HasSameEnds = [&](const Bug &Found) -> Misfit {
    auto Passes = [&](const Trail *At, const PlacedStack &Stack) {
      for (; At; At = At->Inner.get())
        if (Linked.isProjectCode(At->In) && depthIn(Stack, At->In, At->Node))
          return true;
      return false;
    };
    if (Passes(Found.OriginTrail.get(), Release) &&
        Passes(Found.FaultTrail.get(), Placed.Fault))
      return 0;
    return std::nullopt;
  };
  if (takeShown(Fit) || takeShown(HasSameEnds))
    return;
  ArrayRef<PlacedFrame> Frames = Release.empty() ? Placed.Fault : Release;
  for (const PlacedFrame &Frame : Frames.take_front(MaxFramesSearched))
    consider(Pool.heldBackIn(Frame.In), Fit);
  // The release may leave its pointer in a field, for a later call to find. A
  // null there mends a use only if that tests the field.
  auto LeavesDangling = [&](const PlacedFrame &Frame, const Suspect &Question) {
    NodeId Call = Question.Sites[0].Node;
    if (Question.Kind != Suspect::Form::Dangling)
      return false;
    if (Release.empty())
      return Given.ShownBy == Hint::Source::Person &&
             linesBetween(Frame.In, Frame.Line.Begin,
                          (*Linked.definition(Frame.In))[Call].Range.End) <= 2;
    return isAt(Frame, Frame.In, Call) &&
           (is_contained(Given.Kinds, BugKind::DoubleFree) ||
            Known.habitsOf(Question.Field).Tested ||
            isTestedOnFaultStack(Question.Field) ||
            any_of(Placed.Fault, [&](const PlacedFrame &Second) {
              return Second.Calls.size() == 1 &&
                     Known.ofCall(FunctionView::of(Linked, Second.In),
                                  Second.Calls[0])
                             .Destroyed != 0;
            }));
  };
  for (const PlacedFrame &Frame : Frames.take_front(MaxFramesSearched))
    consider(Pool.presumedIn(Frame.In,
                             [&](const Presumption &One) {
                               return LeavesDangling(Frame, One.Question);
                             }),
             [&](const Bug &Found) {
               return Found.Kind == BugKind::UseAfterFree ? Misfit(4)
                                                          : std::nullopt;
             });
  takeBest();
}

} // namespace heapmend
